export { repository } from './repository.js';
export type { FindOptions, Repository } from './types.js';
export { loader } from './loader.js';
export type { LinkLoader, Loader } from './loader.js';
