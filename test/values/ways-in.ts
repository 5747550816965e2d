// Each way in which a value reaches the server, beside the hand-written SQL that must give the same.
import { between, eq, has, hasAny, isIn, isNotNull, join, sql, tableOf, type Fragment } from 'sqlweave';
import { loader, repository } from 'sqlweave/entity';
import * as fn from 'sqlweave/fn';
import { alterColumn, createTable, from, insertInto, t, table, update, values } from 'sqlweave/typed';
import type { Kind } from './catalogue.js';
import * as oracles from './oracles.js';
import { FIRST_NEW_ID, type Oracle } from './oracles.js';
import { nameOf } from './schema.js';
import { leafOf } from './shapes.js';
import { inTurn, isByHand, isOrdered, type Subject, type Way } from './subject.js';

export interface WayIn extends Way {
  /** Any one of them may be matched. */
  oracles(kind: Kind): Oracle[];
  /** Gives one result for each value, in the form of the oracle's. */
  send(subject: Subject, values: any[]): Promise<unknown[]>;
  /** NULL is refused here, or has a meaning of its own. */
  readonly takesNoNull?: boolean;
  /** It takes an array's elements. */
  readonly takesElements?: boolean;
  /** It gives rows back, so it fails if they can't be read. */
  readonly readsRows?: boolean;
}

type NewRow = { id: number; v: any };
type Write = (subject: Subject, rows: NewRow[]) => Promise<unknown>;

function writing(name: string, write: Write, details?: Partial<WayIn>): WayIn {
  return {
    name,
    oracles: () => [oracles.assigned],
    send(subject, given) {
      const rows = given.map((v, index) => ({ id: FIRST_NEW_ID + index, v }));
      return oracles.written(subject.session, subject.kind, () => write(subject, rows));
    },
    ...details,
  };
}

function rowByRow(write: (subject: Subject, row: NewRow) => Promise<unknown>): Write {
  return (subject, rows) => inTurn(rows, (row) => write(subject, row));
}

/** Makes the rows first, with another value where the kind has one. */
function overwriting(write: Write): Write {
  return async (subject, rows) => {
    const { values } = subject.kind;
    const old = rows.map((_, index) => values[index === 0 ? values.length - 1 : 0] ?? null);
    await oracles.insertNew(subject.session, subject.kind, old);
    await write(subject, rows);
  };
}

const rowsOf = ({ db, rows }: Subject): any => repository(db, rows);
const keysOf = ({ db, keys }: Subject): any => repository(db, keys);
const linking = (db: any, target: any, from: any, to: any): any => loader(db, target, { through: { from, to } });
const embeddedOf = ({ db, embedded }: Subject): any => repository(db, embedded);
const inRecord = ({ id, v }: NewRow) => ({ id, e: { v } });
const byHand = { applies: isByHand };
const noNull = { takesNoNull: true };
const readsRows = { readsRows: true };

/** `tableOf` takes JSON as a value and never as its text, calls no codec, and knows the usual spellings of a type. */
const suitsTableOf = ({ kind, shape }: Subject) =>
  !kind.hasCodec &&
  (leafOf(shape) === 'json') === (leafOf(kind.shapes.untyped) === 'json') &&
  !/^national|ARRAY|^_/.test(kind.sql);

/** It can't see through a domain, so one of JSON or of `box` is given as its base type. */
const typeForTableOf = (kind: Kind) => kind.sql.replace(/^document/, 'jsonb').replace(/^frame/, 'box');

