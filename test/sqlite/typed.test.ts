import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import {
  and,
  asc,
  between,
  contains,
  desc,
  eq,
  exists,
  gt,
  isIn,
  lt,
  lte,
  notIn,
  or,
  sql,
  type Fragment,
} from 'sqlweave';
import { database as postgres } from 'sqlweave/db';
import * as fn from 'sqlweave/fn';
import { database, type Database } from 'sqlweave/sqlite';
import * as typed from 'sqlweave/typed';
import { beforeAll, describe, expect, test } from 'vitest';
import { isRealServer, useDatabase } from '../support/database.js';
import { AWKWARD_TEXTS, CASED_TEXTS, onEachDriver, sortByCodePoint } from './support.js';

const { t, table, from, select, insertInto, update, deleteFrom, createTable, createIndexes } = typed;

const mood = t.enum('mood', ['sad', 'ok', 'happy']);
const TYPES: Record<string, [builder: any, values: any[]]> = {
  small: [t.smallint(), [-32768, 0, 3]],
  int: [t.integer(), [-7, 0, 2, 7, 2147483647]],
  big: [t.bigint(), [-5n, 2n ** 53n + 1n, 2n ** 59n, 3n]],
  bigtext: [t.bigint().asText(), ['9', '10', '9007199254740993']],
  double: [t.doublePrecision(), [-2.5, 0.1, 0.5, 2, 1.005, 0.49999999999999994, 1e21]],
  limitless: [t.doublePrecision(), [-Infinity, 1, Infinity]],
  real: [t.real(), [0.1, 0.123456789, 16777217]],
  flag: [t.boolean(), [true, false]],
  text: [t.text(), [...AWKWARD_TEXTS, ...CASED_TEXTS]],
  short: [t.varchar({ length: 3 }), ['', 'a', 'ÉÉÉ']],
  uuid: [t.uuid(), ['A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11', '00eebc999c0b4ef8bb6d6bb9bd380a11']],
  bytes: [t.bytea(), [new Uint8Array(), new Uint8Array([0, 255])]],
  day: [t.date(), ['0001-01-01', '2024-02-29', '9999-12-31']],
  clock: [t.time(), ['09:30', '09:30:00.50', '23:59:59.999999']],
  stamp: [t.timestamp(), ['2024-02-29', '2024-02-29T10:00:00.120', '2024-02-29 10:00:00.000001']],
  dated: [t.timestamp().asDate(), [new Date(0), new Date(1500)]],
  at: [t.timestamptz(), [new Date(-1), new Date(0), new Date('2024-02-29T10:00:00.120Z')]],
  json: [t.jsonb(), [{ b: 1, a: [null] }, { a: [null], b: 1 }, 'text', 1.5, true]],
  mood: [mood, ['sad', 'ok', 'happy']],
};
const KEYS = Object.keys(TYPES);
const cells: any = table('cells', {
  id: t.integer().primaryKey(),
  ...Object.fromEntries(KEYS.map((key) => [key, TYPES[key]![0].nullable()])),
});
const ROWS = Array.from({ length: 30 }, (_, id) => ({
  id,
  ...Object.fromEntries(KEYS.map((key) => [key, TYPES[key]![1][id % (TYPES[key]![1].length + 1)] ?? null])),
}));

const teams = table('teams', { id: t.serial().primaryKey(), name: t.text().unique() });
const users = table(
  'users',
  {
    id: t.integer().identity('by default').primaryKey(),
    name: t.varchar('full name', { length: 5 }),
    age: t.smallint().default(18),
    isActive: t.boolean().default(true),
    since: t.timestamptz().default(new Date(0)),
    mood: mood.default('ok'),
    teamId: t
      .integer()
      .nullable()
      .references(() => teams.id, { onDelete: 'cascade' }),
    twice: t.integer().generated(sql`age * 2`),
  },
  (u) => [
    typed.check(and(between(u.age, 0, 200), notIn(u.name, ['x', "o'"]))),
    typed.index(u.name).unique().where(eq(u.isActive, true)),
    typed.index(desc(u.age), u.id),
  ],
);
const notes = table('notes', { id: t.serial().primaryKey(), text: t.text().default('none') });

const db = useDatabase();

/** A refusal is compared by its code. */
const outcome = (work: Promise<unknown>): Promise<any> => work.catch((error) => ({ code: error.code, error }));

/** PostgreSQL divides in `numeric`, and SQLite adds floats with a correction, so the last digits may differ. */
function nearly(value: any): any {
  if (Array.isArray(value)) return value.map(nearly);
  if (value?.constructor === Object) return Object.fromEntries(Object.entries(value).map(([k, v]) => [k, nearly(v)]));
  return typeof value === 'number' && !Number.isSafeInteger(value)
    ? Number(Number(value.toPrecision(13)).toFixed(13)) + 0
    : value === 0
      ? 0
      : value;
}

