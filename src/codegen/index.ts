export { describe } from './describe.js';
export type { Description } from '../catalog/internal.js';
export { generate } from './generate.js';
export { checkSchema } from './check.js';
export type { Difference } from './check.js';
