import { compareClients } from '../db/compare.js';

await compareClients('lookup', [
  { contender: 'sqlweave', peer: 'pg', target: 1 },
  { contender: 'sqlweave (prepared)', peer: 'postgres.js', target: 0.9 },
]);
