// What `scratch` uses of migrations. None of it is published.
export { locate } from './errors.js';
export { decode } from './text.js';

export { withLock } from './session.js';
