import { compareClients } from '../db/compare.js';

await compareClients('search', [{ contender: 'sqlweave (prepared)', peer: 'postgres.js', target: 1.1 }]);
