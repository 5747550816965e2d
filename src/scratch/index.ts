export { scratchDatabase } from './scratch.js';
export type { ScratchDatabase, ScratchOptions } from './scratch.js';
