import { sql } from 'sqlweave';
import { field, SearchError } from 'sqlweave/search';
import { recorder } from 'sqlweave/testing';
import { describe, expect, test } from 'vitest';
import { hash, HASH_LENGTH } from '../../../src/core/internal.js';
import { outcomeOf, searchOf } from '../outcomes.js';

const search = searchOf({
  name: field.text('name', { sort: true }),
  code: field.custom('text', (code) => sql`code = ${code}`),
  q: field.fullText('doc', { sort: true }),
});

async function pageAt(position: (string | null)[], input: object = { sort: 'name' }, rows = 2) {
  const row = Object.fromEntries(position.map((text, index) => [`sqlweave${index}`, text]));
  return search.run(recorder(Array(rows).fill(row)), search.parse({ limit: 1, ...input }));
}

const cursorAt = async (...args: Parameters<typeof pageAt>) => (await pageAt(...args)).next!;

test.each(['a', 'ab', 'Tromsø 💡', 'é?', '???>>>~~~', ''])('a cursor carries %j, in URL-safe letters', async (name) => {
  const after = await cursorAt([name, '1']);
  expect(after).toMatch(/^[\w-]+$/);
  expect(search.query(search.parse({ sort: 'name', after })).values).toContain(name);
});

/** A cursor whose hashes are right, with any position. */
async function forged(json: string, version = '1'): Promise<string> {
  const body =
    version + (await cursorAt(['a', '1'])).slice(1, 1 + HASH_LENGTH) + Buffer.from(json).toString('base64url');
  return body + hash(body);
}

test('a forged position is only a position', async () => {
  expect(search.parse({ sort: 'name', after: await forged('[null,"2"]') })).toHaveProperty('after');
});

test.each([['['], ['{}'], ['["a"]'], ['["a",2]'], ['["a",null]'], ['["\\u0000","2"]'], ['["a","2"]', '2']])(
  'a cursor forged from %s is refused',
  async (json, version?: string) => {
    const before = await forged(json, version);
    expect(outcomeOf(() => search.parse({ sort: 'name', before }))).toBe(
      'INVALID_CURSOR before: The cursor is cut short or changed. Send it as it was given, or start again without it.',
    );
  },
);

test('a relevance cursor is refused under other words', async () => {
  const after = await cursorAt(['0.5', '1'], { sort: 'q', q: 'lamp' });
  expect(search.query(search.parse({ sort: 'q', q: 'lamp', after })).text).not.toContain('IS NULL');
  expect(outcomeOf(() => search.parse({ sort: 'q', q: 'desk', after }))).toBe(
    'INVALID_CURSOR after: The cursor is from another sort. Keep the sort, or start again with no cursor.',
  );
});

test('a cursor is not blamed for a faulty sort', async () => {
  const after = await cursorAt(['a', '1']);
  expect(outcomeOf(() => search.parse({ sort: 'nmae', after }))).toMatch(/^INVALID_VALUE sort/);
  expect(outcomeOf(() => search.parse({ sort: 'nmae', after: 'x' }))).toMatch(/^INVALID_VALUE,INVALID_CURSOR /);
});

test('a key that is NULL in a row is reported', async () => {
  await expect(cursorAt(['a', null])).rejects.toThrow('Field `id`: it is NULL in a row, so paging would skip rows.');
});

test.each<[word: string, rows: number, next: boolean, previous: boolean]>([
  ['after', 0, false, false],
  ['after', 1, false, true],
  ['before', 1, true, false],
  ['before', 2, true, true],
])('a page %s a cursor, with %i rows found, has next: %s and previous: %s', async (word, rows, next, previous) => {
  const page = await pageAt(['a', '1'], { sort: 'name', [word]: await cursorAt(['a', '1']) }, rows);
  expect([page.next !== null, page.previous !== null]).toEqual([next, previous]);
});

test('only the helper columns are taken out of a row', async () => {
  const row = { sqlweave0: '1', sqlweavesort10: '1', sqlweave1x: 1, my_sqlweave1: 2 };
  expect((await search.run(recorder([row]), search.parse(''))).rows).toEqual([{ sqlweave1x: 1, my_sqlweave1: 2 }]);
});

test('a pool gets the page and its total at once', async () => {
  const events: string[] = [];
  async function query() {
    events.push('start');
    await null;
    events.push('end');
    return { rows: [] };
  }
  await search.run({ query, totalCount: 0 } as never, search.parse('count=true'));
  expect(events).toEqual(['start', 'start', 'end', 'end']);
});

describe('a value that the server cannot read', () => {
  /** The error of a search whose query the server refuses with `report`. It gets the parameter that holds `bad`. */
  async function errorOf(input: object, report: (parameter: string) => object) {
    const query = ({ values }: { values: unknown[] }) =>
      Promise.reject(report(`$${values.findIndex((value) => [value].flat().includes('bad')) + 1}`));
    const error = await search.run({ query }, search.parse(input)).catch((error) => error);
    return error instanceof SearchError ? error.message : 'not the request’s fault';
  }
  const unreadable = (parameter: string) => ({ code: '22P02', where: `unnamed portal parameter ${parameter} = '…'` });

  test('is blamed on its filter', async () => {
    const blamed = 'code: The field cannot hold this value. Check its form and its size.';
    const late = { id: 1, code: [...'abcdefghijk', 'bad'] };
    expect(await errorOf(late, unreadable)).toBe(blamed);
    expect(await errorOf(late, (parameter) => ({ code: '22003', cause: { where: `parameter ${parameter}` } }))).toBe(
      blamed,
    );
    expect(await errorOf({ not: { name: ['a', 'bad'] } }, unreadable)).toMatch(/^not\[name\]: /);
    expect(await errorOf({ code: 'bad', sort: 'name', after: await cursorAt([null, '1']) }, unreadable)).toBe(blamed);
  });

  test.each(['after', 'before'])('is blamed on the cursor in %s', async (word) => {
    const input = { sort: 'name', [word]: await cursorAt(['bad', '1']) };
    expect(await errorOf(input, unreadable)).toMatch(`${word}: The cursor`);
  });

  test.each<(parameter: string) => object>([
    (parameter) => ({ ...unreadable(parameter), code: '42883' }),
    () => ({ code: '22012' }),
    () => unreadable('$99'),
    (parameter) => ({ code: '22P02', where: `SQL function "f"\nparameter ${parameter}` }),
    (parameter) => ({ code: '22P02', where: `SQL statement "select ${parameter}::int"` }),
  ])('is not blamed on the request in report %#', async (report) => {
    expect(await errorOf({ code: 'bad' }, report)).toBe('not the request’s fault');
  });
});
