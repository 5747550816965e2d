export { check } from './check.js';
export type { CheckOptions } from './check.js';
export type { CheckReport } from './report.js';