const WRITES: readonly WayIn[] = [
  writing('insertInto().values()', (s, rows) => s.db.run(insertInto(s.rows).values(rows))),
  writing(
    'update().set()',
    overwriting(rowByRow((s, { id, v }) => s.db.run(update(s.rows).set({ v }).where(eq(s.rows.id, id))))),
  ),
  writing(
    'doUpdate()',
    overwriting(
      rowByRow((s, row) => s.db.run(insertInto(s.rows).values(row).onConflict(s.rows.id).doUpdate({ v: row.v }))),
    ),
  ),
  writing(
    'values()',
    (s, rows) => {
      const given = values('given', { id: t.integer(), v: s.kind.hand.nullable() }, rows);
      return s.db.run(insertInto(s.rows).select(from(given).select() as never));
    },
    { applies: isByHand },
  ),
  writing(
    'fn.value()',
    (s, rows) =>
      s.db.run(insertInto(s.rows).values(rows.map(({ id, v }) => ({ id, v: fn.value(v, s.kind.hand.nullable()) })))),
    { applies: isByHand },
  ),
  writing(
    'tableOf()',
    ({ db, rows: target, kind }, rows) =>
      db.run(sql`insert into ${target} (id, v) ${tableOf(rows, { id: 'integer', v: typeForTableOf(kind) })}`),
    { applies: suitsTableOf },
  ),
  writing(
    'repository insert',
    rowByRow((s, row) => rowsOf(s).insert(row)),
    readsRows,
  ),
  writing('repository update', overwriting(rowByRow((s, { id, v }) => rowsOf(s).update(id, { v }))), readsRows),
  writing('repository upsert', overwriting(rowByRow((s, row) => rowsOf(s).upsert(row))), readsRows),
  writing(
    'repository findOrInsert',
    rowByRow((s, row) => rowsOf(s).findOrInsert(row)),
    readsRows,
  ),
  writing(
    'an insert under a scope',
    rowByRow((s, { id, v }) => (repository(s.db, s.rows, { scope: { v } }) as any).insert({ id })),
    { ...noNull, ...readsRows },
  ),
  writing('insertMany', (s, rows) => rowsOf(s).insertMany(rows)),
  writing('insertMany of enough rows for COPY', async (s, rows) => {
    const padding = Array.from({ length: 100 }, (_, index) => ({ ...rows[0], id: 2 * FIRST_NEW_ID + index }));
    await rowsOf(s).insertMany([...rows, ...padding]);
    await s.session.plain(`delete from ${nameOf('rows', s.kind)} where id >= ${2 * FIRST_NEW_ID}`);
  }),
  writing('insertMany with mixed keys', async (s, rows) => {
    await rowsOf(s).insertMany([...rows, { ...rows[0], id: 2 * FIRST_NEW_ID, mark: 1 }]);
    await s.session.plain(`delete from ${nameOf('rows', s.kind)} where mark = 1`);
  }),
  writing(
    'upsertMany',
    overwriting((s, rows) => rowsOf(s).upsertMany(rows)),
  ),
  writing(
    'updateMany, as a change',
    overwriting((s, rows) => rowsOf(s).updateMany(rows)),
  ),
  writing('an embedded record', (s, rows) => s.db.run(insertInto(s.embedded).values(rows.map(inRecord))), byHand),
  writing(
    'a change to an embedded record',
    overwriting(
      rowByRow((s, { id, v }) => s.db.run(update(s.embedded).set({ e: { v } }).where(eq(s.embedded.id, id)))),
    ),
    byHand,
  ),
  writing('insertMany of embedded records', (s, rows) => embeddedOf(s).insertMany(rows.map(inRecord)), byHand),
  writing(
    'upsertMany of embedded records',
    overwriting((s, rows) => embeddedOf(s).upsertMany(rows.map(inRecord))),
    byHand,
  ),
  writing(
    'link add, as the key',
    rowByRow(({ db, rows }, { id, v }) => linking(db, TARGETS.id, rows.v, rows.id).add(v, [id])),
    noNull,
  ),
  writing(
    'link add, as the target',
    rowByRow(({ db, rows, keys }, { id, v }) => linking(db, keys.v, rows.id, rows.v).add(id, [v])),
    { ...noNull, applies: isOrdered },
  ),
];

/** `add` and `remove` touch only the link table, so this one need not exist. */
const TARGETS = table('targets', { id: t.integer().primaryKey() });

