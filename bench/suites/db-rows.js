import { compareClients } from '../db/compare.js';

await compareClients('range', [{ contender: 'sqlweave (prepared)', peer: 'postgres.js', target: 0.9 }]);
