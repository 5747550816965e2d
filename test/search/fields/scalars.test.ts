import { field } from 'sqlweave/search';
import { describe, expect, test } from 'vitest';
import { searchOf, spellingOf, whereOf } from '../outcomes.js';

const search = searchOf({
  text: field.text('text'),
  decimal: field.decimal('decimal'),
  flag: field.boolean('flag'),
  uuid: field.uuid('uuid'),
  date: field.date('date'),
  time: field.timestamp('time'),
  size: field.enum('size', ['Small', 'XL', 'xl']),
  padded: field.enum('padded', [' a', 'a', 'b ']),
  words: field.fullText('words'),
});
const spell = (name: string, value: string) => spellingOf(search, { [name]: value });
const UUID = '123e4567-e89b-12d3-a456-426614174000';

test.each([
  ['id', '+007', '7'],
  ['id', '-0', '0'],
  ['id', '9007199254740993', '9007199254740993'],
  ['id', '+09223372036854775807', '9223372036854775807'],
  ['id', '-9223372036854775808', '-9223372036854775808'],
  ['id', `${'0'.repeat(98)}1`, '1'],
  ['decimal', '+001.50', '1.50'],
  ['decimal', '-.5', '-0.5'],
  ['decimal', '100.', '100'],
  ['decimal', '12E-10', '12e-10'],
  ['decimal', '1e+3', '1e+3'],
  ['decimal', '1e38', '1e38'],
  ['decimal', '-1e-37', '-1e-37'],
  ['decimal', '0.0e999', '0.0e999'],
  ['decimal', `${'0'.repeat(198)}1`, '1'],
  ['uuid', UUID.toUpperCase(), UUID],
  ['uuid', UUID.replaceAll('-', ''), UUID],
  ['size', ' small ', 'Small'],
  ['size', 'xl', 'xl'],
  ['size', ' xl', 'xl'],
  ['padded', ' a', ' a'],
  ['padded', 'B', 'b '],
  ['words', 'a'.repeat(1000), 'a'.repeat(1000)],
  ['words', `${'- '.repeat(15)}a`, `${'- '.repeat(15)}a`],
  ['words', '-a'.repeat(20) + '-1'.repeat(20), '-a'.repeat(20) + '-1'.repeat(20)],
  ...['0001-01-01', '2000-02-29', '2024-01-31', '2023-02-28', '9999-12-31'].map((day) => ['date', day, day]),
  ['time', '2024-03-10 08:00', '2024-03-10T08:00:00'],
  ['time', '2024-03-10t23:59:59.123456789z', '2024-03-10T23:59:59.123456789Z'],
  ['time', '2024-03-10T08:00 Z', '2024-03-10T08:00:00Z'],
  ['time', '2024-03-10T08:00 02', '2024-03-10T08:00:00+02:00'],
  ['time', '2024-03-10T08:00 -0330', '2024-03-10T08:00:00-03:30'],
  ['time', '2024-03-10T08:00+15:59', '2024-03-10T08:00:00+15:59'],
  ['time', '2024-03-10T08:00+01:00[Europe/Oslo]', '2024-03-10T08:00:00+01:00'],
  ['time', '2024-03-10[UTC]', '2024-03-10[UTC]'],
])('%s reads value %# in its tidy spelling', (name, value, tidy) => {
  expect(spell(name, value)).toBe(`${name}=${tidy}`);
});

