// What is passed to a function: a column of each type, holding edge values, or a plain value.
import * as fn from 'sqlweave/fn';
import { t } from 'sqlweave/typed';
import { isRealServer } from '../../support/database.js';

export type Family =
  | 'whole'
  | 'decimal'
  | 'float'
  | 'money'
  | 'text'
  | 'date'
  | 'timestamp'
  | 'instant'
  | 'time'
  | 'timetz'
  | 'interval'
  | 'json'
  | 'range'
  | 'array'
  | 'other';

export interface Operand {
  /** How a failure names it. */
  readonly name: string;
  /** The type that the server has for it. For a domain, the type under it. */
  readonly sql: string;
  readonly family: Family;
  /** Its type to TypeScript: a `typeof`, `Date`, `Uint8Array` or `Json`, or one of those and `[]`. */
  readonly js: string;
  /** The server's text of each value, ascending if the type has an order. An array is JSON of its elements' texts. */
  readonly values: readonly (string | null)[];
  /** Of an array or a range. */
  readonly element?: Operand;
  /** Its declaration with `t`. */
  readonly declared: any;
  /** The column's type and values, where they are not `sql` and `values`. */
  readonly stored?: { readonly sql: string; readonly values?: readonly (string | null)[] };
  /** An aggregate, of one row at a time, whose result is passed in place of the column. */
  readonly through?: (column: any) => unknown;
  /** The library can't know what is under a domain. */
  readonly isDomain?: boolean;
  /** It is no column but this JavaScript value. */
  readonly plain?: { readonly value: unknown };
}

/** One value of an operand. */
export interface Cell {
  readonly of: Operand;
  readonly text: string;
}

function column(sql: string, family: Family, js: string, declared: unknown, values: string[] | string): Operand {
  const list = typeof values === 'string' ? values.split('|') : values;
  return { name: sql, sql, family, js, declared, values: [...list, null] };
}

const string = (sql: string, family: Family, declared: unknown, values: string[] | string): Operand =>
  column(sql, family, 'string', declared, values);

const custom = (sqlType: string) => t.custom({ sqlType });

export const smallint = column('smallint', 'whole', 'number', t.smallint(), '-32768|-7|0|2|32767');
export const integer = column('integer', 'whole', 'number', t.integer(), '-2147483648|-1|0|2|7|16777217|2147483647');
export const bigint = column('bigint', 'whole', 'bigint', t.bigint(), [
  '-9223372036854775808',
  ...['-7', '0', '2'],
  '9007199254740993',
  '9223372036854775807',
]);
export const real = column('real', 'float', 'number', t.real(), '-2.5|0|0.1|2|123456.78|1.6777216e+07|3.4028235e+38');
export const double = column('double precision', 'float', 'number', t.doublePrecision(), [
  ...['-2.5', '0', '0.1', '0.49999999999999994', '2', '1700000000.999999'],
  ...['9.007199254740994e+15', '1.7976931348623157e+308', 'Infinity'],
]);
export const numeric = string('numeric', 'decimal', t.numeric(), [
  ...['-2.5', '0', '0.1', '1.005', '2.00'],
  ...['9007199254740993', '12345678901234567890.50', 'Infinity'],
]);
export const sizedNumeric = string('numeric(5,2)', 'decimal', t.numeric({ precision: 5, scale: 2 }), '-0.50|999.99');
export const money = string('money', 'money', t.money(), '-$2.50|$0.00|$0.07|$1,234.56');

export const text = string('text', 'text', t.text(), ['', ' a b ', 'Ab,c', 'a😀b', 'ab', 'ab ', "it's \\ LONG"]);
export const varchar = string('varchar(5)', 'text', t.varchar({ length: 5 }), ['', 'Ab,c', 'ab', 'ab ']);
export const char = string('char(5)', 'text', t.char({ length: 5 }), ['     ', 'Ab,c ', 'ab   ']);
export const citext = string('citext', 'text', t.citext(), ['', 'AB', 'Ab,c', 'b']);

