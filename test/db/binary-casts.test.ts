// A binary result sends its values as literals, which is right only if each use of a parameter has one type.
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';

const server = useDatabase();

test.each<[first: string, second: string, value: string, isCopied: boolean]>([
  [' :: int', ' :: int', '007', true],
  ['::numeric(3,1)', '::numeric(3,1)', '1.25', true],
  ['::numeric(3,1)', '::numeric(3,2)', '1.25', false],
  ['::numeric (3, 1)', '::numeric (3, 2)', '1.25', false],
  ['::varchar(10)', '::varchar(11)', 'abc', false],
  ['::text[]', '::text', '{"a"}', false],
  ['::timestamp  with time zone', '::timestamp  without time zone', '2024-01-01 00:00+05', false],
  ['::interval  day', '::interval  day', '1', false],
  ['::int/(1)', '::int/(2)', '4', true],
])('$1%s beside $1%s', async (first, second, value, isCopied) => {
  const texts: string[] = [];
  const db = database(server.pool, { onQuery: ({ text }) => void texts.push(text) });
  const query = sql.raw(`select $1${first} as a, $1${second} as b`, [value]);
  expect(await db.all(query, { binary: true })).toEqual(await db.all(query));
  expect(texts.some((text) => text.startsWith('COPY'))).toBe(isCopied);
});

test('a value whose literal has another type than its parameter is sent as a parameter', async () => {
  const db = database(server.pool);
  for (const value of [true, 1, null]) {
    const query = sql`select 1 as a, ${value} as b`;
    expect(await db.all(query, { binary: true })).toEqual(await db.all(query));
  }
});
