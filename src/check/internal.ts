// What the command and the ESLint rule use of `sqlweave/check`. None of it is published.
export { againstOf, runCheck } from './check.js';
export { Examination } from './examination.js';
export { distinctProblems } from './findings.js';
export type { Findings } from './findings.js';
export { replaceFile } from './fix.js';
export type { CheckProblem } from './report.js';
export { isAddress } from '../connect/internal.js';
export { defaultAgainst, peersFor } from './server/court.js';
export type { Against } from './server/court.js';
export { CourtThread } from './server/thread.js';
export type { Verdict } from './server/verdict.js';
export { useCompiler } from './source/compiler.js';
export { checksNulls } from './source/programs.js';
export { Project } from './source/project.js';
export { MAX_COMBINATIONS } from './variants/explore.js';
