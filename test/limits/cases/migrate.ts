import type { Fragment } from 'sqlweave';
import { migrate as migrateUp } from 'sqlweave/migrate';
import { refuses, type Cases, type Run } from '../case.js';
import { MIB, times } from '../inputs.js';
import { endlessFragment } from '../fragments.js';

const applying =
  (up: () => string | Fragment): Run =>
  (pool) =>
    migrateUp(pool, { migrations: [{ name: '1_large', up: up() }] });

export const migrate: Cases = {
  'a fragment with too much text': refuses('QUERY_TOO_LARGE', '64 MiB', applying(endlessFragment)),
  'a quote left open for 20 MiB': refuses(
    'INVALID_MIGRATION',
    'closed',
    applying(() => `select '${'x'.repeat(20 * MIB)}`),
  ),
  'a million nested comments left open': refuses(
    'INVALID_MIGRATION',
    'closed',
    applying(() => '/* '.repeat(1e6)),
  ),
  'a COMMIT among 50,000 statements': refuses(
    'INVALID_MIGRATION',
    '50001',
    applying(() => `${'select 1;\n'.repeat(50_000)}commit;\nselect 1;`),
  ),
  'a dump with 20 MiB of COPY data': refuses(
    'INVALID_MIGRATION',
    'COPY',
    applying(() => `COPY notes FROM stdin;\n${'1\tabcdefg\n'.repeat(2 * MIB)}\\.\n`),
  ),
  '20,000 migrations with one number': refuses('INVALID_MIGRATION', 'number', (pool) =>
    migrateUp(pool, { migrations: times(20_000, (n) => ({ name: `1_step${n}`, up: 'select 1' })) }),
  ),
};
