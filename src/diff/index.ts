export { diff } from './diff.js';
export type { DiffOptions } from './diff.js';
export type { Hazard, Plan, Step } from './steps.js';