export const date = string('date', 'date', t.date(), [
  ...['-infinity', '0044-03-15 BC', '2018-11-04', '2021-01-03', '2024-01-31'],
  ...['2024-02-29', '2024-03-10', '9999-12-31', 'infinity'],
]);
export const timestamp = string('timestamp', 'timestamp', t.timestamp(), [
  ...['0044-03-15 12:00:00 BC', '1969-12-31 23:59:59.999999', '2024-01-31 23:30:00', '2024-03-10 00:00:00'],
  ...['2024-03-10 02:30:00', '2024-11-03 01:30:00.5', 'infinity'],
]);
export const timestamptz = column('timestamptz', 'instant', 'Date', t.timestamptz(), [
  ...['0044-03-15 12:00:00+00 BC', '1969-12-31 23:59:59.999+00', '2024-01-31 23:30:00+00', '2024-03-09 10:30:00+00'],
  ...['2024-11-03 08:30:00+00', '2024-11-03 09:30:00+00', 'infinity'],
]);
export const timestamptzText: Operand = {
  ...string('timestamptz', 'instant', t.timestamptz().asText(), [
    ...['-infinity', '2023-11-14 22:13:20.999999+00', '2024-03-01 03:00:00+00', '2024-03-10 10:30:00+00'],
  ]),
  name: 'timestamptz.asText()',
};
export const time = string('time', 'time', t.time(), '00:00:00|12:30:45.5|23:59:59.999999');
export const timetz = string('timetz', 'timetz', custom('timetz'), '12:30:45.5+02|23:00:00-08');
export const interval = string('interval', 'interval', t.interval(), [
  ...['-1 days +02:00:00', '00:00:00', '00:00:00.000001', '1 day', '25:30:00', '1 mon'],
  '1 year 2 mons 3 days 04:05:06.5',
]);

export const json = column('json', 'json', 'Json', t.json(), ['null', '[1, "a"]', '{"a": {"b": null}, "c": 1.5}']);
export const jsonb = column('jsonb', 'json', 'Json', t.jsonb(), [
  ...['[]', 'null', '"a"', '1.5', '[1, "a", null]', '{}', '{"a": [1, 2], "b": null}'],
]);

const range = (sql: string, element: Operand, declared: unknown, values: string): Operand => ({
  ...string(sql, 'range', declared, values),
  element,
});

export const int4range = range('int4range', integer, t.int4range(), 'empty|(,2)|[0,3)|[2,7)|[8,)');
export const int8range = range('int8range', bigint, t.int8range(), 'empty|[-7,2)|[2,9007199254740993)');
export const numrange = range('numrange', numeric, t.numrange(), 'empty|(,0.1]|(0.1,2.00)|[2.00,123456.79]');
export const daterange = range('daterange', date, t.daterange(), 'empty|[2024-01-31,2024-03-10)|[2024-03-10,)');
export const tsrange = range(
  'tsrange',
  timestamp,
  t.tsrange(),
  'empty|["2024-01-31 23:30:00","2024-03-10 00:00:00"]|("2024-03-10 00:00:00",infinity)',
);
export const tstzrange = range(
  'tstzrange',
  timestamptzText,
  t.tstzrange(),
  'empty|["2024-01-31 23:30:00+00","2024-03-10 05:00:00+00")|["2024-03-10 05:00:00+00",)',
);
export const multirange = range('int4multirange', integer, custom('int4multirange'), '{}|{[0,2),[7,8)}|{[2,7)}');

export const boolean = column('boolean', 'other', 'boolean', t.boolean(), 'f|t');
export const bytea = column('bytea', 'other', 'Uint8Array', t.bytea(), '\\x|\\x00ff');
export const uuid = string('uuid', 'other', t.uuid(), [
  '00000000-0000-0000-0000-000000000000',
  'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11',
]);
export const mood = string('mood', 'other', t.enum('mood', ['sad', 'Ok']), 'sad|Ok');
export const tsvector = string('tsvector', 'other', t.tsvector(), ['', "'cat':2 'fat':1"]);
export const tsquery = string('tsquery', 'other', custom('tsquery'), ["'fat'"]);
export const inet = string('inet', 'other', t.inet(), '10.0.0.0/8|10.0.0.1|192.168.0.1');
export const point = string('point', 'other', t.point(), '(1.5,2)|(9,9)');
export const box = string('box', 'other', t.box(), '(1,1),(0,0)|(3,3),(0,0)|(9,9),(5,5)');

export function arrayOf(element: Operand, ...arrays: (string | null)[][]): Operand {
  const values = arrays.map((each) => JSON.stringify(each));
  return { ...column(`${element.sql}[]`, 'array', `${element.js}[]`, element.declared.array(), values), element };
}

