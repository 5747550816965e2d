import { sql } from 'sqlweave';
import { field } from 'sqlweave/search';
import { expect, test } from 'vitest';
import { annotate } from '../../../src/core/internal.js';
import { outcomeOf, searchOf, whereOf } from '../outcomes.js';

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
  timestamp: 'timestamptz timestamp(3)_with_time_zone timestamp timestamp_without_time_zone',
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
  expect(whereOf(search, 'c=x')).toBe(`INVALID_VALUE c: Expected a valid ${type} value.`);
  expect(whereOf(search, 'c[contains]=1')).toContain('UNKNOWN_OPERATOR');
});

test.each([
  ['text', 'c=012', 'WHERE "c" = $1 -- [\'#12\']'],
  ['text', 'c=%00', 'INVALID_VALUE c: Text cannot hold a NUL character or half of a surrogate pair. Remove it.'],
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
    'c=2024-03-10T08:00Z',
    'INVALID_VALUE c: This field holds local times. Leave out the offset and the zone.',
  ],
  [
    'timestamp',
    'c=2024-03-10[Asia/Tokyo]',
    'INVALID_VALUE c: This field holds local times. Leave out the offset and the zone.',
  ],
  [
    'timestamp',
    'c[in]=2024-03-10,2024-03-12',
    'WHERE ("c" >= $1 AND "c" <= $2 AND "c" <@ ANY($3::tsrange[])) -- [\'2024-03-10T00:00:00Z\',\'2024-03-13T00:00:00Z\',[\'["2024-03-10T00:00:00Z","2024-03-11T00:00:00Z")\',\'["2024-03-12T00:00:00Z","2024-03-13T00:00:00Z")\']]',
  ],
])('on %s, %s', (type, input, outcome) => {
  expect(whereOf(searchBy(type), input)).toBe(outcome);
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

test.each([
  [
    'json',
    'INVALID_DEFINITION field.of(): a json column has no plain comparisons. Use field.json(), field.fullText() or field.custom().',
  ],
  [
    'jsonb[]',
    'INVALID_DEFINITION field.of(): a jsonb column has no plain comparisons. Use field.json(), field.fullText() or field.custom().',
  ],
  ['timestamptz[]', 'INVALID_DEFINITION field.of(): an array of timestamptz is not supported. Use field.custom().'],
  ['timestamp[]', 'INVALID_DEFINITION field.of(): an array of timestamp is not supported. Use field.custom().'],
  ['money[]', 'INVALID_DEFINITION field.of(): an array of money is not supported. Use field.custom().'],
])('a column of %s is refused', (type, refusal) => {
  expect(outcomeOf(() => searchBy(type))).toBe(refusal);
});

test('field.timestamp() refuses a column that has no zone', () => {
  expect(() => field.timestamp(columnOf('timestamptz'))).not.toThrow();
  for (const type of ['timestamp(3)', 'date']) {
    expect(outcomeOf(() => field.timestamp(columnOf(type)))).toBe(
      'INVALID_DEFINITION field.timestamp(): it is for a timestamptz, and this column has no zone. Use field.of().',
    );
  }
});

test.each(['startsWith', 'endsWith'])('what %s looks for need not be a whole value', (operator) => {
  expect(searchBy('text').parse({ c: { [operator]: 'x' } }).filters).toHaveLength(1);
});
