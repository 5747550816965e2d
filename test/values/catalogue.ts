// The types and their edge values. A new entry goes through every way in and out, and so does an array of it.
import { t } from 'sqlweave/typed';
import { arrayText, type Shape, type Text } from './shapes.js';

export interface Kind {
  /** Names it in a failure. */
  readonly label: string;
  /** Its type in DDL. */
  readonly sql: string;
  /** Its column, as declared by hand. */
  readonly hand: any;
  /** Its JavaScript value by hand, by `generate`, and through `db` with no declaration. */
  readonly shapes: { readonly hand: Shape; readonly generated?: Shape; readonly untyped: Shape };
  /** Texts that the column takes. The first is what a cut would make of the first refused one. */
  readonly values: readonly Text[];
  /** Texts that it refuses. A condition or an argument may still take them. */
  readonly refused: readonly Text[];
  /** Texts that it takes, but that only a string can say. Under another shape they are only read. */
  readonly stored: readonly string[];
  /** Set for an array. */
  readonly element?: Kind;
  /** Another type that would take its values, for an overload. */
  readonly rival: string;
  readonly delimiter: string;
  /** It has no order, so it is no key. */
  readonly unordered: boolean;
  /** Its text depends on the session's settings. */
  readonly varies: boolean;
  /** What a comparison may cast its parameter to: the server can't infer the type, or a wider one loses nothing. */
  readonly comparedAs?: string;
  /** In `FROM`, a function that returns it gives its fields as columns. */
  readonly isComposite: boolean;
  /** Its own encoder gets each element of an array, even one that is an array. */
  readonly hasCodec?: boolean;
}

type Details = Partial<Omit<Kind, 'shapes' | 'values'>> & { shape?: Shape };

/** The types that are not built in. */
export const TYPES_SQL = String.raw`
  create extension citext;
  create type mood as enum ('calm', '', 'NULL', 'a,b', '{x}', 'it''s "so"', 'back\slash', ' padded ', 'Calm', '1', 'é😀');
  create schema "Odd schema";
  create type "Odd schema"."Size (2)[]" as enum ('s', 'm');
  create type pair as (code varchar(5), amount bigint);
  create type stamped as (at timestamptz, day date, tags text[], inner_pair pair);
  create type float_range as range (subtype = float8);
  create type text_range as range (subtype = text);
  create domain code as varchar(5);
  create domain loud_code as code check (value = upper(value));
  create domain padded as char(3);
  create domain nibble as bit(4);
  create domain few_bits as varbit(4);
  create domain price as numeric(5, 2);
  create domain positive as integer check (value > 0);
  create domain required as text not null;
  create domain big_id as bigint;
  create domain ratio as double precision;
  create domain flag as boolean;
  create domain blob as bytea;
  create domain document as jsonb;
  create domain moment as timestamptz(0);
  create domain birthday as date;
  create domain frame as box;
  create domain email as citext check (value like '%@%');
  create domain feeling as mood;
  create domain checked_pair as pair check ((value).amount > 0);
  create domain codes as varchar(5)[];
  create domain few_numbers as integer[] check (cardinality(value) < 3);
  create domain "Odd schema"."varchar" as varchar(5)`;

const custom = (sqlType: string) => t.custom({ sqlType });
const list = (of: Shape): Shape => ({ of, delimiter: ',' });

/** With no `hand`, it is a `t.custom()` with no codec. */
function kind(sql: string, values: readonly string[], { shape = 'string', ...details }: Details = {}): Kind {
  return {
    label: sql,
    sql,
    hand: custom(sql),
    shapes: { hand: details.hand ? shape : 'string', generated: shape, untyped: shape },
    values: details.refused?.includes(null) ? values : [...values, null],
    refused: [],
    stored: [],
    rival: sql === 'text' ? 'varchar' : 'text',
    delimiter: ',',
    unordered: false,
    varies: false,
    isComposite: false,
    ...details,
  };
}

