import { sql } from 'sqlweave';
import { field, SearchError } from 'sqlweave/search';
import { recorder } from 'sqlweave/testing';
import { describe, expect, test } from 'vitest';
import { refusalOf } from './catalog.js';
import { searchOf } from './outcomes.js';

const search = searchOf({
  name: field.text('name', { sort: true }),
  code: field.custom('text', (code) => sql`code = ${code}`),
});

async function cursorAt(name: string | null) {
  const row = { sqlweave0: name, sqlweave1: '1' };
  return (await search.run(recorder([row, row]), search.parse('sort=name&limit=1'))).next;
}

/** Runs a search whose query the server refuses with `report`, which gets the parameter that holds `bad`. */
function runRefused(input: object, report: (parameter: string) => object) {
  const query = ({ values }: { values: unknown[] }) =>
    Promise.reject(report(`$${values.findIndex((value) => [value].flat().includes('bad')) + 1}`));
  return search.run({ query }, search.parse(input));
}

const issuesOf = async (...args: Parameters<typeof runRefused>) => (await refusalOf(() => runRefused(...args))).issues;

const unreadable = (parameter: string) => ({ code: '22P02', where: `unnamed portal parameter ${parameter} = '…'` });

describe('a value that the server cannot read', () => {
  const blamed = [{ path: 'code', code: 'INVALID_VALUE', message: expect.stringContaining('cannot hold') }];
  const late = { id: 1, code: [...'abcdefghijk', 'bad'] };

  test('is blamed on its filter', async () => {
    expect(await issuesOf(late, unreadable)).toEqual(blamed);
  });

  test("is blamed on its filter if the report is an error's cause", async () => {
    expect(
      await issuesOf(late, (parameter) => ({ code: '22003', cause: { where: `parameter ${parameter}` } })),
    ).toEqual(blamed);
  });

  test('is blamed on a filter in a group, by its whole key', async () => {
    expect(await issuesOf({ not: { name: ['a', 'bad'] } }, unreadable)).toMatchObject([{ path: 'not[name]' }]);
  });

  test('is blamed on its filter, not on a sound cursor', async () => {
    expect(await issuesOf({ code: 'bad', sort: 'name', after: await cursorAt(null) }, unreadable)).toEqual(blamed);
  });

  test.each(['after', 'before'])('is blamed on the cursor in %s', async (word) => {
    const input = { sort: 'name', [word]: await cursorAt('bad') };
    expect(await issuesOf(input, unreadable)).toMatchObject([{ path: word, code: 'INVALID_CURSOR' }]);
  });
});

test.each<[report: string, make: (parameter: string) => object]>([
  ['is not about data', (parameter) => ({ ...unreadable(parameter), code: '42883' })],
  ['names no parameter', () => ({ code: '22012' })],
  ['names a parameter that the query lacks', () => unreadable('$99')],
  [
    "names a function's parameter",
    (parameter) => ({ code: '22P02', where: `SQL function "f"\nparameter ${parameter}` }),
  ],
  [
    'only quotes a statement with a parameter',
    (parameter) => ({ code: '22P02', where: `SQL statement "select ${parameter}::int"` }),
  ],
])('the request is not blamed for an error that %s', async (_name, report) => {
  await expect(runRefused({ code: 'bad' }, report)).rejects.not.toBeInstanceOf(SearchError);
});
