import { sql } from 'sqlweave';
import { database, type Database } from 'sqlweave/db';
import { recorder } from 'sqlweave/testing';
import { expect, test } from 'vitest';
import { collect } from './rig.js';

const query = sql`select 1`;
const nothing = () => {};
const wrong = 'other' as never;

test.each<[option: string, words: RegExp, call: (db: Database) => unknown]>([
  ['bigint', /'bigint'.*'number'.*'string'/, () => database(recorder(), { bigint: wrong })],
  ['format', /'csv'.*'text'.*'binary'/, (db) => collect(db.copyTo(query, { format: wrong }))],
  ['analyze', /true or false/, (db) => db.explain(query, { analyze: wrong })],
  [
    'isolation',
    /'read committed'.*'repeatable read'.*'serializable'/,
    (db) => db.transaction(nothing, { isolation: wrong }),
  ],
  ['settings', /strings, numbers and booleans/, (db) => db.transaction(nothing, { settings: { a: null as never } })],
])('a wrong `%s` is refused with what it takes', async (_option, words, call) => {
  const refused = async () => call(database(recorder()));
  await expect(refused).rejects.toMatchObject({ code: 'INVALID_VALUE', message: expect.stringMatching(words) });
});

test('`analyze` runs the statement in a transaction that is undone', async () => {
  const client = recorder.skipTransactions([{ 'QUERY PLAN': [{ Plan: {} }] }]);
  await database(client).explain(query, { analyze: true });
  expect(client.queries.map(({ text }) => text.split(' ')[0])).toEqual(['BEGIN', 'EXPLAIN', 'ROLLBACK']);
});
