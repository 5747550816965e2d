// The entries that types.ts leaves out. Each error that is expected shows that a type has not decayed to `any`.
import { eq, sql, type Predicate } from 'sqlweave';
import { checkSchema, describe } from 'sqlweave/codegen';
import { database, type Database } from 'sqlweave/db';
import { diff } from 'sqlweave/diff';
import { loader, repository } from 'sqlweave/entity';
import * as fn from 'sqlweave/fn';
import { migrate } from 'sqlweave/migrate';
import { defineSearch, field, type SearchError, type SearchRequest } from 'sqlweave/search';
import { matchers, recorder } from 'sqlweave/testing';
import * as typed from 'sqlweave/typed';

const notes = typed.table('notes', { id: typed.t.integer().primaryKey() });
const client = recorder();
export const db = database(client);
export const allNotes = repository(db, notes);
export const noteById = loader(db, notes.id);
export const highest = typed.from(notes).select({ id: fn.max(notes.id) });
export const search = defineSearch({
  select: { id: sql<number>`id` },
  from: sql`notes`,
  fields: { id: field.integer('id') },
  key: ['id'],
});

// Under `declaration`, a user's compiler must be able to write down each of these types.
export const firstFive = (request: SearchRequest) => ({ ...request, limit: 5 });
export const parameters = search.openapi();
export const problemOf = (error: SearchError) => error.toJSON();
export const raw = (on: Database) => on.query('select 1');
export const planOf = async () => (await db.explain(highest)).Plan;
export const tablesOf = async () => (await describe(client)).tables;
export const drift = async () => (await diff(client, client)).steps;
export const statements = allNotes.sql;
export const importNotes = allNotes.insertMany;
export const allMatchers = { ...matchers };
export const isFirst = (): Predicate => eq('id', 1);

export async function serve(): Promise<number | null | undefined> {
  const [applied] = await migrate(client, { migrations: [{ name: '1_notes', up: typed.createTable(notes) }] });
  // @ts-expect-error A run has no state.
  void applied.state;
  // @ts-expect-error A message is text.
  (await checkSchema(client, [notes]))[0].message satisfies number;
  // @ts-expect-error A database has no connection to lend.
  await checkSchema(db, [notes]);
  // @ts-expect-error An id is a number.
  await allNotes.insert({ id: 'one' });
  // @ts-expect-error The maximum of no rows is null.
  (await db.one(highest)).id satisfies number;
  const { rows } = await search.run(db, search.parse('id=1'));
  // @ts-expect-error Only the id is selected.
  void rows[0].name;
  return (await db.transaction((tx) => tx.one(highest))).id ?? rows[0]?.id;
}