/** Gives what `run` does, and undoes its writes. */
async function undone<T>({ db }: Subject, run: (tx: any) => Promise<T>): Promise<T> {
  const done = new Error('Undo');
  let result!: T;
  await db
    .transaction(async (tx) => {
      result = await run(tx);
      throw done;
    })
    .catch((error) => {
      if (error !== done) throw error;
    });
  return result;
}

const DEFAULTS: readonly WayIn[] = [
  {
    name: 'a default in createTable()',
    applies: isByHand,
    oracles: () => [oracles.assigned],
    send: (s, given) =>
      undone(s, async (tx) => {
        const columns = given.map((v, index) => [`v${index}`, s.kind.hand.nullable().default(v)]);
        await tx.run(createTable(table('defaults', Object.fromEntries(columns))));
        const outputs = columns.map(([name]) => `output(${name}) as ${name}`);
        return Object.values((await tx.query(`insert into defaults default values returning ${outputs}`)).rows[0]);
      }),
  },
  {
    name: 'a default in alterColumn()',
    ...noNull,
    oracles: () => [oracles.assigned],
    send: (s, given) =>
      undone(s, (tx) =>
        inTurn(given, async (v, index) => {
          await tx.run(alterColumn(s.rows.v, { default: v }));
          const insert = `insert into ${nameOf('rows', s.kind)} (id) values (${FIRST_NEW_ID + index}) returning output(v)`;
          return (await tx.query(insert)).rows[0].output;
        }),
      ),
  },
];

/** Runs several expressions as one query. */
async function together({ db }: Subject, expressions: Fragment[]): Promise<unknown[]> {
  const columns = expressions.map((expression, index) => sql`${expression} as ${sql.id(`c${index}`)}`);
  return Object.values(await db.one(sql<object>`select ${join(columns)}`));
}

function passing(
  name: string,
  routine: 'show' | 'overloaded' | 'skipping' | 'spread',
  applies?: Way['applies'],
): WayIn {
  return {
    name,
    applies,
    oracles: () => [oracles.passed],
    send: (s, given) =>
      together(
        s,
        given.map((v) => s[routine]({ v }).asValue()),
      ),
  };
}

const isArray = ({ kind }: Subject) => kind.element !== undefined;

const ARGUMENTS: readonly WayIn[] = [
  passing("a function's argument", 'show'),
  passing("an overload's argument", 'overloaded'),
  passing('an argument after a default', 'skipping'),
  passing('a variadic argument', 'spread', isArray),
  {
    name: "a procedure's argument",
    oracles: () => [oracles.passed],
    send: (s, given) => inTurn(given, (v) => s.db.value(s.call({ v }))),
  },
];

function condition(name: string, make: (column: any, value: any) => Fragment, details: Partial<WayIn>): WayIn {
  const ids = ({ rows }: Subject, v: unknown) =>
    sql`array(select id from ${rows} where ${make(rows.v, v)} order by id)`;
  return {
    name,
    ...noNull,
    oracles: oracles.equalRows,
    send: (s, given) =>
      together(
        s,
        given.map((v) => ids(s, v)),
      ),
    ...details,
  };
}

const CONDITIONS: readonly WayIn[] = [
  condition('eq()', eq, {}),
  {
    name: 'eq() of an embedded record',
    ...noNull,
    ...byHand,
    oracles: oracles.equalRows,
    send: (s, given) =>
      together(
        s,
        given.map(
          (v) => sql`array(select id from ${s.embedded} where ${eq(s.embedded.e, { v, mark: 0 })} order by id)`,
        ),
      ),
  },
  condition('isIn()', (column, v) => isIn(column, [v]), {
    // `= any()` can't take a list of arrays, so its refusal is right there, and so is the answer of `=`.
    oracles: (kind) => [
      ...oracles.equalRows(kind),
      ...(typeof kind.shapes.untyped === 'string' ? [] : [oracles.rowsInList]),
    ],
  }),
  condition('between()', (column, v) => between(column, v, v), { oracles: oracles.rowsBetween }),
  condition('has()', has, { applies: isArray, takesElements: true, oracles: () => [oracles.rowsHolding] }),
  condition('hasAny()', hasAny, { applies: isArray, oracles: () => [oracles.rowsOverlapping] }),
];

