// What the development tools use of migrations. None of it is published.
export { locate } from './errors.js';
export { decode } from './text.js';

export { nextPaths } from './new-migration.js';
export { withLock } from './session.js';
