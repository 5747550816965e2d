import { sql } from 'sqlweave';
import { field } from 'sqlweave/search';
import { recorder } from 'sqlweave/testing';
import { expect, test } from 'vitest';
import { hash, HASH_LENGTH } from '../../../src/core/internal.js';
import { refusalOf } from '../catalog.js';
import { expectIssue, searchOf } from '../outcomes.js';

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
    expectIssue(() => search.parse({ sort: 'name', before }), 'INVALID_CURSOR', 'before', 'changed');
  },
);

test('a relevance cursor is refused under other words', async () => {
  const after = await cursorAt(['0.5', '1'], { sort: 'q', q: 'lamp' });
  expect(search.query(search.parse({ sort: 'q', q: 'lamp', after })).text).not.toContain('IS NULL');
  expectIssue(() => search.parse({ sort: 'q', q: 'desk', after }), 'INVALID_CURSOR', 'after', 'another sort');
});

test('a cursor is not blamed for a faulty sort', async () => {
  const after = await cursorAt(['a', '1']);
  expectIssue(() => search.parse({ sort: 'nmae', after }), 'INVALID_VALUE', 'sort');
  const { issues } = await refusalOf(() => search.parse({ sort: 'nmae', after: 'x' }));
  expect(issues.map(({ code }) => code)).toEqual(['INVALID_VALUE', 'INVALID_CURSOR']);
});

test('a key that is NULL in a row is reported', async () => {
  await expect(cursorAt(['a', null])).rejects.toMatchObject({
    code: 'INVALID_DEFINITION',
    message: expect.stringMatching(/`id`.*NULL/),
  });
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
