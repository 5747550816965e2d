const TIMES = ['2020-02-29', 'infinity', '-infinity'];
const FLOATS = ['0', '1', '-1.5', 'NaN', 'Infinity'];
const INTEGERS = ['0', '1', '-1', '7'];
const TEXTS = ['', 'a', 'month', 'UTC', 'hex', '(x)?', '1'];
const JSONS = ['null', '1', 'true', '"a"', '[]', '[null]', '{}', '{"a": null}'];

/** Values that are empty, infinite or otherwise likely to make a function give NULL, by the names of their types. */
export const EDGES: Readonly<Record<string, readonly string[]>> = {
  bool: ['t', 'f'],
  int2: INTEGERS,
  int4: INTEGERS,
  int8: INTEGERS,
  numeric: FLOATS,
  float4: FLOATS,
  float8: FLOATS,
  money: ['0', '1'],
  text: TEXTS,
  varchar: TEXTS,
  bpchar: TEXTS,
  name: ['', 'a'],
  bytea: ['', 'a'],
  bit: ['0', '1'],
  varbit: ['', '1'],
  date: TIMES,
  timestamp: TIMES,
  timestamptz: TIMES,
  time: ['00:00', '24:00'],
  timetz: ['00:00+00'],
  interval: ['0', '1 day', '-1 mon', 'infinity'],
  json: JSONS,
  jsonb: JSONS,
  jsonpath: ['$', 'strict $.a', '$.a > 1'],
  uuid: ['00000000-0000-0000-0000-000000000000'],
  inet: ['0.0.0.0/0', '::1'],
  cidr: ['0.0.0.0/0'],
  macaddr: ['00:00:00:00:00:00'],
  tsvector: ['', 'a', 'a:1'],
  tsquery: ['', 'a', '!a'],
  regconfig: ['english'],
  regclass: ['counter'],
  xid: ['0'],
  point: ['(0,0)', '(1,NaN)'],
  line: ['{1,0,0}', '{1,0,1}'],
  lseg: ['(0,0),(0,0)', '(1,1),(2,2)'],
  box: ['(0,0),(0,0)', '(1,1),(2,2)'],
  path: ['[(0,0)]', '((0,0),(1,1),(1,0))'],
  polygon: ['(0,0)', '(0,0),(1,1),(1,0)'],
  circle: ['(0,0),0'],
  int4range: ['empty', '(,)', '[1,2)'],
  int4multirange: ['{}', '{(,)}', '{[1,2)}'],
  _int4: ['{}', '{NULL}', '{1}', '{{1}}'],
  _text: ['{}', '{NULL}', '{a}', '{a,b}'],
  _float4: ['{1,1,1,1}'],
  mood: ['sad'],
  pair: ['(,)', '(1,1)'],
  clock: ['00:00'],
};

/** The type that stands for each that takes many. */
export const STAND_INS: Readonly<Record<string, string>> = {
  any: 'text',
  anyelement: 'int4',
  anynonarray: 'int4',
  anycompatible: 'int4',
  anyarray: '_int4',
  anycompatiblearray: '_int4',
  anyrange: 'int4range',
  anymultirange: 'int4multirange',
  anyenum: 'mood',
  record: 'pair',
};

export const MAX_ARGUMENTS = 7;

const columns = Object.keys(EDGES).flatMap((type) =>
  Array.from({ length: MAX_ARGUMENTS }, (_, index) => `${type}_${index} ${type}`),
);

export const SCHEMA = `
  create type mood as enum ('sad');
  create type pair as (one int, other int);
  create domain clock as time;
  create sequence counter;
  create table required (id int primary key, ${columns.map((column) => `${column} not null`).join(', ')});
  create table nullable (id int primary key, ${columns.join(', ')});`;
