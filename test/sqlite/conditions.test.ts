import { createClient } from '@libsql/client';
import fc from 'fast-check';
import * as weave from 'sqlweave';
import { database as postgres } from 'sqlweave/db';
import { compile, database } from 'sqlweave/sqlite';
import { beforeAll, describe, expect, test } from 'vitest';
import { isRealServer, useDatabase } from '../support/database.js';
import { AWKWARD_TEXTS, CASED_TEXTS, onEachDriver, sortByCodePoint, temporaryFile } from './support.js';

const { sql, optional } = weave;

const VALUES = {
  n: [-1, 0, 1, 2],
  f: [-0.5, 0.1, 2, 0.30000000000000004, 1.7976931348623157e308, 5e-324],
  big: [-(2n ** 63n), 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n - 1n, 7n],
  s: [...AWKWARD_TEXTS, ...CASED_TEXTS],
  b: [true, false],
  at: ['0001-01-01', '1969-12-31T23:59:59.999Z', '2024-02-29', '2024-02-29T00:00:00.001Z'].map((at) => new Date(at)),
  bytes: [[], [0], [0, 255], [97]].map((bytes) => new Uint8Array(bytes)),
};
const COLUMNS = Object.keys(VALUES) as (keyof typeof VALUES)[];
const ROWS = Array.from({ length: 90 }, (_, id) => ({
  id,
  ...Object.fromEntries(COLUMNS.map((key) => [key, VALUES[key][id % (VALUES[key].length + 1)] ?? null])),
  other: VALUES.s[(id * 7) % 30] ?? null,
}));
const INSERT = sql`insert into cells ${sql.values(ROWS)}`;
const CREATE = sql`create table cells (id int, n int, f real, big int, s text, b int, at text, bytes blob, other text)`;

const db = useDatabase(
  'create table cells (id int, n int, f float8, big int8, s text, b bool, at timestamptz, bytes bytea, other text)',
);

const pick = <T>(...items: T[]) => fc.constantFrom(...items);
const maybe = <T>(value: fc.Arbitrary<T>) =>
  fc.option(value, { nil: undefined, freq: 4 }).map((each) => optional(each));
/** A column as a name and as a fragment, which the core builds in different ways. */
const column = (name: string) => pick<any>(name, sql.id(name), sql.raw(name));

function onColumn(name: keyof typeof VALUES): fc.Arbitrary<weave.Fragment> {
  // PostgreSQL reads a number that meets text as its digits.
  const value = pick<any>(...VALUES[name], ...(name === 's' ? [1] : name === 'n' ? ['1'] : []));
  const operand = fc.oneof(value, pick<any>(...VALUES[name]).map(sql.literal));
  const { eq, ne, lt, lte, gt, gte, isDistinctFrom, isNotDistinctFrom } = weave;
  const nullable = fc.option(value, { freq: 3 });
  return fc.oneof(
    fc.tuple(pick<any>(eq, ne, lt, lte, gt, gte), column(name), maybe(operand)).map(([is, left, to]) => is(left, to)),
    fc
      .tuple(pick<any>(isDistinctFrom, isNotDistinctFrom), column(name), nullable)
      .map(([is, left, to]) => is(left, to)),
    fc.tuple(column(name), maybe(value), maybe(value)).map(([left, low, high]) => weave.between(left, low, high)),
    fc
      .tuple(pick<any>(weave.isIn, weave.notIn), column(name), fc.array(nullable, { maxLength: 3 }))
      .map(([is, left, list]) => is(left, list)),
    fc.tuple(value, nullable).map(([a, b]) =>
      weave.isIn(
        [name, 'n'],
        [
          [a, 1],
          [b, null],
        ],
      ),
    ),
    fc
      .tuple(pick<any>(weave.isIn, weave.notIn), fc.nat(12))
      .map(([is, count]) => is(name, sql`select ${sql.id(name)} from cells where id < ${count}`)),
    column(name).map((left) => weave.isNull(left)),
  );
}