const AWKWARD = ['a', '', ' a ', 'NULL', `it's "so"`, 'back\\slash\\', '{a,b}', '(;)', '$1', 'é😀\n\t', '1e3'];
const CODES = ['SAVE1', '', 'ab ', 'SAVE1   ', 'NULL', '"\\{,}', '😀😀😀😀😀'];
const FLOATS = ['1.5', '0', '-0', '0.1', 'NaN', 'Infinity', '-Infinity', '123456.78', '16777217', '1e+21'];
const DAYS = ['2024-01-02', '2024-02-01', '01/02/2024', '0044-03-15 BC', '0001-01-01', '12345-06-07', 'infinity'];
const LOCAL_TIMES = [
  '2024-01-02 03:04:05',
  '2024-01-02 03:04:05.678912',
  '01/02/2024 00:00',
  '2024-03-10 02:30:00',
  '2024-01-02 23:00:00-08',
  '0044-03-15 12:00:00 BC',
  '-infinity',
];
const INSTANTS = [
  '2024-01-02 03:04:05+00',
  '2024-01-02 03:04:05.678+00',
  // New York's clocks show 01:30 at both.
  '2024-11-03 05:30:00+00',
  '2024-11-03 06:30:00+00',
  // Zones had offsets with seconds then.
  '1800-01-01 00:00:00+00',
  '0044-03-15 12:00:00+00 BC',
  '0099-12-31 23:59:59.999+00',
  '12345-06-07 00:00:00+00',
];
const INSTANTS_AS_TEXT = ['2024-01-02 03:04:05.678912+00', '2024-03-10 02:30:00', 'infinity', '290000-01-01 00:00+00'];
const TIMES = ['03:04:05', '03:04:05.678912', '24:00:00', '23:59:59.999999'];
const INTERVALS = ['1 day', '24:00:00', '1 year 2 mons 3 days 04:05:06.789', '-1 days +02:00:00', '-1 day -02:00', '0'];
const DOCUMENTS = ['{"a":[1,null,{"b":"\\"\\\\"}]}', '[]', '[[1],[2,3]]', '"text"', '"null"', '""', '1.5', 'false'];
const STORED_DOCUMENTS = ['null', '9007199254740993', '{"b": 1.0,  "__proto__": {"a": 1}, "b": 2}'];
const DECIMALS = ['1.01', '1.005', '1', '-0', '999.994', 'NaN'];

const boolean = kind('boolean', ['t', 'f'], { hand: t.boolean(), shape: 'boolean' });
const integer = kind('integer', ['2', '0', '-2147483648', '2147483647'], {
  hand: t.integer(),
  shape: 'number',
  refused: ['1.5', '2147483648', 'NaN'],
  comparedAs: 'bigint',
});
const bigint = kind('bigint', ['9007199254740992', '9007199254740993', '0', '-9223372036854775808'], {
  hand: t.bigint(),
  shape: 'bigint',
  refused: ['9223372036854775808'],
});
const real = kind('real', [...FLOATS, '1e-45'], { hand: t.real(), shape: 'number', refused: ['1e+39', '1e-50'] });
const double = kind('double precision', [...FLOATS, '0.30000000000000004', '5e-324', '1.7976931348623157e+308'], {
  hand: t.doublePrecision(),
  shape: 'number',
});
const price = kind('numeric(5,2)', DECIMALS, {
  hand: t.numeric({ precision: 5, scale: 2 }),
  refused: ['999.995', 'Infinity'],
});
const text = kind('text', AWKWARD, { hand: t.text(), refused: ['a\0b'] });
const varchar5 = kind('varchar(5)', CODES, { hand: t.varchar({ length: 5 }), refused: ['SAVE1000'] });
const char1 = kind('char', ['a', '', 'a  '], { hand: t.char(), refused: ['ab'] });
const char3 = kind('char(3)', ['abc', 'a', '', 'abc  ', ' a'], { hand: t.char({ length: 3 }), refused: ['abcd'] });
const citext = kind('citext', ['Ada@x', 'ADA@X', 'é@"\\'], { hand: t.citext() });
const bit4 = kind('bit(4)', ['1010', '0000', 'xF'], { refused: ['10101', '101', ''] });
const varbit4 = kind('varbit(4)', ['1010', '', '0'], { refused: ['10101'] });
const bytea = kind('bytea', ['\\x00ff5c27227b', '\\x', '\\x4e554c4c', '\\x5c7830'], {
  hand: t.bytea(),
  shape: 'bytes',
  varies: true,
});
const date = kind('date', DAYS, { hand: t.date(), refused: ['2023-02-29'], varies: true });
const timestamp0 = kind('timestamp(0)', LOCAL_TIMES, { hand: t.timestamp({ precision: 0 }), varies: true });
const zoned = { shape: 'date', stored: INSTANTS_AS_TEXT, varies: true } as const;
const timestamptz = kind('timestamptz', INSTANTS, { ...zoned, hand: t.timestamptz() });
const timestamptz0 = kind('timestamptz(0)', INSTANTS, { ...zoned, hand: t.timestamptz({ precision: 0 }) });
const jsonb = kind('jsonb', DOCUMENTS, {
  hand: t.jsonb(),
  shape: 'json',
  refused: ['"\\u0000"'],
  stored: STORED_DOCUMENTS,
});
const box = kind('box', ['(1,1),(0,0)', '(0,0),(2.5,-3)'], { hand: t.box(), delimiter: ';', unordered: true });
export const LABELS = ['calm', '', 'NULL', 'a,b', '{x}', `it's "so"`, 'back\\slash', ' padded ', 'Calm', '1', 'é😀'];
const mood = kind('mood', LABELS, { hand: t.enum('mood', LABELS), refused: ['calm '] });
const pair = kind('pair', ['(SAVE1,9007199254740993)', '(,)', '(a,)', '("",1)', '("\\\\"",)",1)'], {
  refused: ['(SAVE1000,9007199254740993)', '(a)'],
  comparedAs: 'pair',
  isComposite: true,
});

