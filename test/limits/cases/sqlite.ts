import { ilike, isIn, join, sql } from 'sqlweave';
import { compile } from 'sqlweave/sqlite';
import { gives, refuses, type Cases } from '../case.js';
import { nest } from '../inputs.js';

export const sqlite: Cases = {
  'more values than SQLite takes': refuses('TOO_MANY_PARAMETERS', '32,766', () => compile(join(Array(60_000).fill(0)))),
  'one value in a fragment that is doubled 18 times': refuses('TOO_MANY_PARAMETERS', '32,766', () =>
    compile(nest(18, sql`1 + ${1}`, (inner) => sql`${inner}, ${inner}`)),
  ),
  'a fragment doubled 40 times': refuses('QUERY_TOO_LARGE', 'million', () =>
    compile(nest(40, sql`1`, (inner) => sql`${inner} + ${inner}`)),
  ),
  'nesting 100,000 deep': refuses('QUERY_TOO_LARGE', '1,000', () =>
    compile(nest(100_000, sql`1`, (inner) => sql`(${inner})`)),
  ),
  'a list of a million is one value': gives(1, () => compile(isIn('a', Array(1_000_000).fill(7))).values.length),
  'a pattern of 20 MiB': refuses('UNSUPPORTED', '50,000', () => compile(ilike('a', 'a'.repeat(20 * 2 ** 20)))),
};
