import fc from 'fast-check';
import {
  and,
  asc,
  desc,
  eq,
  exists,
  gte,
  isNull,
  join,
  joinIfUsed,
  not,
  optional,
  or,
  orderBy,
  sql,
  when,
  where,
  type Fragment,
  type OptionalJoin,
} from 'sqlweave';
import { alias, from, t, table } from 'sqlweave/typed';
import { expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { rowsOf } from '../support.js';

const database = useDatabase(`
  create table nodes (id integer primary key, next integer, n integer);
  insert into nodes select i, nullif(i * 7 % 13, 0), nullif(i % 5, 0) from generate_series(1, 12) i`);

// Table 0 is that of FROM. Each later one is joined to an earlier one, and its ON may have a filter too.

const SHAPES = ['plain', 'negated', 'either', 'subquery', 'left out', 'switched off'] as const;

interface Filter {
  readonly table: number;
  readonly shape: (typeof SHAPES)[number];
  readonly value: number;
}

interface Plan {
  readonly joins: readonly { parent: number; isOptional: boolean; filter: Filter | undefined }[];
  readonly columns: readonly number[];
  readonly filters: readonly Filter[];
  readonly sorts: readonly { table: number; isGiven: boolean; isDescending: boolean }[];
}

const plans = fc.integer({ min: 1, max: 6 }).chain((count): fc.Arbitrary<Plan> => {
  const tableUpTo = (max: number) => fc.integer({ min: 0, max });
  const filterUpTo = (max: number) =>
    fc.record({ table: tableUpTo(max), shape: fc.constantFrom(...SHAPES), value: fc.integer({ min: 0, max: 3 }) });
  const joinOf = (_: unknown, earlier: number) =>
    fc.record({
      parent: fc.oneof(fc.constant(earlier), tableUpTo(earlier)),
      isOptional: fc.constantFrom(true, true, true, true, false),
      filter: fc.option(filterUpTo(earlier), { nil: undefined, freq: 2 }),
    });
  return fc.record({
    joins: fc.tuple(...Array.from({ length: count }, joinOf)),
    columns: fc.array(tableUpTo(count), { maxLength: 2 }),
    filters: fc.array(filterUpTo(count), { maxLength: 3 }),
    sorts: fc.array(fc.record({ table: tableUpTo(count), isGiven: fc.boolean(), isDescending: fc.boolean() }), {
      maxLength: 2,
    }),
  });
});

const isPresent = (filter: Filter | undefined): filter is Filter =>
  filter !== undefined && filter.shape !== 'left out' && filter.shape !== 'switched off';

/** The model: the tables that the plan needs joined, in order. */
function neededBy({ joins, columns, filters, sorts }: Plan): number[] {
  const needed = new Set<number>();
  const need = (table: number): void => {
    const given = joins[table - 1];
    if (given === undefined) return;
    needed.add(table);
    need(given.parent);
    if (isPresent(given.filter)) need(given.filter.table);
  };
  columns.forEach(need);
  for (const { table } of [...filters.filter(isPresent), ...sorts.filter(({ isGiven }) => isGiven)]) need(table);
  joins.forEach(({ isOptional }, index) => isOptional || need(index + 1));
  return [...needed].sort();
}

/** How one kind of query reads a column, and asks in a subquery whether some node is next to that column's value. */
interface Dialect {
  column(table: number, name: 'id' | 'next' | 'n'): Fragment;
  subquery(table: number, value: number): Fragment;
}

function conditionOf({ column, subquery }: Dialect, { table, shape, value }: Filter): Fragment {
  const n = column(table, 'n');
  return {
    plain: () => gte(n, optional(value)),
    negated: () => not(eq(n, value)),
    either: () => or(isNull(n), gte(sql`${n} + ${1}`, value)),
    subquery: () => exists(subquery(table, value)),
    'left out': () => eq(n, optional(undefined)),
    'switched off': () => when(false, eq(n, value)),
  }[shape]();
}

function clausesOf(dialect: Dialect, { joins, columns, filters, sorts }: Plan) {
  const { column } = dialect;
  return {
    on(table: number) {
      const { parent, filter } = joins[table - 1]!;
      return (own: Fragment) => and(eq(own, column(parent, 'next')), filter && conditionOf(dialect, filter));
    },
    columns: () => [column(0, 'id'), ...columns.map((table) => column(table, 'n'))],
    filters: () => filters.map((filter) => conditionOf(dialect, filter)),
    sorts: () => [
      ...sorts.map(({ table, isGiven, isDescending }) =>
        (isDescending ? desc : asc)(optional(isGiven ? column(table, 'n') : undefined)),
      ),
      column(0, 'id'),
    ],
  };
}

function templateOf(plan: Plan, keepsAll = false): Fragment {
  const joins: (Fragment | OptionalJoin)[] = [sql.empty];
  const column: Dialect['column'] = (table, name) => {
    const joined = joins[table]!;
    return 'use' in joined ? joined.use(`t${table}.${name}`) : sql.id(`t${table}`, name);
  };
  const subquery: Dialect['subquery'] = (table, value) =>
    sql`select from nodes s where s.next = ${column(table, 'n')} and s.n > ${value}`;
  const clauses = clausesOf({ column, subquery }, plan);
  for (const { isOptional } of plan.joins) {
    const name = `t${joins.length}`;
    const written = sql`LEFT JOIN "nodes" AS ${sql.id(name)} ON ${clauses.on(joins.length)(sql.id(name, 'id'))}`;
    joins.push(isOptional && !keepsAll ? joinIfUsed(written) : written);
  }
  return sql`select ${join(clauses.columns())} from nodes t0 ${join(joins, sql` `)} ${where(clauses.filters())} ${orderBy(clauses.sorts())}`;
}

const nodes = table('nodes', { id: t.integer().primaryKey(), next: t.integer().nullable(), n: t.integer().nullable() });
// The types are lost, since the tables are chosen at run time.
const tables: any[] = Array.from({ length: 7 }, (_, index) => alias(nodes, `t${index}`));

function typedOf(plan: Plan): Fragment {
  const column: Dialect['column'] = (table, name) => tables[table][name];
  const subquery: Dialect['subquery'] = (table, value) =>
    (from(nodes).correlate(tables[table]) as any)
      .where(eq(nodes.next, column(table, 'n')), gte(nodes.n, value + 1))
      .select({ id: nodes.id });
  const clauses = clausesOf({ column, subquery }, plan);
  const joined = plan.joins.reduce<any>(
    (stage, { isOptional }, index) =>
      stage.leftJoin(tables[index + 1], clauses.on(index + 1)(column(index + 1, 'id')), { ifUsed: isOptional }),
    from(tables[0]),
  );
  const items = clauses.columns().map((item, index) => [`c${index}`, item]);
  return joined.where(clauses.filters()).select(Object.fromEntries(items)).orderBy(clauses.sorts());
}

test.each([
  ['joinIfUsed', templateOf],
  ['ifUsed', typedOf],
])('%s gives just the joins that are needed, and the rows of the query with all of them', async (_, queryOf) => {
  let [dropped, written] = [0, 0];
  await fc.assert(
    fc.asyncProperty(plans, async (plan) => {
      const query = queryOf(plan);
      const { text, values } = query;
      const needed = neededBy(plan);
      expect(Array.from(text.matchAll(/JOIN "nodes" AS "t(\d)"/g), ([, table]) => Number(table))).toEqual(needed);
      expect(new Set(text.match(/\$\d+/g))).toEqual(new Set(values.map((_, index) => `$${index + 1}`)));
      expect(await rowsOf(database.pool, query)).toEqual(await rowsOf(database.pool, templateOf(plan, true)));
      dropped += plan.joins.length - needed.length;
      written += needed.length;
    }),
    { numRuns: 100 },
  );
  expect(Math.min(dropped, written)).toBeGreaterThan(50);
});
