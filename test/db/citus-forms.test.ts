// Any server takes a setting named `citus.version`, and then passes for Citus. The matrix's `citus` leg has the real one.
import { desc, sql } from 'sqlweave';
import { database, type Database } from 'sqlweave/db';
import { loader, repository } from 'sqlweave/entity';
import { recorder } from 'sqlweave/testing';
import { t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { poolForTest } from './drivers.js';
import { errorOf } from './rig.js';

const server = useDatabase(`
  create table notes (id int primary key, owner int not null);
  insert into notes values (1, 1), (2, 1), (3, 1)`);
const notes = table('notes', { id: t.integer().primaryKey(), owner: t.integer() });
const latest = (db: Database<unknown>) => loader(db, notes.owner, { orderBy: desc(notes.id), limit: 2 }).all(1);
const CITUS = { 'citus.version': '13', 'citus.propagate_set_commands': 'none' };

/** Gives a callback's result, and the texts that it sent. */
async function inTransaction<Result>(settings: Record<string, string>, run: (tx: Database<unknown>) => Result) {
  const texts: string[] = [];
  const db = database(poolForTest('pg', server.url), { onQuery: ({ text }) => void texts.push(text) });
  const result = await db.transaction(run, { settings });
  return { result, sent: texts.join('\n') };
}

describe.each([true, false])('on Citus: %s', (isCitus) => {
  const settings = isCitus ? CITUS : {};

  test("a loader's limit takes the form that the server can run", async () => {
    const { result, sent } = await inTransaction(settings, latest);
    expect(result).toMatchObject([{ id: 3 }, { id: 2 }]);
    expect([sent.includes('sqlweave_ranked'), sent.includes('LATERAL')]).toEqual([isCitus, !isCitus]);
  });

  test('so does a bulk upsert', async () => {
    const { result, sent } = await inTransaction(settings, (tx) =>
      repository(tx, notes).upsertMany([{ id: 1, owner: 1 }]),
    );
    expect([result, /INSERT .* VALUES/.test(sent)]).toEqual([1, isCitus]);
  });
});

test('on Citus, settings are set again for the workers, with no value in the text, and keep their values', async () => {
  const settings = { ...CITUS, 'app.tenant': "o'secret", search_path: '"a b", public' };
  const { result, sent } = await inTransaction(settings, (tx) =>
    tx.value(sql`select array_agg(current_setting(name)) from unnest(${Object.keys(settings)}::text[]) as name`),
  );
  expect(result).toEqual(Object.values(settings));
  expect(sent).toMatch(/^DO [^]*app\.tenant[^]*SET LOCAL/m);
  expect(sent).not.toContain('secret');
});

describe('behind a wrapper', () => {
  const failure = (code: string) => Object.assign(new Error(code), { code, severity: 'ERROR' });
  const wrapped = (db: any): any =>
    Object.fromEntries(
      ['all', 'one', 'maybeOne', 'value', 'run', 'transaction'].map((name) => [name, db[name].bind(db)]),
    );

  test.each([
    ['of the client', (client: any) => database(client)],
    ['of the database', (client: any) => wrapped(database(client))],
  ])('%s, only a refusal of the usual form leads to the other', async (_name, open) => {
    const client = recorder(failure('0A000'), [], failure('42P01'));
    expect(await latest(open(client))).toEqual([]);
    expect(await errorOf(latest(open(client)))).toMatchObject({ code: '42P01' });
    expect(client.queries.map(({ text }) => text.includes('sqlweave_ranked'))).toEqual([false, true, false]);
  });

  test('a bulk upsert asks nothing', async () => {
    const client = recorder();
    await repository(database(client), notes).upsertMany([{ id: 1, owner: 1 }]);
    expect(client.queries.map(({ text }) => text).join()).not.toMatch(/citus| VALUES/);
  });
});