const BUILT_IN: readonly Kind[] = [
  boolean,
  kind('smallint', ['1', '-32768', '32767'], {
    hand: t.smallint(),
    shape: 'number',
    refused: ['32768', '65537'],
    comparedAs: 'bigint',
  }),
  integer,
  bigint,
  real,
  double,
  kind('numeric', [...DECIMALS, '1.0', '9007199254740993', '0.1234567890123456789012', '1e30', '-Infinity'], {
    hand: t.numeric(),
    refused: ['1,5', ''],
  }),
  price,
  kind('numeric(2,-3)', ['12000', '12345', '499'], {
    hand: t.numeric({ precision: 2, scale: -3 }),
    refused: ['99500'],
  }),
  kind('money', ['1.01', '1.005', '-1234567.89', '92233720368547758.07'], { hand: t.money(), refused: ['1e99'] }),
  text,
  kind('varchar', AWKWARD, { hand: t.varchar() }),
  varchar5,
  char1,
  char3,
  kind('bpchar', ['abc', 'a', 'a  ', '']),
  kind('"char"', ['a', 'abc', '', '\\', '"', ' ']),
  kind('name', ['a'.repeat(63), 'a'.repeat(70), '', 'NULL', 'A "b"']),
  kind('bit', ['1', '0'], { refused: ['10', ''] }),
  bit4,
  kind('varbit', ['1010', '', '000000001'], { refused: ['2'] }),
  varbit4,
  bytea,
  kind('uuid', ['a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '{A0EEBC999C0B4EF8BB6D6BB9BD380A12}'], {
    hand: t.uuid(),
    refused: ['a0eebc99'],
  }),
  date,
  kind('time', TIMES, { hand: t.time(), refused: ['25:00'] }),
  kind('time(0)', TIMES, { hand: t.time({ precision: 0 }) }),
  kind('timetz', ['03:04:05+00', '03:04:05.678912+05:30', '12:00:00-00:00:30', '2024-07-01 12:00'], { varies: true }),
  kind('timetz(1)', ['03:04:05.7+00', '03:04:05.678+00']),
  kind('timestamp', LOCAL_TIMES, { hand: t.timestamp(), refused: ['2024-01-02 25:00'], varies: true }),
  timestamp0,
  timestamptz,
  timestamptz0,
  {
    ...kind('timestamptz', [...INSTANTS, ...INSTANTS_AS_TEXT], { hand: t.timestamptz().asText(), varies: true }),
    label: 'timestamptz as text',
    shapes: { hand: 'string', untyped: 'date' },
  },
  kind('interval', INTERVALS, { hand: t.interval(), refused: ['soon'], varies: true }),
  kind('interval(1)', ['00:00:01.3', '00:00:01.25'], { varies: true }),
  kind('interval year', ['1 year', '1 year 2 mons'], { varies: true }),
  kind('interval day to minute', ['1 day 02:03:00', '1 day 02:03:04'], { varies: true }),
  kind('interval hour to second(1)', ['02:03:04.6', '02:03:04.56'], { varies: true }),
  kind('json', ['"\\u0000"'], { label: 'json with NUL', hand: t.json(), shape: 'json', unordered: true }),
  kind('json', [...DOCUMENTS, '{"b":1,"a":2}'], {
    hand: t.json(),
    shape: 'json',
    stored: STORED_DOCUMENTS,
    unordered: true,
  }),
  jsonb,
  kind('jsonpath', ['$.a[*] ? (@ > 1)', 'strict $."b,c"'], { refused: ['$$'], unordered: true }),
  kind('xml', ['<a b="c">&amp;</a>', 'text', '', '<?xml version="1.0"?><a/>'], { refused: ['<a>'], unordered: true }),
  kind('inet', ['10.0.0.1', '10.0.0.1/8', '::ffff:1.2.3.4'], { hand: t.inet(), refused: ['10.0.0.256'] }),
  kind('cidr', ['10.0.0.0/8', '10.0.0.1', '2001:db8::/32'], { refused: ['10.0.0.1/8'], comparedAs: 'cidr' }),
  kind('macaddr', ['08:00:2b:01:02:03', '0800.2B01.0204'], { refused: ['08:00'] }),
  kind('macaddr8', ['08:00:2b:01:02:03:04:05', '08:00:2b:01:02:03'], { refused: ['08:00'] }),
  kind('point', ['(1,2)', '(-0,0.1)', '(NaN,Infinity)'], { hand: t.point(), refused: ['(1)'], unordered: true }),
  box,
  kind('line', ['{1,-1,0}', '[(0,0),(1,2)]'], { refused: ['{0,0,1}'], unordered: true }),
  kind('lseg', ['[(0,0),(1,2)]', '0,0,3,4'], { unordered: true }),
  kind('path', ['[(0,0),(1,2)]', '((0,0),(1,2),(3,0))'], { unordered: true }),
  kind('polygon', ['((0,0),(1,2),(3,0))'], { unordered: true }),
  kind('circle', ['<(0,0),1.5>', '1,1,2'], { refused: ['<(0,0),-1>'], unordered: true }),
  kind('tsvector', ["'a':1A 'b,c'", '', "'it''s' 'back\\\\slash' NULL"], { hand: t.tsvector(), refused: ["'a"] }),
  kind('tsquery', ["'a':* & !'b'", "'it''s' <2> b"], { refused: ['a b'] }),
  kind('int4range', ['[1,5)', '(0,4]', 'empty', '(,)'], { hand: t.int4range(), refused: ['[5,1)'] }),
  kind('int8range', ['[9007199254740993,)', 'empty'], { hand: t.int8range() }),
  kind('numrange', ['[1.0,1.50]', '(,Infinity)'], { hand: t.numrange() }),
  kind('daterange', ['[2024-01-02,2024-02-01]', '[01/02/2024,infinity)', '["0044-03-15 BC",)'], {
    hand: t.daterange(),
    varies: true,
  }),
  kind('tsrange', ['["2024-01-02 03:04:05.678912",)', 'empty'], { hand: t.tsrange(), varies: true }),
  kind('tstzrange', ['["2024-01-02 03:04:05+00",)', '["2024-01-02 04:04:05+00",)', '["2024-03-10 02:30",infinity]'], {
    hand: t.tstzrange(),
    varies: true,
  }),
  kind('int4multirange', ['{[1,3),[2,5),[7,8]}', '{}'], { refused: ['[1,3)'] }),
  kind('int8multirange', ['{[9007199254740993,)}']),
  kind('nummultirange', ['{[1.0,1.50],(2,)}']),
  kind('datemultirange', ['{[2024-01-02,2024-02-01]}', '{[01/02/2024,)}'], { varies: true }),
  kind('tsmultirange', ['{["2024-01-02 03:04:05",)}', '{}'], { varies: true }),
  kind('tstzmultirange', ['{["2024-01-02 03:04:05+00",)}', '{["2024-03-10 02:30",)}'], { varies: true }),
  {
    ...kind('oid', ['1', '0', '4294967295'], { refused: ['4294967296'] }),
    // `t` has no member for it.
    shapes: { hand: 'string', generated: 'string', untyped: 'number' },
  },
  kind('regclass', ['pg_class', 'information_schema.tables'], { refused: ['no_such_table'], comparedAs: 'regclass' }),
  kind('regtype', ['int4', 'character varying[]'], { comparedAs: 'regtype' }),
  kind('regconfig', ['english', 'simple'], { comparedAs: 'regconfig' }),
  kind('pg_lsn', ['16/B374D848', '0/0', 'FFFFFFFF/FFFFFFFF'], { refused: ['16'] }),
  kind('pg_snapshot', ['10:20:10,14,15'], { refused: ['20:10:'], unordered: true }),
  kind('tid', ['(0,1)', '(4294967295,65535)'], { refused: ['(0,65536)'] }),
  kind('xid', ['1', '4294967295'], { unordered: true }),
  kind('xid8', ['1', '9007199254740993']),
  kind('cid', ['1'], { unordered: true }),
  kind('txid_snapshot', ['10:20:10,14,15'], { unordered: true }),
  kind('refcursor', ['a "b"'], { unordered: true }),
];

