// What the development tools use of `sqlweave/scratch`. None of it is published.
export { PGLITE, loadCompiler, loadPg, missingPeers, requirePeer, requirePeers } from './peers.js';
export { isModule, readSchemaSource, scriptSource } from './source.js';
export type { SchemaSource } from './source.js';
export { SET_ASIDE, declaredOver } from './declared-over.js';
export { startPglite } from './pglite.js';
export { emptyOnServer } from './templates.js';
export { peersOf } from './scratch.js';

export { connect, disconnect } from './connections.js';
