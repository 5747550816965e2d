import { and, compile, debugText, eq, isIn, join, joinIfUsed, not, sql, tableOf } from 'sqlweave';
import { gives, refuses, type Cases } from '../case.js';
import { deepArray, deepObject, longName, longText, MIB, nest, times } from '../inputs.js';
import { endlessFragment } from '../fragments.js';

const tooMany = refuses.bind(null, 'TOO_MANY_PARAMETERS', '65,535');
const tooLarge = refuses.bind(null, 'QUERY_TOO_LARGE', '64 MiB');

export const core: Cases = {
  'three million values in a join': tooMany(() => join(Array(3e6).fill(0)).text),
  'a chain of 20,000 optional joins, each needed by the next': gives(20_000, () => {
    const joins = [joinIfUsed(sql`join a`)];
    while (joins.length < 20_000) joins.push(joinIfUsed(sql`join a on ${joins.at(-1)!.use('a.n')}`));
    return sql`select ${joins.at(-1)!.use('a.n')} from t ${join(joins, sql` `)}`.text.match(/join/g)?.length;
  }),
  'a table of 500,000 rows is one value a column': gives(
    1,
    () =>
      tableOf(
        times(500_000, (n) => ({ n })),
        { n: 'int' },
      ).values.length,
  ),
  '200,000 conditions': tooMany(() => and(times(200_000, (n) => eq('a', n))).text),
  'a million rows of two values': tooMany(() => sql.values(times(1e6, (n) => ({ a: n, b: n }))).text),
  '100,000 parameters in raw text': tooMany(
    () => sql.raw(times(100_000, (n) => `$${n + 1}`).join(), Array(100_000).fill(0)).text,
  ),
  'a list of a million is one parameter': gives(1, () => isIn('a', Array(1e6).fill(0)).values.length),

  'text doubled 40 times': tooLarge(() => compile(endlessFragment())),
  'a mebibyte of text 10,000 times': tooLarge(() => join(Array(10_000).fill(sql.raw('x'.repeat(MIB)))).text),
  '96 MiB of raw text': tooLarge(() => sql.raw(longText()).text),
  'a literal of 96 MiB': tooLarge(() => sql.literal(longText()).text),
  'a literal of 40 MiB of quotes': tooLarge(() => sql.literal("'".repeat(40 * MIB)).text),
  'a literal of 40 MiB of bytes': tooLarge(() => sql.literal(new Uint8Array(40 * MIB)).text),
  'a literal of 8 MiB of bytes fits': gives(16 * MIB + 6, () => sql.literal(new Uint8Array(8 * MIB)).text.length),
  'a literal of 1,000 long elements': tooLarge(() => sql.literal(Array(1000).fill('x'.repeat(MIB))).text),
  'text doubled to just past the limit': tooLarge(
    () => nest<any>(22, sql`1`, (inner) => sql`${inner} + 1234567890 + ${inner}`).text,
  ),
  '1,000 long values inlined': tooLarge(() => debugText(join(Array(1000).fill('x'.repeat(MIB))))),
  'a mebibyte inlined 10,000 times': tooLarge(() => debugText(join(Array(10_000).fill(eq('a', 'x'.repeat(MIB)))))),

  'a name of 20 MiB': refuses('INVALID_IDENTIFIER', '63 bytes', () => sql.id(longName())),
  'a column of ten million parts': refuses('INVALID_IDENTIFIER', '4 parts', () => eq('a.'.repeat(1e7), 1)),
  'an array of 100,000 dimensions': refuses('INVALID_VALUE', '6 dimensions', () => sql`${deepArray()}`),
  'JSON of 100,000 levels': refuses('INVALID_VALUE', 'too deep', () => sql.json(deepObject())),
  'nesting has no limit': gives([7], () => nest<any>(100_000, eq('a', 7), (inner) => not(inner)).values),
};