const idsOf = (rows: any[]): number[] => rows.map(({ id }) => id).sort((a, b) => a - b);

function byKey(name: string, send: (subject: Subject, key: any) => Promise<unknown>, details?: Partial<WayIn>): WayIn {
  return {
    name,
    ...noNull,
    applies: isOrdered,
    oracles: oracles.equalKeys,
    send: (s, given) => inTurn(given, (key) => send(s, key)),
    ...details,
  };
}

function onConflict(
  name: string,
  send: (subject: Subject, key: any) => Promise<{ id: number | null }>,
  ...others: Oracle[]
): WayIn {
  return byKey(name, async (s, key) => oracles.settleKey(s.session, s.kind, (await send(s, key)).id), {
    oracles: () => [oracles.conflicting, ...others],
    readsRows: true,
  });
}

/** The ids of the rows that a write deletes from the table of keys. */
function removed(subject: Subject, remove: (tx: any) => Promise<unknown>): Promise<number[]> {
  const ids = `select id from ${nameOf('keys', subject.kind)}`;
  return subject.session.plain(ids).then((before) =>
    undone(subject, async (tx) => {
      await remove(tx);
      const left = idsOf((await tx.query(ids)).rows);
      return before.map(Number).filter((id) => !left.includes(id));
    }),
  );
}

const KEYS: readonly WayIn[] = [
  byKey('repository find', async (s, key) => idsOf([(await keysOf(s).find(key)) ?? []].flat()), readsRows),
  byKey(
    'a read under a scope',
    async (s, v) => idsOf(await (repository(s.db, s.rows, { scope: { v } }) as any).findMany()),
    { ...readsRows, applies: undefined, oracles: oracles.equalRows },
  ),
  byKey('updateMany, as the key', async (s, v) => {
    await keysOf(s).updateMany([{ v, mark: 1 }]);
    const marked = await s.session.plain(`update ${nameOf('keys', s.kind)} set mark = 0 where mark = 1 returning id`);
    return marked.map(Number);
  }),
  byKey('link remove, as the key', (s, v) =>
    removed(s, (tx) => linking(tx, TARGETS.id, s.keys.v, s.keys.mark).remove(v, [0])),
  ),
  byKey('link remove, as the target', (s, v) =>
    removed(s, (tx) => linking(tx, s.rows.v, s.keys.mark, s.keys.v).remove(0, [v])),
  ),
  onConflict('repository upsert, as the key', (s, v) => keysOf(s).upsert({ v, mark: 0 })),
  onConflict(
    'repository findOrInsert, as the key',
    (s, v) => keysOf(s).findOrInsert({ v }),
    oracles.foundOrConflicting,
  ),
  onConflict(
    'upsertMany, as the key',
    async (s, v) => (await keysOf(s).upsertMany([{ v, mark: 0 }], { returning: true }))[0],
  ),
  ...[undefined, { limit: 100 }].map((options): WayIn => ({
    name: options ? "a loader's key, with a limit" : "a loader's key",
    ...noNull,
    ...readsRows,
    oracles: oracles.equalRows,
    async send({ db, rows }, given) {
      const found: any = loader(db, rows.v, options && { ...options, orderBy: rows.id, where: isNotNull(rows.id) });
      return (await Promise.all(given.map((key) => found.all(key)))).map(idsOf);
    },
  })),
];

export const WAYS_IN: readonly WayIn[] = [...WRITES, ...DEFAULTS, ...ARGUMENTS, ...CONDITIONS, ...KEYS];
