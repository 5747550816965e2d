import { sql } from 'sqlweave';
import { assertSql, combinations, formatSql } from 'sqlweave/testing';
import { gives, refuses, type Cases } from '../case.js';
import { times } from '../inputs.js';
import { endlessFragment, tooManyValues } from '../fragments.js';

const filterOf = (keys: number) => Object.fromEntries(times(keys, (n) => [`key${n}`, n]));
const selectOf = (prefix: string) => sql.raw(`select 1 where ${times(10_000, (n) => prefix + n).join(' and ')}`);

export const testing: Cases = {
  'combinations of 10,000 keys': refuses('INVALID_VALUE', 'at most 20', () => combinations(filterOf(10_000))),
  'combinations of 20 keys come one at a time': gives([{}, { key0: 0 }], () => {
    const [first, second] = combinations(filterOf(20));
    return [first, second];
  }),
  'formatting too much text': refuses('QUERY_TOO_LARGE', '64 MiB', () => formatSql(endlessFragment())),
  'comparing too many values': refuses('TOO_MANY_PARAMETERS', '65,535', () => assertSql(tooManyValues(), 'select 1')),
  'a difference in each of 10,000 lines': refuses('SQL_MISMATCH', 'a0', () => assertSql(selectOf('a'), selectOf('b'))),
};
