// From schema sources to plans and migration files. It has no entry of its own.
export { commentLines, scriptOf } from './files.js';
export { planBetween, planFromNothing } from './plans.js';
export type { Request } from './plans.js';
export { Workshop } from './workshop.js';
export { writeMigration } from './write.js';
