import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkSchema, generate } from 'sqlweave/codegen';
import { database } from 'sqlweave/db';
import { repository } from 'sqlweave/entity';
import { expect, inject, test } from 'vitest';
import { useDatabase } from '../support/database.js';

const server = useDatabase(`
  create domain cents as bigint;
  create table events (
    id bigserial primary key, big bigint, cost cents, rate numeric(5, 2) default 1.5, doc jsonb, other jsonb,
    at timestamp(6) not null default '2024-01-01', times timestamp[], exact timestamptz
  );
  create function later(at timestamp) returns timestamp language sql as $$ select at + interval '1 day' $$`);

const types = {
  int8: 'number',
  'events.big': 'string',
  cents: 'string',
  numeric: 'number',
  timestamp: 'Date',
  'timestamp with time zone': 'string',
  'public.events.doc': './shapes.js#Doc',
  'events.other': './other.js#Doc',
};

test("a column's own key comes before its domain's, and that before its type's", async () => {
  const source = await generate(server.pool, { types });
  const file = join(mkdtempSync(join(inject('buildDirectory'), 'types-')), 'schema.ts');
  writeFileSync(file, source);
  const { events, later } = await import(file);
  const db = database(server.pool);
  const at = new Date('2024-01-01Z');
  const row = { big: '9007199254740993', cost: '5', doc: { a: 1 }, other: null, times: [at] };
  expect(await (repository(db, events) as any).insert({ ...row, exact: '2024-01-01 00:00:00.000001Z' })).toEqual({
    ...{ ...row, id: 1, rate: 1.5, at },
    exact: expect.stringContaining('.000001'),
  });
  expect(await db.value(later({ at }))).toEqual(new Date('2024-01-02Z'));
  expect(await checkSchema(server.pool, [events])).toEqual([]);
  expect(source).toContain("import type { Doc } from './shapes.js';");
  expect(source).toMatch(/import type \{ Doc as (\w+) \} from '.\/other.js';[^]*other: t.jsonb\(\).as<\1>\(\)/);
});

test('a path stays text', async () => {
  expect(await generate(server.pool, { types: { jsonb: "./a';b.js#Doc" } })).toContain(String.raw`from './a\';b.js';`);
});

test.each([
  [{ 'events.nope': 'string' }, 'NOTHING_TO_GENERATE', /no column has/],
  [{ bigint: 'Number' }, 'INVALID_VALUE', /Pass number, string, Date/],
  [{ jsonb: './a.js#not a name' }, 'INVALID_VALUE', /Pass number, string, Date/],
  [{ 'events.doc': 'Date' }, 'INVALID_VALUE', /can't be read as a Date/],
])('%j is refused', async (given, code, message) => {
  await expect(generate(server.pool, { types: given })).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});
