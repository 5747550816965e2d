// The entries that types.ts leaves out. Each error that is expected shows that a type has not decayed to `any`.
import { sql } from 'sqlweave';
import { checkSchema } from 'sqlweave/codegen';
import { database } from 'sqlweave/db';
import { loader, repository } from 'sqlweave/entity';
import * as fn from 'sqlweave/fn';
import { migrate } from 'sqlweave/migrate';
import { defineSearch, field } from 'sqlweave/search';
import { recorder } from 'sqlweave/testing';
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

export async function serve(): Promise<number | null | undefined> {
  const [applied] = await migrate(client, { migrations: [{ name: '1_notes', up: typed.createTable(notes) }] });
  // @ts-expect-error A run has no state.
  void applied.state;
  // @ts-expect-error A message is text.
  (await checkSchema(client, [notes]))[0].message satisfies number;
  // @ts-expect-error An id is a number.
  await allNotes.insert({ id: 'one' });
  // @ts-expect-error The maximum of no rows is null.
  (await db.one(highest)).id satisfies number;
  const { rows } = await search.run(db, search.parse('id=1'));
  // @ts-expect-error Only the id is selected.
  void rows[0].name;
  return (await db.transaction((tx) => tx.one(highest))).id ?? rows[0]?.id;
}