export const integers = arrayOf(integer, [], ['2', '7', '2'], ['16777217', null]);
export const texts = arrayOf(text, [], ['', 'a b', 'NULL'], ['ab', null]);
const ARRAYS = [
  integers,
  arrayOf(bigint, ['2', '9007199254740993']),
  arrayOf(real, ['0.1', '123456.78']),
  arrayOf(double, ['0.1', '2']),
  arrayOf(numeric, ['0.1', '12345678901234567890.50']),
  texts,
  arrayOf(varchar, ['ab', 'ab ']),
  arrayOf(date, ['2024-03-10', 'infinity']),
  arrayOf(timestamp, ['2024-03-10 00:00:00', '2024-03-10 02:30:00']),
  arrayOf(timestamptz, ['2024-11-03 08:30:00+00']),
  arrayOf(mood, ['sad', 'Ok']),
  arrayOf(jsonb, ['[1, "a", null]', '{}']),
];

function domain(name: string, base: Operand, values: string): Operand {
  const declared = custom(name);
  return { ...string(base.sql, base.family, declared, values), name, stored: { sql: name }, isDomain: true };
}

const DOMAINS = [
  domain('label', text, 'Ab,c|ab '),
  domain('amount', numeric, '-2.5|0.1|7'),
  domain('birthday', date, '2024-01-31|2024-03-10'),
];

/** The server widens these results, though their JavaScript type stays. */
function result(name: string, of: Operand, sql: string, through: Operand['through'], values: string): Operand {
  const family = name.startsWith('avg') ? 'decimal' : 'whole';
  return { ...column(sql, family, of.js, of.declared, values), name, stored: { sql: of.sql }, through };
}

const RESULTS: Operand[] = [
  {
    ...result('count()', integer, 'bigint', fn.count, ''),
    values: ['0', '1'],
    stored: { sql: 'integer', values: [null, '5'] },
  },
  result('sum(integer)', integer, 'bigint', fn.sum, '-7|2|2147483647'),
  result('sum(bigint)', bigint, 'numeric', fn.sum, '-7|2|9007199254740993'),
  result('avg(integer)', integer, 'numeric', fn.avg, '-7|2'),
];

export const TYPES_SQL = `
  ${isRealServer ? 'CREATE EXTENSION citext;' : ''}
  CREATE TYPE mood AS ENUM ('sad', 'Ok');
  ${DOMAINS.map(({ name, sql }) => `CREATE DOMAIN ${name} AS ${sql};`).join('\n')}`;

/** PGlite has no `citext`. */
export const COLUMNS: readonly Operand[] = [
  ...[smallint, integer, bigint, real, double, numeric, sizedNumeric, money, text, varchar, char],
  ...(isRealServer ? [citext] : []),
  ...[date, timestamp, timestamptz, timestamptzText, time, timetz, interval, json, jsonb],
  ...[int4range, int8range, numrange, daterange, tsrange, tstzrange, multirange],
  ...[boolean, bytea, uuid, mood, tsvector, tsquery, inet, point, box],
  ...ARRAYS,
  ...DOMAINS,
  ...RESULTS,
];

/** The columns that a parameter of these TypeScript types accepts. */
export const columnsOf = (...types: string[]): Operand[] => COLUMNS.filter(({ js }) => types.includes(js));

/** A column of the same type, with other values. */
export function holding(operand: Operand, ...values: string[]): Operand {
  if (operand.sql === varchar.sql && values.some((value) => value.length > 5))
    return holding(string('varchar', 'text', t.varchar(), []), ...values);
  if (operand.sql !== char.sql) return { ...operand, values: [...values, null] };
  const length = Math.max(5, ...values.map((value) => value.length));
  const padded = values.map((value) => value + ' '.repeat(length - [...value].length));
  return string(`char(${length})`, 'text', t.char({ length }), padded);
}

export const is = (operand: Operand, ...families: Family[]): boolean => families.includes(operand.family);
export const isNumber = (operand: Operand): boolean => is(operand, 'whole', 'decimal', 'float');
export const isChar = ({ sql }: Operand): boolean => sql.startsWith('char');
export const isOneOf = (operand: Operand, ...types: Operand[]): boolean => types.some(({ sql }) => sql === operand.sql);