describe.skipIf(!isRealServer)('typed statements', () =>
  onEachDriver((driver) => {
    let lite: Database;
    const both = async (query: Fragment) => [
      await outcome(postgres(db.pool).all(query)),
      await outcome(lite.all(query)),
    ];

    async function same(query: Fragment): Promise<any> {
      const [expected, given] = await both(query);
      expect(given.code ?? given, `${query.text}\n${given.error ?? expected.error}`).toEqual(expected.code ?? expected);
      return given.code ?? given;
    }

    beforeAll(async () => {
      lite = database(driver.open());
      await db.pool.query('drop schema public cascade; create schema public');
      await db.pool.query(typed.createEnum(mood));
      for (const each of [cells, teams, users, notes])
        for (const ddl of [createTable(each), ...createIndexes(each)]) expect(await same(ddl)).toEqual([]);
      await sortByCodePoint(db.pool, 'cells', { text: 'text', short: 'varchar(3)' });
      expect(await same(insertInto(cells).values(ROWS).returning())).toHaveLength(30);
    });

    test.each(KEYS)('a column of %s is found, sorted and grouped alike', async (key) => {
      const ids = from(cells).select({ id: cells.id });
      const conditions = TYPES[key]![1].flatMap((value) => [eq(cells[key], value), isIn(cells[key], [value, null])]);
      const ordered = [
        ...TYPES[key]![1].map((value) => ids.where(lt(cells[key], value)).orderBy(cells.id)),
        ...[cells[key], asc(cells[key]), desc(cells[key])].map((term) => ids.orderBy(term, cells.id)),
      ];
      const found = conditions.map((condition) => ids.where(condition).orderBy(cells.id));
      const refused = key === 'json' ? [...found, ...ordered] : key === 'mood' ? ordered : [];
      for (const query of [...found, ...ordered]) {
        if (refused.includes(query)) await expect(lite.all(query)).rejects.toMatchObject({ code: 'UNSUPPORTED' });
        else expect(await same(query)).toBeInstanceOf(Array);
      }
      await same(
        from(cells)
          .select({ value: cells[key], first: fn.min(cells.id) })
          .groupBy(cells[key])
          .orderBy('first'),
      );
    });

    test('writes, their defaults and their failures are alike', async () => {
      const all = from(users).select().orderBy(users.id);
      const given = typed.values('v', { name: t.text(), age: t.smallint() }, [
        { name: 'v', age: 1 },
        { name: 'w', age: 2 },
      ]);
      const upsert = insertInto(users)
        .values({ id: 9, name: 'a', age: 5 })
        .onConflict(users.name)
        .where(eq(users.isActive, true));
      for (const [query, expected] of [
        [
          insertInto(teams)
            .values([{ name: 'red' }, { name: 'blue' }])
            .returning(),
        ],
        [
          insertInto(users)
            .values([
              { name: 'a', teamId: 1 },
              { name: 'b', age: 40, isActive: false, mood: 'sad' },
            ])
            .returning(),
        ],
        [insertInto(users).values([]).returning()],
        [insertInto(notes).values([{}, {}]).returning()],
        [insertInto(notes).defaultValues().returning()],
        [deleteFrom(notes).where(eq(notes.id, 3)).returning()],
        [
          insertInto(notes)
            .values([{ text: 'new' }, {}])
            .returning(),
        ],
        [insertInto(users).select(from(given).select()).onConflict().doNothing().returning()],
        [upsert.doNothing().returning()],
        [
          upsert
            .doUpdate((excluded) => ({ age: fn.add(users.age, excluded.age) }))
            .where(lt(users.age, 99))
            .returning(),
        ],
        [
          update(users)
            .set({ since: new Date(5), mood: 'happy' })
            .where(contains(users.name, 'A', { ignoreCase: true }))
            .returning(),
        ],
        [
          update(users)
            .from(teams)
            .set({ name: teams.name })
            .where(eq(users.teamId, teams.id))
            .returning({ n: users.name }),
        ],
        [insertInto(users).values({ name: 'v' }), '23505'],
        [insertInto(users).values({ id: 1, name: 'z' }), '23505'],
        [insertInto(users).values({ name: "o'" }), '23514'],
        [insertInto(users).values({ name: 'toolong' }), '22001'],
        [insertInto(users).values({ name: 'z', age: 40000 }), '22003'],
        [insertInto(users).values({ name: 'z', teamId: 5 }), '23503'],
        [insertInto(users).values({} as any), '23502'],
        [insertInto(cells).values({ int: 1 } as any), '23502'],
        [deleteFrom(teams).where(eq(teams.id, 1))],
        [typed.addColumn((table('notes', { seen: t.boolean().default(false) }) as any).seen)],
        [typed.renameColumn(notes.text, 'body')],
        [typed.dropTable(notes, { ifExists: true })],
      ] as [Fragment, string?][]) {
        expect(await same(query)).toEqual(expected ?? expect.any(Array));
        await same(all);
      }
    });

    test('random joins, subqueries, set operations and CTEs are alike', async () => {
      const other: any = typed.alias(cells, 'other');
      const key = fc.constantFrom('int', 'text', 'flag', 'at', 'big', 'day');
      const joined = fc.constantFrom('innerJoin', 'leftJoin', 'rightJoin', 'fullJoin');
      const combined = fc.constantFrom('union', 'unionAll', 'intersect', 'except');
      await fc.assert(
        fc.asyncProperty(key, joined, combined, fc.nat(30), fc.nat(5), async (name, join, combine, most, skipped) => {
          const some: any = from(cells).select({ v: cells[name] }).orderBy(cells.id).limit(most);
          const sub = some.as('sub');
          const start: any = from(cells);
          const named: any = typed.cte('named', some.offset(skipped), { materialized: skipped > 2 });
          const equal = from(other).correlate(cells).where(eq(other[name], cells[name]), lt(other.id, cells.id));
          const counting: any = typed.recursiveCte('counting', select({ n: fn.value(skipped) }), (self) =>
            from(self)
              .select({ n: fn.add(self.n, 1) })
              .where(lte(self.n, most)),
          );
          for (const query of [
            start[join](sub, eq(sub.v, cells[name])).select({ id: cells.id, v: sub.v }).orderBy('id', desc('v')),
            some[combine](from(other).select({ v: other[name] }).where(gt(other.id, most)))
              .orderBy(desc('v'))
              .offset(skipped),
            from(named).with(named).select().distinct().orderBy(named.v),
            from(cells)
              .select({ n: equal.select({ n: fn.count() }).asValue() })
              .where(exists(equal.select()))
              .orderBy(cells.id),
            from(cells)
              .select({ v: cells[name], n: fn.count().filter(gt(cells.id, most)) })
              .groupBy('v')
              .having(gt(fn.count(), skipped))
              .orderBy('v'),
            from(counting).with(counting).select().orderBy(desc(counting.n)),
          ])
            expect(await same(query)).toBeInstanceOf(Array);
        }),
        { numRuns: 40 },
      );
    });

    test('each function of fn gives what PostgreSQL does, or is refused', async () => {
      const columns = KEYS.filter((key) => key !== 'limitless').map((key) => cells[key]);
      const seconds = [cells.int, cells.double, cells.text, cells.short, cells.big, -1, 0, 2, 1.5, '', 'a', null];
      const argumentLists = [
        [],
        [3],
        ...columns.flatMap((first) => [[first], [first, first], ...seconds.map((second) => [first, second])]),
        ...[cells.text, cells.int].flatMap((first) =>
          seconds.flatMap((second) => [cells.short, 0, 2].map((third) => [first, second, third])),
        ),
      ];
      const window = {
        partitionBy: cells.flag,
        orderBy: [desc(cells.int), cells.id],
        rows: [{ preceding: 2 }, 'current'],
      };
      const passed = new Set<string>();
      functions: for (const [name, call] of Object.entries<any>(fn)) {
        for (const args of name === 'now' ? [] : argumentLists) {
          let queries: Fragment[];
          try {
            const made = call(...args);
            const byRow = (v: any) =>
              from(cells)
                .select({ v })
                .where(lt(cells.id, 29), notIn(cells.int, [2147483647, null]))
                .orderBy(cells.id);
            const whole = made.filter && from(cells).select({ v: made.orderBy(cells.id) });
            queries = [byRow(made.over ? made.over(window) : made), ...(whole ? [whole] : [])];
            for (const query of queries) void query.text;
          } catch {
            continue;
          }
          for (const query of queries) {
            const given = await outcome(lite.all(query));
            // It is refused whatever its arguments.
            if (/^fn\.\w+\(\): SQLite has nothing.* in a template/.test(given.error?.message)) continue functions;
            if (given.code === 'UNSUPPORTED') continue;
            const expected = await outcome(postgres(db.pool).all(query));
            // PostgreSQL has no such call, or its integer type is too narrow for the right result.
            if (/^(?:42|22003|22P02|0A000)/.test(expected.code) || (name === 'length' && args.length > 1)) continue;
            const label = `fn.${name}: ${query.text} ${query.values.map(String)} ${given.error ?? expected.error}`;
            expect.soft(given.code ?? nearly(given), label).toEqual(expected.code ?? nearly(expected));
            passed.add(name);
          }
        }
      }
      // What is let through is what the manual lists.
      const page = readFileSync(new URL('../../docs/sqlite.md', import.meta.url), 'utf8');
      const listed = /^## Functions\n([^]*?)\n\|/m.exec(page)![1]!.match(/(?<=`)\w+(?=`)/g);
      expect([...passed, 'now'].sort()).toEqual(listed!.filter((name) => name in fn).sort());
    });

    test('a condition is a boolean wherever it is selected', async () => {
      const conditions = [
        gt(cells.int, 0),
        and(gt(cells.int, 0), cells.flag),
        or(),
        isIn(cells.int, [2]),
        exists(from(cells).select()),
      ];
      for (const v of conditions) {
        const inner = from(cells).select({ id: cells.id, v }).as('sub') as any;
        expect(
          await same(
            from(inner)
              .select({ v: inner.v, w: fn.coalesce(inner.v, false), x: eq(inner.id, 1) })
              .orderBy(inner.id),
          ),
        ).toHaveLength(30);
      }
    });

    test('aliases, instants beside a timestamp, and a drop are alike', async () => {
      const parent = table('parent', { id: t.integer().primaryKey(), made: t.timestamp().asDate().default(fn.now()) });
      const child = table('child', { id: t.integer().references(() => parent.id, { onDelete: 'cascade' }) });
      const p = typed.alias(parent, 'p');
      for (const query of [
        createTable(parent),
        createTable(child),
        insertInto(parent).values({ id: 1 }),
        insertInto(child).values({ id: 1 }),
      ])
        await same(query);
      expect(
        await same(
          update(p)
            .set({ id: 1 })
            .where(lte(p.made, fn.now()))
            .returning({ id: fn.add(p.id, 1) }),
        ),
      ).toEqual([{ id: 2 }]);
      expect(
        await same(from(cells).select({ id: cells.id }).where(eq(cells.dated, cells.at)).orderBy(cells.id)),
      ).not.toEqual([]);
      expect(
        await same(from(cells).select({ id: cells.id }).where(eq(cells.at, cells.dated)).orderBy(cells.id)),
      ).not.toEqual([]);
      expect(await same(typed.dropTable(parent))).toBe('2BP01');
      expect(await same(from(child).select())).toHaveLength(1);
    });

    test('what would give other rows is refused', async () => {
      const other: any = typed.alias(cells, 'other');
      const of = (key: string): any => from(other).select({ v: other[key] });
      const rank = from(other).correlate(cells).where(lte(other.int, cells.int)).select({ n: fn.count() }).asValue();
      const ids: any = from(cells).select({ id: cells.id });
      for (const query of [
        update(cells).set({ int: rank }).allRows(),
        deleteFrom(cells).allRows().returning({ rank }),
        update(cells).from(other).set({ int: 1 }).allRows().returning({ v: other.int }),
        ids.where(notIn(cells.day, of('stamp'))),
        ids.where(eq(cells.day, of('stamp'))),
        ids.where(isIn([cells.id, cells.real], from(other).select({ id: other.id, v: other.double }))),
        of('day').intersect(of('stamp')),
        from(other)
          .select({ a: other.id, b: other.day })
          .union(from(other).select({ b: other.stamp, a: other.id })),
        insertInto(cells).select(from(other).select({ id: other.id, stamp: other.day })),
        of('mood').orderBy('v'),
        of('json').unionAll(of('json')).orderBy(desc('v')),
        from(cells).select({ a: cells.id, A: cells.int }),
        from(cells).select({ ID: cells.int }).orderBy('id'),
        select({ v: fn.concat('x', gt(fn.value(1), 0)) }),
        typed.addColumn(cells.int, { ifNotExists: true }),
        typed.addColumn(table('cells', { more: t.text().unique() }).more),
      ])
        expect((await outcome(lite.all(query))).code, query.text).toBe('UNSUPPORTED');
      const stamped = update(cells)
        .set({ at: sql`current_timestamp` })
        .allRows();
      expect((await outcome(lite.run(stamped))).code).toBe('22P02');
    });

    test('fn.now() is the time, in the stored form', async () => {
      const before = Date.now();
      const now = await lite.value(select({ now: fn.now() }));
      expect(now.getTime()).toBeGreaterThanOrEqual(before - 1);
      expect(now.getTime()).toBeLessThanOrEqual(Date.now() + 1);
    });
  }),
);
