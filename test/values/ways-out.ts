// Each way in which a stored value comes back.
import { eq, isIn, sql, type Fragment } from 'sqlweave';
import { loader, repository } from 'sqlweave/entity';
import * as fn from 'sqlweave/fn';
import { defineSearch, field } from 'sqlweave/search';
import { belongsTo, cte, from, hasMany, select, source, t, update } from 'sqlweave/typed';
import { nameOf } from './schema.js';
import { inTurn, isByHand, type Subject, type Way } from './subject.js';

export interface WayOut extends Way {
  /** Gives the values of these rows, in the order of their ids. */
  read(subject: Subject, ids: number[]): Promise<unknown[]>;
  /** What decides the JavaScript value, if not the declaration: the table of `db`, or JSON inside a template. */
  readonly form?: 'untyped' | 'json';
  /** It travels as JSON, which spells a time in ISO form. */
  readonly isNested?: boolean;
}

const way = (name: string, read: WayOut['read'], details?: Partial<WayOut>): WayOut => ({ name, read, ...details });

const valuesOf = (rows: any): unknown[] => rows.toSorted((a: any, b: any) => a.id - b.id).map(({ v }: any) => v);
const chosen = ({ rows }: Subject, ids: number[]): any => from(rows).where(isIn(rows.id, ids));
const pairs = (s: Subject, ids: number[]): any => chosen(s, ids).select({ id: s.rows.id, v: s.rows.v });
const all = async ({ db }: Subject, query: any) => valuesOf(await db.all(query));

const template = (s: Subject, ids: number[]) => sql`select id, v from ${s.rows} where ${isIn('id', ids)}`;
const binary = { binary: true };

async function streamed({ db }: Subject, query: Fragment, options = {}): Promise<unknown[]> {
  const rows = [];
  for await (const row of db.stream(query, options)) rows.push(row);
  return valuesOf(rows);
}

/** Expressions that hold the rows, each with the way to get their values from its own. */
const NESTINGS: Record<string, [(s: Subject, ids: number[]) => Fragment, (nested: any) => unknown[]]> = {
  'asList()': [(s, ids) => pairs(s, ids).asList(), valuesOf],
  'asRow()': [
    (s, ids) => {
      const inner: any = from(s.rows).where(eq(s.rows.id, sql`outside.id`));
      const outside = source('outside', sql`unnest(${ids}::integer[])`, { id: t.integer() });
      return from(outside).select({ row: inner.select().asRow() }).asList();
    },
    (list) => valuesOf(list.map(({ row }: any) => row)),
  ],
  'jsonAgg()': [
    (s, ids) =>
      chosen(s, ids)
        .select({ list: fn.jsonAgg(s.rows.v).orderBy(s.rows.id) })
        .asValue(),
    (list) => list,
  ],
  'jsonBuildObject()': [
    (s, ids) =>
      chosen(s, ids)
        .select({ list: fn.jsonAgg(fn.jsonBuildObject({ id: s.rows.id, v: s.rows.v })) })
        .asValue(),
    valuesOf,
  ],
};

const NESTED = Object.entries(NESTINGS).flatMap(([name, [nest, unpack]]) => [
  way(name, async (s, ids) => unpack(await s.db.value(select({ nested: nest(s, ids) as never }))), { isNested: true }),
  way(`${name} in a template`, async (s, ids) => unpack(await s.db.value(sql`select ${nest(s, ids)}`)), {
    form: 'json',
    isNested: true,
  }),
]);

const aggregated = (s: Subject, ids: number[]): any =>
  chosen(s, ids).select({ list: fn.arrayAgg(s.rows.v).orderBy(s.rows.id) });

/** `array_agg` of arrays needs them all of one size, and of a domain over an array gives no plain array. */
const isScalar = ({ kind }: Subject) => typeof kind.shapes.untyped === 'string';

function searching(target: 'db' | 'pool'): WayOut['read'] {
  return async (s, ids) => {
    const { id, v } = s.rows;
    const search = defineSearch({ select: { id, v }, from: s.rows, fields: { id: field.of(id) }, key: ['id'] });
    return valuesOf((await search.run(s[target], search.parse({ id: { in: ids }, limit: 100 }))).rows);
  };
}

