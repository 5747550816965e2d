// A library that exports these must be able to name their types, with no help but the package's entries.
import { and, asc, compile, eq, optional, sql, where } from 'sqlweave';
import { describe } from 'sqlweave/codegen';
import { database, type Queryable } from 'sqlweave/db';
import { loader, repository } from 'sqlweave/entity';
import * as fn from 'sqlweave/fn';
import { migrate, migrationStatus } from 'sqlweave/migrate';
import { defineSearch, field } from 'sqlweave/search';
import { combinations, matchers, recorder } from 'sqlweave/testing';
import * as typed from 'sqlweave/typed';

declare const pool: Queryable & { query(config: unknown): Promise<{ rows: unknown[] }> };
const { t } = typed;

export const core = [sql`1`, optional(1), eq('a', 1), and(), where(), asc('a'), compile(sql`1`)] as const;

export const mood = t.enum('mood', ['ok', 'sad']);
export const custom = t.custom({ sqlType: 'x', encode: (value: number) => String(value), decode: Number });
export const columns = [t.varchar({ length: 1 }), t.timestamptz(), t.jsonb(), t.text().array(), t.numeric()] as const;
export const users = typed.table(
  'users',
  { id: t.integer().primaryKey(), name: t.text(), at: t.timestamptz(), doc: t.jsonb(), tags: t.text().array() },
  (u) => [typed.unique(u.name)],
);
export const links = typed.table('links', { a: t.integer(), b: t.integer() });
export const view = typed.view('names', { name: t.text() });
export const alias = typed.alias(users, 'u');
export const column = users.id;
export const constraints = [typed.index(users.id), typed.unique(users.id), typed.primaryKey(users.id)] as const;
export const ddl = [typed.createTable(users), typed.createIndexes(users)] as const;

export const from = typed.from(users);
export const joining = from.leftJoin(links, eq(links.a, users.id));
export const selecting = from.select({ id: users.id });
export const selectingAll = joining.select();
export const filtered = selecting.where(eq(users.id, 1)).orderBy(users.id).limit(1).forUpdate();
export const compound = selecting.union(selecting);
export const derived = selecting.as('s');
export const cte = typed.cte('c', selecting);
export const source = typed.source('s', sql`f()`, { a: t.text() }, { ordinality: 'n' });
export const inserting = typed.insertInto(users);
export const inserted = inserting.values({ id: 1, name: 'a', at: new Date(), doc: 1, tags: [] });
export const conflict = inserted.onConflict(users.id);
export const ignored = conflict.doNothing();
export const upserted = conflict.doUpdate({ name: 'b' });
export const returning = upserted.returning({ id: users.id });
export const updating = typed.update(users);
export const updated = updating.set({ name: 'a' });
export const updatedSome = updated.where(eq(users.id, 1));
export const deleting = typed.deleteFrom(users);
export const deleted = deleting.where(eq(users.id, 1)).returning();

export const notes = typed.table('notes', {
  userId: t.integer().references(() => users.id),
  parent: t.integer().references(() => notes.userId),
  id: t
    .bigint()
    .asNumber()
    .onInsert(() => 1),
  price: t.numeric().nullable(),
  place: t.embed({ x: t.numeric(), at: t.embed({ on: t.timestamp().asDate() }).nullable() }),
});
export const place = notes.place;
export const notesOf = typed.hasMany(notes.userId);
export const nested = notesOf.limit(1).include({ user: typed.belongsTo(notes.userId) });
export const totals = typed
  .from(notes)
  .groupBy(fn.rollup(notes.id))
  .select({ id: notes.id, mode: fn.mode(notes.price) });

export const sum = fn.sum(users.id);
export const sumFiltered = sum.filter(eq(users.id, 1));
export const sumOver = sum.over({ partitionBy: users.name });
export const aggregates = [fn.count(), fn.arrayAgg(users.id), fn.jsonAgg({ id: users.id }), fn.max(users.at)] as const;
export const rank = fn.rank();
export const lag = fn.lag(users.id);
export const caseWhen = fn.caseWhen(eq(users.id, 1), users.name);
export const caseElse = caseWhen.when(eq(users.id, 2), 'b').else('c');
export const scalars = [fn.lower(users.name), fn.coalesce(users.at, fn.now()), fn.toJson(users.id)] as const;

export const db = database(pool);
export const plan = db.explain(selecting);
export const stream = db.stream(selecting);
export const repo = repository(db, users);
export const scoped = repository(db, users, { scope: { name: 'a' } });
export const included = repo.findMany({ include: { notes: nested } });
export const methods = { ...scoped };
export const statements = { ...repo.sql };
export const byId = loader(db, users.id);
export const linked = loader(db, users.id, { through: { from: links.a, to: links.b } });

export const idField = field.of(users.id);
export const search = defineSearch({ select: { id: users.id }, from: users, fields: { id: idField }, key: ['id'] });
export const request = search.parse('');
export const page = search.run(db, request);
export const openapi = search.openapi();

export const client = recorder();
export const recorded = [client.queries, client.query('select 1')] as const;
export const filters = combinations({ a: 1 });
export const verdict = matchers.toMatchSql('a', 'a');
export const migrated = [migrate(pool, { migrations: [] }), migrationStatus(pool, { migrations: [] })] as const;
export const description = describe(pool);
export const described = description.then((parts) => ({ ...parts }));
