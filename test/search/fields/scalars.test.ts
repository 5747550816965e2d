import { field } from 'sqlweave/search';
import { describe, expect, test } from 'vitest';
import type { Words } from '../../core/support.js';
import { expectIssue, searchOf, spellingOf, whereOf } from '../outcomes.js';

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
  ['an integer loses its plus and its leading zeros', 'id', '+007', '7'],
  ['an integer zero loses its minus', 'id', '-0', '0'],
  ['an integer past 2^53 stays exact', 'id', '9007199254740993', '9007199254740993'],
  ['an integer may be the largest bigint', 'id', '+09223372036854775807', '9223372036854775807'],
  ['an integer may be the smallest bigint', 'id', '-9223372036854775808', '-9223372036854775808'],
  ['an integer may have 99 characters', 'id', `${'0'.repeat(98)}1`, '1'],
  ['a decimal loses its plus and its leading zeros, and keeps its scale', 'decimal', '+001.50', '1.50'],
  ['a decimal gains a zero before its point', 'decimal', '-.5', '-0.5'],
  ['a decimal loses a point at its end', 'decimal', '100.', '100'],
  ["a decimal's exponent is in lower case", 'decimal', '12E-10', '12e-10'],
  ["a decimal's exponent may have a plus", 'decimal', '1e+3', '1e+3'],
  ['a decimal may be as large as 1e38', 'decimal', '1e38', '1e38'],
  ['a decimal may be as near zero as 1e-37', 'decimal', '-1e-37', '-1e-37'],
  ['a decimal zero may have a large exponent', 'decimal', '0.0e999', '0.0e999'],
  ['a decimal may have 199 characters', 'decimal', `${'0'.repeat(198)}1`, '1'],
  ['a UUID is put in lower case', 'uuid', UUID.toUpperCase(), UUID],
  ['a UUID gains its hyphens', 'uuid', UUID.replaceAll('-', ''), UUID],
  ['a label is found in any letter case, and trimmed', 'size', ' small ', 'Small'],
  ['an exact label wins over one in another case', 'size', 'xl', 'xl'],
  ['a label that is exact once trimmed wins too', 'size', ' xl', 'xl'],
  ['a label with a space wins over the trimmed one', 'padded', ' a', ' a'],
  ['a label with a space is found without it', 'padded', 'B', 'b '],
  ['a full-text search may have 1,000 characters', 'words', 'a'.repeat(1000), 'a'.repeat(1000)],
  ['a full-text search may have 15 minus signs in a row', 'words', `${'- '.repeat(15)}a`, `${'- '.repeat(15)}a`],
  [
    'a letter or a digit ends a row of minus signs',
    'words',
    '-a'.repeat(20) + '-1'.repeat(20),
    '-a'.repeat(20) + '-1'.repeat(20),
  ],
  ...['0001-01-01', '2000-02-29', '2024-01-31', '2023-02-28', '9999-12-31'].map((day) => [
    `the day ${day} exists`,
    'date',
    day,
    day,
  ]),
  ['a time gains its T and its seconds', 'time', '2024-03-10 08:00', '2024-03-10T08:00:00'],
  [
    'a time is put in capitals, and keeps its fraction',
    'time',
    '2024-03-10t23:59:59.123456789z',
    '2024-03-10T23:59:59.123456789Z',
  ],
  ['a time may have a space before Z', 'time', '2024-03-10T08:00 Z', '2024-03-10T08:00:00Z'],
  ['a space before an offset is read as a plus', 'time', '2024-03-10T08:00 02', '2024-03-10T08:00:00+02:00'],
  ['an offset gains its colon', 'time', '2024-03-10T08:00 -0330', '2024-03-10T08:00:00-03:30'],
  ['an offset may reach 15:59', 'time', '2024-03-10T08:00+15:59', '2024-03-10T08:00:00+15:59'],
  ['a time with an offset loses its zone', 'time', '2024-03-10T08:00+01:00[Europe/Oslo]', '2024-03-10T08:00:00+01:00'],
  ['a day keeps its zone', 'time', '2024-03-10[UTC]', '2024-03-10[UTC]'],
])('%s', (_behaviour, name, value, tidy) => {
  expect(spell(name, value)).toBe(`${name}=${tidy}`);
});