export const WAYS_OUT: readonly WayOut[] = [
  way('a select through db', (s, ids) => all(s, pairs(s, ids))),
  way('a select through the pool', async (s, ids) => valuesOf((await s.pool.query(pairs(s, ids))).rows)),
  way('a whole row', (s, ids) => all(s, chosen(s, ids).select(s.rows))),
  way('returning()', (s, ids) => all(s, update(s.rows).set({ mark: 0 }).where(isIn(s.rows.id, ids)).returning())),
  way('a template', (s, ids) => all(s, template(s, ids)), { form: 'untyped' }),
  way('asValue()', (s, ids) => {
    const v = (from(s.rows) as any).where(eq(s.rows.id, sql`outside.id`)).select({ v: s.rows.v });
    const outside = source('outside', sql`unnest(${ids}::integer[])`, { id: t.integer() });
    return all(s, from(outside).select({ id: outside.id, v: v.asValue() }));
  }),
  ...NESTED,
  way('arrayAgg()', (s, ids) => s.db.value(aggregated(s, ids)) as Promise<unknown[]>, { applies: isScalar }),
  way('arrayAgg() in a template', (s, ids) => s.db.value(sql`select ${aggregated(s, ids)}`) as Promise<unknown[]>, {
    applies: isScalar,
    form: 'untyped',
  }),
  way('a union', (s, ids) => all(s, pairs(s, ids.slice(0, 1)).unionAll(pairs(s, ids.slice(1))))),
  way('a CTE', (s, ids) => {
    const named: any = cte('named', pairs(s, ids));
    return all(s, from(named).with(named).select());
  }),
  way('a subquery as a source', (s, ids) => all(s, from(pairs(s, ids).as('named')).select())),
  way(
    'source() of a record',
    (s, ids) => {
      const name = sql.id(nameOf('rows', s.kind));
      const texts = sql`(select json_agg(json_build_object('id', id, 'v', output(v))) from ${name} where ${isIn('id', ids)})`;
      const columns = { id: t.integer(), v: s.kind.hand.nullable() };
      return all(s, from(source('named', sql`json_to_recordset(${texts})`, columns, { record: true })).select());
    },
    // The function reads a string as a JSON value where it can, and the server can't read back every zone's name.
    {
      applies: (s) =>
        isByHand(s) &&
        !JSON.stringify(s.kind.shapes).includes('json') &&
        s.session.settings.DateStyle.startsWith('ISO'),
    },
  ),
  way("a function's result", (s, ids) => inTurn(ids, (wanted) => s.db.value(s.get({ wanted }))), {
    applies: ({ kind }) => !kind.isComposite,
  }),
  way("a procedure's result", (s, ids) =>
    inTurn(ids, async (wanted) => ((await s.db.one(s.fetch({ wanted }))) as any).value),
  ),
  way('repository findMany', async (s, ids) =>
    valuesOf(await repository(s.db, s.rows).findMany({ where: isIn(s.rows.id, ids) })),
  ),
  way("a bulk write's returning", async (s, ids) => {
    const changes = ids.map((id) => ({ id, mark: 0 }));
    return valuesOf(await (repository(s.db, s.rows) as any).updateMany(changes, { returning: true }));
  }),
  way(
    'an embedded record',
    async ({ db, embedded }, ids) => {
      const rows: any[] = await repository(db, embedded).findMany({ where: isIn(embedded.id, ids) });
      return valuesOf(rows.map(({ id, e }) => ({ id, v: e.v })));
    },
    { applies: isByHand, isNested: true },
  ),
  way(
    "an embedded record's member",
    (s, ids) =>
      all(
        s,
        (from(s.embedded) as any).where(isIn(s.embedded.id, ids)).select({ id: s.embedded.id, v: s.embedded.e.v }),
      ),
    { applies: isByHand },
  ),
  way(
    'two levels of include',
    async ({ db, related }, ids) => {
      const include = { many: (hasMany(related.id) as any).include({ one: belongsTo(related.id) }) };
      const rows: any[] = await repository(db, related).findMany({ where: isIn(related.id, ids), include });
      return valuesOf(rows.map(({ many }) => many[0].one));
    },
    { applies: isByHand, isNested: true },
  ),
  way('a loader', async (s, ids) => {
    const found: any = loader(s.db, s.rows.id);
    return valuesOf(await Promise.all(ids.map((id) => found.one(id))));
  }),
  way('a stream', (s, ids) => streamed(s, pairs(s, ids))),
  way('a binary stream', (s, ids) => streamed(s, pairs(s, ids), binary)),
  way('binary rows', async (s, ids) => valuesOf(await s.db.all(pairs(s, ids), binary))),
  way('binary rows of a template', async (s, ids) => valuesOf(await s.db.all(template(s, ids), binary)), {
    form: 'untyped',
  }),
  way('search rows through db', searching('db')),
  way('search rows through the pool', searching('pool')),
];
