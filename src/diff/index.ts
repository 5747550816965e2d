export { diff } from './diff.js';
export type { DiffOptions } from './diff.js';
export type { Hazard, SchemaPlan, Step } from './steps.js';
