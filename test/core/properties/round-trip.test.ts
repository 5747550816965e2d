import fc from 'fast-check';
import { debugText, sql, type Fragment } from 'sqlweave';
import { expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { codeOf, scalarOf } from '../support.js';

const db = useDatabase();

const TRICKY = [
  "'",
  '"',
  '\\',
  '$1',
  '$$',
  '--',
  '/*',
  '*/',
  ';',
  '.',
  ',',
  '{',
  '}',
  '%',
  '\n',
  '\r',
  ' ',
  'NULL',
  'é',
  '😀',
];
const anyString = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 24, size: 'max' }),
  fc.string({ unit: fc.constantFrom(...TRICKY), maxLength: 40, size: 'max' }),
  fc.string({ unit: fc.constantFrom(...TRICKY, '\0', '\ud83d', '\ude00') }),
);

const isStorable = (text: string) => !text.includes('\0') && Buffer.from(text).toString() === text;
const inlined = (query: Fragment) => sql.raw(debugText(query));

test.each([
  ['a value', (text: string) => sql`select ${text}::text`],
  ['an array element', (text: string) => sql`select (${[text]}::text[])[1]`],
  ['a literal', (text: string) => sql`select ${sql.literal(text)}`],
  ['an inlined array element', (text: string) => inlined(sql`select (${[text]}::text[])[1]`)],
  ['a JSON string', (text: string) => sql`select ${sql.json(text)}`],
])('any string sent as %s comes back unchanged, or is refused', async (_name, select) => {
  await fc.assert(
    fc.asyncProperty(anyString, async (text) => {
      if (isStorable(text)) expect(await scalarOf(db.pool, select(text))).toBe(text);
      else expect(codeOf(() => select(text))).toBe('INVALID_VALUE');
    }),
    { numRuns: 300 },
  );
});

test('any string sent as a name comes back unchanged, or is refused', async () => {
  await fc.assert(
    fc.asyncProperty(anyString, async (name) => {
      if (isStorable(name) && name !== '' && Buffer.byteLength(name) <= 63) {
        const { fields } = await db.pool.query(sql`select ${1}::int as ${sql.id(name)}`);
        expect(fields.map((field) => field.name)).toEqual([name]);
      } else {
        expect(codeOf(() => sql.id(name))).toBe('INVALID_IDENTIFIER');
      }
    }),
    { numRuns: 300 },
  );
});