describe.each<[what: string, name: string, refused: string[], words: Words]>([
  ['an integer that is not only digits', 'id', ['1 000', 'x1', '1x', '+', '1e3'], ['whole number']],
  [
    'an integer that is too large or too long',
    'id',
    ['9223372036854775808', '-9223372036854775809', `${'0'.repeat(99)}1`],
    ['64 bits'],
  ],
  [
    'a decimal that is malformed or too long',
    'decimal',
    ['.', '-', 'e5', 'x1', '1x', '1e', '1e1000', '1.2.3', `${'0'.repeat(199)}1`],
    ['number', 'point'],
  ],
  [
    'a decimal that is too large or too near zero',
    'decimal',
    ['1.1e38', '-1e39', '9e-38', '.1e-37', '1e-999'],
    ['1e-37', '1e38'],
  ],
  ['a word that only resembles a boolean', 'flag', ['truer', 'untrue', 'not', 'uno', 't'], ['true', 'false']],
  ['a malformed UUID', 'uuid', [`0${UUID}`, `${UUID}0`, UUID.replace('e', 'g')], ['UUID', '8-4-4-4-12']],
  ['text that the server cannot hold', 'text', ['\0'], ['NUL']],
  ['a value that fits two labels', 'size', ['Xl'], ['XL or xl']],
  ['a misspelt label', 'size', ['smal'], [/did you mean Small/i]],
  ['an unknown label', 'size', ['enormous'], ['Small, XL, xl']],
  ['a full-text search that is too long', 'words', ['a'.repeat(1001)], [/1,?000 characters/]],
  [
    'a full-text search with 16 minus signs in a row',
    'words',
    [`${'-'.repeat(16)}a`, `${'- ('.repeat(16)}a`],
    ['minus signs'],
  ],
  [
    'a malformed date',
    'date',
    ['12024-03-10', '2024-03-101', '24-3-10', '2024-03-10T08:00'],
    ['date', 'year-month-day'],
  ],
  [
    'a day that does not exist',
    'date',
    ['0000-01-01', '2024-00-10', '2024-13-10', '2024-01-00', '2024-04-31', '1900-02-29', '2024-12-32'],
    ['no such'],
  ],
  [
    'a time of day that does not exist',
    'time',
    ['2024-03-10T24:00', '2024-03-10T08:60', '2024-03-10T08:00:60'],
    ['no such'],
  ],
  [
    'a malformed time',
    'time',
    ['x2024-03-10', '2024-03-10x', '2024-03-10T08:00.5', '2024-03-10T08', '2024-03-10Z', '2024-03-10[]'],
    ['ISO 8601'],
  ],
  ['an offset that no place has', 'time', ['2024-03-10T08:00+16', '2024-03-10T08:00+01:60'], ['offset', 'UTC']],
  ['an unknown zone', 'time', ['2024-03-10[Mars/Base]', '2024-03-10[+01:00]', '2024-03-10T08:00Z[x y]'], ['IANA']],
  [
    'a local time that is skipped or repeated',
    'time',
    ['2024-03-31T02:30[Europe/Oslo]', '2024-10-27T02:30[Europe/Oslo]'],
    ['clocks', 'offset'],
  ],
])('%s', (_what, name, refused, words) => {
  test.each(refused.map((value) => [value.slice(0, 40), value]))('is refused, as in %j', (_shown, value) => {
    expectIssue(() => search.parse({ [name]: value }), 'INVALID_VALUE', name, ...words);
  });
});

test.each([
  [
    'id=9007199254740991&id=9007199254740993',
    'WHERE "id" = ANY($1::bigint[]) -- [[9007199254740991,\'9007199254740993\']]',
  ],
  ['id=1', 'WHERE "id" = $1::bigint -- [1]'],
  ['decimal[gt]=1.50', 'WHERE "decimal" > $1 -- [\'1.50\']'],
  ['flag=yes&flag=no', 'WHERE "flag" = ANY($1) -- [[true,false]]'],
  ['text[null]=no', 'WHERE NOT ("text" IS NULL)'],
  ['words=a&words=b', "WHERE \"words\" @@ (websearch_to_tsquery($1) || websearch_to_tsquery($2)) -- ['a','b']"],
])('%s is sent without loss', (input, clause) => {
  expect(whereOf(search, input)).toBe(clause);
});

test('an enum has no text operators', () => {
  expectIssue(
    () => search.parse('size[contains]=a'),
    'UNKNOWN_OPERATOR',
    'size[contains]',
    'eq, ne, lt, lte, gt, gte, in, notIn, null',
  );
});