describe.each<[name: string, refused: string[], message: string]>([
  [
    'id',
    ['1 000', 'x1', '1x', '+', '1e3'],
    'INVALID_VALUE id: Expected a whole number, such as 42, with no separators.',
  ],
  [
    'id',
    ['9223372036854775808', '-9223372036854775809', `${'0'.repeat(99)}1`],
    'INVALID_VALUE id: The number is too large. Use one that fits in 64 bits.',
  ],
  [
    'decimal',
    ['.', '-', 'e5', 'x1', '1x', '1e', '1e1000', '1.2.3', `${'0'.repeat(199)}1`],
    'INVALID_VALUE decimal: Expected a number, such as 1.5, with a point and no separators.',
  ],
  [
    'decimal',
    ['1.1e38', '-1e39', '9e-38', '.1e-37', '1e-999'],
    'INVALID_VALUE decimal: The number is too large or too near zero. Keep its size between 1e-37 and 1e38.',
  ],
  ['flag', ['truer', 'untrue', 'not', 'uno', 't'], 'INVALID_VALUE flag: Expected true or false.'],
  [
    'uuid',
    [`0${UUID}`, `${UUID}0`, UUID.replace('e', 'g')],
    'INVALID_VALUE uuid: Expected a UUID: 32 hexadecimal digits, in groups of 8-4-4-4-12.',
  ],
  ['text', ['\0'], 'INVALID_VALUE text: Text cannot hold a NUL character or half of a surrogate pair. Remove it.'],
  ['size', ['Xl'], 'INVALID_VALUE size: Write XL or xl exactly.'],
  ['size', ['smal'], 'INVALID_VALUE size: Not a known value. Did you mean Small?'],
  ['size', ['enormous'], 'INVALID_VALUE size: Not a known value. Use one of: Small, XL, xl.'],
  ['words', ['a'.repeat(1001)], 'INVALID_VALUE words: The search is too long. Keep it to 1000 characters.'],
  [
    'words',
    [`${'-'.repeat(16)}a`, `${'- ('.repeat(16)}a`],
    'INVALID_VALUE words: The search has too many minus signs in a row. Remove them.',
  ],
  [
    'date',
    ['12024-03-10', '2024-03-101', '2024-3-10', '2024-03-10T08:00'],
    'INVALID_VALUE date: Expected a date as year-month-day, such as 2024-03-10.',
  ],
  [
    'date',
    ['0000-01-01', '2024-00-10', '2024-13-10', '2024-01-00', '2024-04-31', '1900-02-29', '2024-12-32'],
    'INVALID_VALUE date: There is no such day or time. Check the order: year-month-day.',
  ],
  [
    'time',
    ['2024-03-10T24:00', '2024-03-10T08:60', '2024-03-10T08:00:60'],
    'INVALID_VALUE time: There is no such day or time. Check the order: year-month-day.',
  ],
  [
    'time',
    ['x2024-03-10', '2024-03-10x', '2024-03-10T08:00.5', '2024-03-10T08', '2024-03-10Z', '2024-03-10[]'],
    'INVALID_VALUE time: Expected a day or a time in ISO 8601, such as 2024-03-10 or 2024-03-10T08:00:00Z.',
  ],
  [
    'time',
    ['2024-03-10T08:00+16', '2024-03-10T08:00+01:60'],
    'INVALID_VALUE time: No place has this offset from UTC. Check it.',
  ],
  [
    'time',
    ['2024-03-10[Mars/Base]', '2024-03-10[+01:00]', '2024-03-10T08:00Z[x y]'],
    'INVALID_VALUE time: Expected an IANA zone, such as Europe/Oslo.',
  ],
  [
    'time',
    ['2024-03-31T02:30[Europe/Oslo]', '2024-10-27T02:30[Europe/Oslo]'],
    'INVALID_VALUE time: The clocks change then, so this local time is skipped or repeated. Add its offset, such as +01:00.',
  ],
])('%s, refusal %#', (name, refused, message) => {
  test.each(refused)('of value %# says why', (value) => expect(spell(name, value)).toBe(message));
});

test.each([
  [
    'id=9007199254740991&id=9007199254740993',
    'WHERE "id" = ANY($1::bigint[]) -- [[9007199254740991,\'9007199254740993\']]',
  ],
  ['id=1', 'WHERE "id" = $1::bigint -- [1]'],
  ['decimal[gt]=1.50', 'WHERE "decimal" > $1 -- [\'1.50\']'],
  ['flag=yes&flag=no', 'WHERE "flag" = ANY($1) -- [[true,false]]'],
  [
    'size[contains]=a',
    'UNKNOWN_OPERATOR size[contains]: This field lacks that operator. Use one of: eq, ne, lt, lte, gt, gte, in, notIn, null.',
  ],
  ['text[null]=no', 'WHERE NOT ("text" IS NULL)'],
  ['words=a&words=b', "WHERE \"words\" @@ (websearch_to_tsquery($1) || websearch_to_tsquery($2)) -- ['a','b']"],
])('%s is sent without loss', (input, clause) => {
  expect(whereOf(search, input)).toBe(clause);
});

test.each<[list: string, items: string[]]>([
  ['a', ['a']],
  [',a,, ,b c, d', ['a', 'b c', ' d']],
  ['  "a,b"  ,"",c', ['a,b', '', 'c']],
  ['"say ""hi""","""",a"b', ['say "hi"', '"', 'a"b']],
  ['" ", "a" ', [' ', 'a']],
])('the list %j holds %j, and is written back so', (list, items) => {
  const request = search.parse({ text: { in: list } });
  expect(request.filters).toEqual([{ kind: 'field', field: 'text', operator: 'in', values: items }]);
  expect(search.parse(search.stringify(request))).toEqual(request);
});

test.each(['"a', 'a,"', '"a"b', '"a" b,c', '"a""'])('the list %j is refused', (list) => {
  expect(spell('text[in]', list)).toBe(
    'INVALID_VALUE text[in]: A quoted item must end in a quote before the next comma. Write a quote inside it twice.',
  );
});