const pattern = fc
  .array(pick('%', '%', '_', '\\%', '\\_', '\\\\', '\\a', ']', '^', ...'aAbiIsSkσς*?[', ...CASED_TEXTS), {
    maxLength: 3,
  })
  .map((parts) => parts.join(''));

function queries(hasFunctions: boolean): fc.Arbitrary<weave.Fragment> {
  const part = pick<any>(...VALUES.s, ...'%_\\BiIσSK', ...(hasFunctions ? [sql.id('other'), sql.id('other')] : []));
  const leaf = fc.oneof(
    ...COLUMNS.map(onColumn),
    {
      weight: 2,
      arbitrary: fc
        .tuple(pick(weave.contains, weave.startsWith, weave.endsWith), column('s'), part, fc.boolean())
        .map(([has, left, text, ignoreCase]) => has(left, text, { ignoreCase })),
    },
    fc.tuple(pick(weave.like, weave.ilike), column('s'), pattern).map(([is, left, text]) => is(left, text)),
    fc.nat(2).map((value) => sql`n = ${value} or s is null -- either`),
    fc.nat(2).map((value) => sql.raw('$2 < id and n = $1 and id <> $1', [value, 30])),
  );
  const { tree } = fc.letrec<{ tree: weave.Fragment }>((tie) => ({
    tree: fc.oneof(
      { maxDepth: 3 },
      { weight: 2, arbitrary: leaf },
      fc
        .tuple(pick(weave.and, weave.or), fc.array(tie('tree'), { maxLength: 3 }))
        .map(([all, members]) => all(members)),
      tie('tree').map((inner) => weave.not(inner)),
      tie('tree').map((inner) => (inner.text ? weave.isNull(inner) : inner)),
    ),
  }));
  const name = pick(...COLUMNS);
  const term = fc.oneof(
    name,
    fc
      .tuple(pick(weave.asc, weave.desc), name, pick<any>(undefined, 'first', 'last'))
      .map(([by, key, nulls]) => by(key, { nulls })),
    fc.tuple(name, name).map(
      ([a, b]) => sql`${sql.id(a)} desc -- first
      , coalesce(${sql.id(b)}, ${sql.id(b)})`,
    ),
  );
  return fc
    .tuple(tree, fc.array(term, { maxLength: 2 }), maybe(fc.nat(60)), maybe(fc.nat(9)), fc.boolean())
    .map(([condition, terms, count, skipped, isLimitFirst]) => {
      const paging = [weave.limit(count), weave.offset(skipped)];
      return sql`select id from cells ${weave.where(condition)} ${weave.orderBy(...terms, 'id')} ${weave.join(isLimitFirst ? paging : paging.reverse(), sql` `)}`;
    });
}

async function agrees(hasFunctions: boolean, run: (query: weave.Fragment) => Promise<any[]>): Promise<void> {
  const ids = (rows: any[]) => rows.map(({ id }) => id);
  await fc.assert(
    fc.asyncProperty(queries(hasFunctions), async (query) => {
      expect(ids(await run(query)), weave.debugText(query)).toEqual(ids(await postgres(db.pool).all(query)));
    }),
    { numRuns: Number(process.env.SQLITE_RUNS ?? 1000) },
  );
}

describe.skipIf(!isRealServer)('random conditions, sorts and limits give the rows that PostgreSQL gives', () => {
  beforeAll(async () => {
    await sortByCodePoint(db.pool, 'cells', { s: 'text', other: 'text' });
    await postgres(db.pool).run(INSERT);
  });

  onEachDriver((driver) => {
    test('through database()', async () => {
      const lite = database(driver.open());
      await lite.run(CREATE);
      await lite.run(INSERT);
      await agrees(true, (query) => lite.all(query));
    });
  });

  test('through compile(), on libSQL', async () => {
    const client = createClient({ url: `file:${temporaryFile()}` });
    const run = async (query: weave.Fragment) => {
      const { text, values } = compile(query);
      return (await client.execute({ sql: text, args: values as any[] })).rows;
    };
    await run(CREATE);
    await run(INSERT);
    await agrees(false, run).finally(() => client.close());
  });
});
