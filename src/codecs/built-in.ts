import { arrayOf } from './arrays.js';
import type { Codec } from './codec.js';
import { instant } from './instants.js';
import { bigint, boolean, box, bytes, float, integer, json, text } from './scalars.js';

export interface BuiltInType {
  /** The one spelling that this package uses. With no size after it, it sets no limit, so `char` is `bpchar`. */
  readonly name: string;
  /** Its own and its array's, which are the same on every server. */
  readonly oids: readonly [type: number, array: number];
  readonly codec: Codec;
  /** SQL's other spellings of it. */
  readonly aliases?: readonly string[];
  /** What the numbers in its parentheses are called. */
  readonly size?: readonly string[];
}

/** The one table of the server's common types. */
const TYPES: readonly BuiltInType[] = [
  { name: 'boolean', oids: [16, 1000], codec: boolean, aliases: ['bool'] },
  { name: 'bytea', oids: [17, 1001], codec: bytes },
  { name: '"char"', oids: [18, 1002], codec: text },
  { name: 'name', oids: [19, 1003], codec: text },
  { name: 'bigint', oids: [20, 1016], codec: bigint, aliases: ['int8', 'bigserial'] },
  { name: 'smallint', oids: [21, 1005], codec: integer, aliases: ['int2', 'smallserial'] },
  { name: 'integer', oids: [23, 1007], codec: integer, aliases: ['int', 'int4', 'serial'] },
  { name: 'text', oids: [25, 1009], codec: text },
  { name: 'oid', oids: [26, 1028], codec: integer },
  { name: 'json', oids: [114, 199], codec: json },
  { name: 'xml', oids: [142, 143], codec: text },
  { name: 'point', oids: [600, 1017], codec: text },
  { name: 'box', oids: [603, 1020], codec: box },
  { name: 'cidr', oids: [650, 651], codec: text },
  { name: 'real', oids: [700, 1021], codec: float, aliases: ['float4'] },
  { name: 'double precision', oids: [701, 1022], codec: float, aliases: ['float8'] },
  { name: 'money', oids: [790, 791], codec: text },
  { name: 'macaddr', oids: [829, 1040], codec: text },
  { name: 'inet', oids: [869, 1041], codec: text },
  { name: 'bpchar', oids: [1042, 1014], codec: text, aliases: ['char', 'character'], size: ['length'] },
  { name: 'varchar', oids: [1043, 1015], codec: text, aliases: ['character varying'], size: ['length'] },
  { name: 'date', oids: [1082, 1182], codec: text },
  { name: 'time', oids: [1083, 1183], codec: text, aliases: ['time without time zone'], size: ['precision'] },
  { name: 'timestamp', oids: [1114, 1115], codec: text, aliases: ['timestamp without time zone'], size: ['precision'] },
  {
    name: 'timestamptz',
    oids: [1184, 1185],
    codec: instant,
    aliases: ['timestamp with time zone'],
    size: ['precision'],
  },
  { name: 'interval', oids: [1186, 1187], codec: text },
  { name: 'timetz', oids: [1266, 1270], codec: text, aliases: ['time with time zone'], size: ['precision'] },
  { name: 'numeric', oids: [1700, 1231], codec: text, aliases: ['decimal'], size: ['precision', 'scale'] },
  { name: 'record', oids: [2249, 2287], codec: text },
  { name: 'uuid', oids: [2950, 2951], codec: text },
  { name: 'tsvector', oids: [3614, 3643], codec: text },
  { name: 'tsquery', oids: [3615, 3645], codec: text },
  { name: 'jsonb', oids: [3802, 3807], codec: json },
  { name: 'int4range', oids: [3904, 3905], codec: text },
  { name: 'numrange', oids: [3906, 3907], codec: text },
  { name: 'tsrange', oids: [3908, 3909], codec: text },
  { name: 'tstzrange', oids: [3910, 3911], codec: text },
  { name: 'daterange', oids: [3912, 3913], codec: text },
  { name: 'int8range', oids: [3926, 3927], codec: text },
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

/** The type that has this name or alias, in lower case and with no size. */
export function builtInType(spelling: string): BuiltInType | undefined {
  return TYPES.find(({ name, aliases }) => name === spelling || aliases?.includes(spelling));
}
