import { sql } from 'sqlweave';
import { field } from 'sqlweave/search';
import { expect, test } from 'vitest';
import { annotate } from '../../../src/core/internal.js';
import { expectRefusal, testRefusals } from '../../core/support.js';
import { expectIssue, searchOf, testIssues, whereOf } from '../outcomes.js';

/** A column whose type takes only digits, and sends them after a `#`. */
function columnOf(sqlType: string) {
  const decode = (text: string) => BigInt(text);
  return annotate(sql.id('c'), { type: { sqlType, nullable: true, encode: (value) => `#${value}`, decode } });
}
const searchBy = (sqlType: string) => searchOf({ c: field.of(columnOf(sqlType)) });

/** What a client is told of the field `c`. */
const faceOf = (search: ReturnType<typeof searchOf>) => search.openapi().filter(({ name }) => /^c\b/.test(name));

const KINDS = {
  integer: 'smallint int INTEGER bigint int2 int4 int8 serial smallserial bigserial',
  decimal: 'numeric numeric(10,_2) decimal real double_precision float4 float8',
  text: 'text citext varchar(20) char(2) character character_varying(20)',
  boolean: 'bool boolean',
  uuid: 'uuid',
  date: 'date',
  timestamp: 'timestamptz timestamp(3)_with_time_zone',
} as const;

test.each(Object.entries(KINDS))('the types of %s are filtered as that kind', (kind, types) => {
  const expected = faceOf(searchOf({ c: field[kind as keyof typeof KINDS]('c') }));
  for (const type of types.split(' ')) expect(faceOf(searchBy(type.replaceAll('_', ' '))), type).toEqual(expected);
});

const LOOKALIKES = ['int', 'real', 'text', 'bool', 'uuid', 'date', 'timestamp', 'timestamptz', 'json'].flatMap(
  (name) => [`${name}range`, `my${name}`],
);

test.each(LOOKALIKES)('a column of %s is judged and sent by its own type', (type) => {
  const search = searchBy(type);
  expect(whereOf(search, 'c= 012')).toBe(`WHERE "c" = $1 -- ['#12']`);
  expectIssue(() => search.parse('c=x'), 'INVALID_VALUE', 'c', type);
  expectIssue(() => search.parse('c[contains]=1'), 'UNKNOWN_OPERATOR', 'c[contains]');
});

test.each([
  ['text', 'c=012', 'WHERE "c" = $1 -- [\'#12\']'],
  ['text', 'c[contains]=x', 'WHERE "c" ILIKE $1 -- [\'%x%\']'],
  ['integer[]', 'c[has]=01', 'WHERE "c" @> $1 -- [[1]]'],
  [
    'timestamptz',
    'c=2024-03-10[Asia/Tokyo]',
    'WHERE ("c" >= $1 AND "c" < $2) -- [\'2024-03-09T15:00:00Z\',\'2024-03-10T15:00:00Z\']',
  ],
  ['timestamp with time zone', 'c=2024-03-10T08:00Z', 'WHERE "c" = $1 -- [\'2024-03-10T08:00:00Z\']'],
  [
    'timestamp',
    'c[in]=2024-03-10,2024-03-12',
    `WHERE ("c" >= $1 AND "c" < $2 AND width_bucket("c", $3) % 2 = 1) -- ['2024-03-10T00:00:00Z','2024-03-13T00:00:00Z',['2024-03-10T00:00:00Z','2024-03-11T00:00:00Z','2024-03-12T00:00:00Z','2024-03-13T00:00:00Z']]`,
  ],
])('a column of %s sends %s in its own form', (type, input, clause) => {
  expect(whereOf(searchBy(type), input)).toBe(clause);
});

test('spaces count in a text column alone', () => {
  expect([searchBy('text').parse('c=+1').filters, searchBy('money').parse('c=+1').filters]).toMatchObject([
    [{ values: [' 1'] }],
    [{ values: ['1'] }],
  ]);
});

test('a local time is in no zone', () => {
  const search = searchOf({ c: field.of(columnOf('timestamp')) }, { timeZone: 'Europe/Oslo' });
  expect(search.where(search.parse('c=2024-03-31T02:30')).values).toEqual(['2024-03-31T02:30:00Z']);
});

test('field.timestamp() refuses a column that has no zone', () => {
  expect(() => field.timestamp(columnOf('timestamptz'))).not.toThrow();
  for (const type of ['timestamp(3)', 'date']) {
    expectRefusal(
      () => field.timestamp(columnOf(type)),
      'INVALID_DEFINITION',
      'field.timestamp()',
      'zone',
      'field.of()',
    );
  }
});

test.each(['startsWith', 'endsWith'])('what %s looks for need not be a whole value', (operator) => {
  expect(searchBy('text').parse({ c: { [operator]: 'x' } }).filters).toHaveLength(1);
});

testIssues(searchBy('text'), 'INVALID_VALUE', [['NUL for a text column', 'c=%00', 'c', 'NUL']]);

testIssues(searchBy('timestamp'), 'INVALID_VALUE', [
  ['an offset for a column of local times', 'c=2024-03-10T08:00Z', 'c', 'local', 'offset'],
  ['a zone for a column of local times', 'c=2024-03-10[Asia/Tokyo]', 'c', 'local', 'zone'],
]);

testRefusals('INVALID_DEFINITION', [
  ['a fragment with no type', () => field.of(sql`c`), 'field.of()', 'type', 'field.text()'],
  ['a json column', () => searchBy('json'), 'field.of()', 'json column', 'field.json()'],
  ['an array of jsonb', () => searchBy('jsonb[]'), 'field.of()', 'jsonb', 'field.json()'],
  ['an array of timestamptz', () => searchBy('timestamptz[]'), 'array of timestamptz', 'field.custom()'],
  ['an array of timestamp', () => searchBy('timestamp[]'), /array of timestamp\b/, 'field.custom()'],
  ['an array of a type with no kind', () => searchBy('money[]'), 'array of money', 'field.custom()'],
]);