const USER_TYPES: readonly Kind[] = [
  citext,
  mood,
  kind('"Odd schema"."Size (2)[]"', ['s', 'm'], {
    hand: t.enum(['Odd schema', 'Size (2)[]'], ['s', 'm']),
    refused: ['l'],
  }),
  pair,
  kind('stamped', ['("2024-01-02 03:04:05+00",01/02/2024,"{a,NULL}","(a,1)")', '(,,,)', '(,,{},"(,)")'], {
    comparedAs: 'stamped',
    isComposite: true,
    varies: true,
  }),
  kind('float_range', ['[0.1,Infinity)', '[-0,0]', 'empty'], { refused: ['[2,1]'] }),
  kind('text_range', ['["","a,b")', '["a\\"\\\\",)']),
];

/** By hand a domain is a `t.custom()` of its name, and `generate` declares it as its base type. */
function domain(sql: string, base: Kind, details: Partial<Kind> = {}): Kind {
  const shapes = { ...base.shapes, hand: 'string' as const };
  return { ...base, label: `${sql} (a domain)`, sql, hand: custom(sql), shapes, rival: base.sql, ...details };
}

const DOMAINS: readonly Kind[] = [
  domain('code', varchar5),
  domain('loud_code', varchar5, { values: ['SAVE1', '', null], refused: ['SAVE1000', 'save1'], rival: 'code' }),
  domain('"Odd schema"."varchar"', varchar5),
  domain('padded', char3),
  domain('nibble', bit4),
  domain('few_bits', varbit4),
  domain('price', price),
  domain('positive', integer, { values: ['2', '2147483647', null], refused: ['0', '1.5'] }),
  domain('required', text, { values: ['a', '', 'NULL'], refused: [null] }),
  domain('big_id', bigint),
  domain('ratio', double),
  domain('flag', boolean),
  domain('blob', bytea),
  domain('document', jsonb),
  domain('moment', timestamptz0),
  domain('birthday', date),
  domain('frame', box, { hand: t.custom({ sqlType: 'frame', delimiter: ';' }) }),
  domain('email', citext, { refused: ['Ada'] }),
  domain('feeling', mood),
  domain('checked_pair', pair, { values: ['(SAVE1,1)', '(,)', null], refused: ['(SAVE1000,1)', '(a,0)'] }),
  kind('codes', ['{SAVE1}', '{}', '{"a,b",NULL,"NULL"}'], {
    label: 'codes (a domain)',
    shape: list('string'),
    refused: ['{SAVE1000}'],
    rival: 'varchar[]',
  }),
  kind('few_numbers', ['{1,2}', '{}', '{NULL}'], {
    label: 'few_numbers (a domain)',
    shape: list('number'),
    refused: ['{1,2,3}'],
    rival: 'integer[]',
  }),
];

