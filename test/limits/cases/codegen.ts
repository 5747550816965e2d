import { describe, generate } from 'sqlweave/codegen';
import { refuses, type Cases } from '../case.js';
import { longName, times } from '../inputs.js';

const findsNothing = refuses.bind(null, 'NOTHING_TO_GENERATE');

export const codegen: Cases = {
  'a schema name of 20 MiB': findsNothing('does not exist', (pool) => describe(pool, { schemas: [longName()] })),
  '100,000 schemas': findsNothing('does not exist', (pool) => describe(pool, { schemas: times(1e5, (n) => `s${n}`) })),
  '100,000 patterns': findsNothing('matches nothing', (pool) =>
    generate(pool, { include: times(1e5, (n) => `t${n}`) }),
  ),
  'a pattern of 100,000 characters': findsNothing('matches nothing', (pool) =>
    generate(pool, { include: ['n'.repeat(1e5)] }),
  ),
  'a pattern with many ways to fail': findsNothing('matches nothing', async (pool) => {
    await pool.query(`create table ${'n'.repeat(63)} ()`);
    return generate(pool, { include: [`${'*?'.repeat(30)}!`] });
  }),
  'a pattern of a million stars': findsNothing('matches nothing', (pool) =>
    generate(pool, { include: [`${'*'.repeat(1e6)}!`] }),
  ),
};
