import { arrayOf } from './arrays.js';
import type { Codec } from './codec.js';
import { clockTime, day, instant } from './instants.js';
import { bigint, boolean, box, bytes, float, integer, json, text } from './scalars.js';

export interface BuiltInType {
  /** The one spelling that this package uses. With no size after it, it sets no limit, so `char` is `bpchar`. */
  readonly name: string;
  /** Its own and its array's, which are the same on every server. */
  readonly oids: readonly [type: number, array: number];
  readonly codec: Codec;
  /** The types that functions treat alike share one, such as `integer` or `range`. By default it is the name. */
  readonly family?: string;
  /** SQL's other spellings of it. */
  readonly aliases?: readonly string[];
  /** What the numbers in its parentheses are called. */
  readonly size?: readonly string[];
}

const [LENGTH, PRECISION] = [['length'], ['precision']];
const CHARACTER = ['char', 'character', 'nchar', 'national char', 'national character'];

/** The one table of the server's common types. */
const TYPES: readonly BuiltInType[] = [
  { name: 'boolean', oids: [16, 1000], codec: boolean, aliases: ['bool'] },
  { name: 'bytea', oids: [17, 1001], codec: bytes },
  { name: '"bit"', oids: [1560, 1561], codec: text, aliases: ['bit'], size: LENGTH },
  { name: 'varbit', oids: [1562, 1563], codec: text, aliases: ['bit varying'], size: LENGTH },

  { name: 'smallint', oids: [21, 1005], codec: integer, family: 'integer', aliases: ['int2', 'smallserial'] },
  { name: 'integer', oids: [23, 1007], codec: integer, aliases: ['int', 'int4', 'serial'] },
  { name: 'bigint', oids: [20, 1016], codec: bigint, family: 'integer', aliases: ['int8', 'bigserial'] },
  { name: 'numeric', oids: [1700, 1231], codec: text, aliases: ['decimal', 'dec'], size: ['precision', 'scale'] },
  { name: 'real', oids: [700, 1021], codec: float, family: 'float', aliases: ['float4'] },
  { name: 'double precision', oids: [701, 1022], codec: float, family: 'float', aliases: ['float8', 'float'] },
  { name: 'money', oids: [790, 791], codec: text },
  { name: 'oid', oids: [26, 1028], codec: integer },

  { name: 'text', oids: [25, 1009], codec: text },
  {
    name: 'varchar',
    oids: [1043, 1015],
    codec: text,
    family: 'text',
    aliases: /* @__PURE__ */ CHARACTER.map((name) => `${name} varying`),
    size: LENGTH,
  },
  { name: 'bpchar', oids: [1042, 1014], codec: text, family: 'text', aliases: CHARACTER, size: LENGTH },
  { name: '"char"', oids: [18, 1002], codec: text, family: 'text' },
  { name: 'name', oids: [19, 1003], codec: text, family: 'text' },

  { name: 'date', oids: [1082, 1182], codec: day },
  { name: 'time', oids: [1083, 1183], codec: text, aliases: ['time without time zone'], size: PRECISION },
  { name: 'timetz', oids: [1266, 1270], codec: text, aliases: ['time with time zone'], size: PRECISION },
  {
    name: 'timestamp',
    oids: [1114, 1115],
    codec: clockTime,
    aliases: ['timestamp without time zone'],
    size: PRECISION,
  },
  { name: 'timestamptz', oids: [1184, 1185], codec: instant, aliases: ['timestamp with time zone'], size: PRECISION },
  { name: 'interval', oids: [1186, 1187], codec: text },

  { name: 'int4range', oids: [3904, 3905], codec: text, family: 'range' },
  { name: 'int8range', oids: [3926, 3927], codec: text, family: 'range' },
  { name: 'numrange', oids: [3906, 3907], codec: text, family: 'range' },
  { name: 'daterange', oids: [3912, 3913], codec: text, family: 'range' },
  { name: 'tsrange', oids: [3908, 3909], codec: text, family: 'range' },
  { name: 'tstzrange', oids: [3910, 3911], codec: text, family: 'range' },
  { name: 'int4multirange', oids: [4451, 6150], codec: text, family: 'range' },
  { name: 'int8multirange', oids: [4536, 6157], codec: text, family: 'range' },
  { name: 'nummultirange', oids: [4532, 6151], codec: text, family: 'range' },
  { name: 'datemultirange', oids: [4535, 6155], codec: text, family: 'range' },
  { name: 'tsmultirange', oids: [4533, 6152], codec: text, family: 'range' },
  { name: 'tstzmultirange', oids: [4534, 6153], codec: text, family: 'range' },

  { name: 'json', oids: [114, 199], codec: json },
  { name: 'jsonb', oids: [3802, 3807], codec: json, family: 'json' },
  { name: 'jsonpath', oids: [4072, 4073], codec: text },
  { name: 'xml', oids: [142, 143], codec: text },
  { name: 'tsvector', oids: [3614, 3643], codec: text },
  { name: 'tsquery', oids: [3615, 3645], codec: text },
  { name: 'uuid', oids: [2950, 2951], codec: text },
  { name: 'inet', oids: [869, 1041], codec: text },
  { name: 'cidr', oids: [650, 651], codec: text, family: 'inet' },
  { name: 'macaddr', oids: [829, 1040], codec: text },
  { name: 'point', oids: [600, 1017], codec: text },
  { name: 'box', oids: [603, 1020], codec: box },
  { name: 'record', oids: [2249, 2287], codec: text },
];

const VOID = 2278;

let byOid: Map<number, Codec> | undefined;

export function builtInCodec(oid: number): Codec | undefined {
  byOid ??= new Map(
    TYPES.flatMap(({ oids: [oid, arrayOid], codec }): [number, Codec][] => [
      [oid, codec],
      [arrayOid, arrayOf(codec)],
    ]),
  ).set(VOID, text);
  return byOid.get(oid);
}

let bySpelling: Map<string, BuiltInType> | undefined;

/** The type that has this name or alias, in lower case and with no size. */
export function builtInType(spelling: string): BuiltInType | undefined {
  bySpelling ??= new Map(TYPES.flatMap((type) => [type.name, ...(type.aliases ?? [])].map((name) => [name, type])));
  return bySpelling.get(spelling);
}