function arrayOf(element: Kind): Kind {
  const { delimiter, shapes } = element;
  const wrap = (of: Shape): Shape => ({ of, delimiter });
  const write = (...items: Parameters<typeof arrayText>[0]) => arrayText(items, delimiter);
  const first = element.values[0] as string;
  const square = write([first, first], [element.values.at(-1) as Text, first]);
  // Where an element may be an array in JavaScript, an array of those is no further dimension.
  const isAmbiguous = element.hasCodec || shapes.untyped === 'json' || typeof shapes.untyped !== 'string';
  return {
    ...element,
    label: `array of ${element.label}`,
    sql: `${element.sql}[]`,
    hand: element.hand.nullable().array(),
    shapes: {
      hand: wrap(shapes.hand),
      // An array of a domain over an array holds the inner ones as text.
      generated: shapes.generated && wrap(typeof shapes.generated === 'string' ? shapes.generated : 'string'),
      untyped: wrap(shapes.untyped),
    },
    values: [write(first), write(...element.values), write(), ...(isAmbiguous ? [] : [square]), null],
    refused: element.refused.slice(0, 2).map((value) => write(value)),
    stored: [`[0:0]=${write(first)}`, ...element.stored.map((value) => write(value)), ...(isAmbiguous ? [square] : [])],
    element,
    rival: `${element.rival.replace('[]', '')}[]`,
    delimiter: ',',
    comparedAs: undefined,
    isComposite: false,
  };
}

