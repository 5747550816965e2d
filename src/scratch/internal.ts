// What the development tools use of `sqlweave/scratch`. None of it is published.
export { PGLITE, loadCompiler, loadPg, missingPeers, requirePeer, requirePeers } from './peers.js';
export { readSchemaSource } from './source.js';
export { peersOf } from './scratch.js';

export { connect, disconnect } from './connections.js';