/** Another way to write a type, which only a hand can declare. */
function spelling(sql: string, of: Kind, details: Partial<Kind> = {}): Kind {
  const shapes = { hand: 'string' as const, untyped: of.shapes.untyped };
  return { ...of, label: `t.custom() of ${sql}`, sql, hand: custom(sql), shapes, element: undefined, ...details };
}

const char2 = { values: ['ab', 'a', null], refused: ['abc'] };
const SPELLINGS: readonly Kind[] = [
  spelling('CHAR(3)', char3),
  spelling('character', char1),
  spelling('nchar', char1),
  spelling('national character(2)', char3, char2),
  spelling('"bpchar"(2)', char3, char2),
  spelling('character varying (5)', varchar5),
  spelling('char varying(5)', varchar5),
  spelling('national character varying(5)', varchar5),
  spelling('pg_catalog.varchar(5)', varchar5),
  spelling('BIT (4)', bit4),
  spelling('pg_catalog.bit(4)', bit4),
  spelling('bit varying(4)', varbit4),
  spelling('numeric(5)', price, { values: ['2', '1.5', '99999.4', null], refused: ['99999.5'] }),
  spelling('dec(5, 2)', price),
  spelling('float(24)', real),
  spelling('float(25)', double),
  spelling('float', double),
  spelling('int8', bigint),
  spelling('bool', boolean),
  spelling('inet', kind('inet', ['10.0.0.1', '10.0.0.1/8'])),
  spelling('jsonb', jsonb),
  spelling('box', box),
  spelling('timestamp(0) without time zone', timestamp0),
  spelling('TIMESTAMP (0) WITH TIME ZONE', timestamptz0),
];
const ARRAY_SPELLINGS: readonly Kind[] = [
  spelling('integer ARRAY', arrayOf(integer)),
  spelling('varchar(5) ARRAY[2]', arrayOf(varchar5)),
  spelling('char(3)[][]', arrayOf(char3)),
  spelling('_int8', arrayOf(bigint)),
];

/** A `t.custom()` whose decoder knows only the text that the server sends. */
function withCodec(of: Kind, encode: (value: any) => string, decode: (text: string) => unknown): Kind {
  return {
    ...of,
    label: `t.custom() of ${of.sql} with a codec`,
    hand: t.custom({ sqlType: of.sql, encode, decode }),
    hasCodec: true,
    shapes: { hand: of.shapes.hand, untyped: of.shapes.untyped },
  };
}

const WITH_CODECS: readonly Kind[] = [
  withCodec(boolean, String, (text) => text === 't'),
  withCodec(bigint, String, BigInt),
  withCodec(jsonb, JSON.stringify, JSON.parse),
];

const SCALARS = [...BUILT_IN, ...USER_TYPES, ...DOMAINS, ...SPELLINGS, ...WITH_CODECS];

export const KINDS: readonly Kind[] = [...SCALARS, ...SCALARS.map(arrayOf), ...ARRAY_SPELLINGS];
