import { instant } from './instants.js';
import { bigint, boolean, bytes, readNumber, text } from './scalars.js';

// The binary forms of the common types. Each gives what the decoder of its text would have.

type Decode = (text: string) => unknown;
/** Reads the value of `size` bytes at an offset. */
export type Read = (buffer: Buffer, at: number, size: number) => unknown;

const OID = {
  bool: 16,
  bytea: 17,
  name: 19,
  int8: 20,
  int2: 21,
  int4: 23,
  text: 25,
  json: 114,
  float8: 701,
  bpchar: 1042,
  varchar: 1043,
  timestamptz: 1184,
  numeric: 1700,
  uuid: 2950,
  jsonb: 3802,
};

/** The server counts microseconds from the year 2000. */
const EPOCH = 946_684_800_000;
const LAST_DATE = 8.64e15;
const TWO_TO_32 = 4_294_967_296;

function readInstant(buffer: Buffer, at: number): unknown {
  // In two parts, since the whole is more than a number holds exactly.
  const high = buffer.readInt32BE(at);
  const low = buffer.readUInt32BE(at + 4);
  const time =
    EPOCH +
    Math.floor(high / 1000) * TWO_TO_32 +
    Math.floor(((((high % 1000) + 1000) % 1000) * TWO_TO_32 + low) / 1000);
  return Math.abs(time) <= LAST_DATE && high !== -(2 ** 31) ? new Date(time) : instant.decode('infinity');
}

/** The values that are made with no text between, where the column has this decoder. */
const DIRECT: Readonly<Record<number, readonly [Decode, Read]>> = {
  [OID.bool]: [boolean.decode, (buffer, at) => buffer[at] === 1],
  [OID.bytea]: [bytes.decode, (buffer, at, size) => new Uint8Array(buffer.subarray(at, at + size))],
  [OID.int2]: [readNumber, (buffer, at) => buffer.readInt16BE(at)],
  [OID.int4]: [readNumber, (buffer, at) => buffer.readInt32BE(at)],
  [OID.int8]: [bigint.decode, (buffer, at) => buffer.readBigInt64BE(at)],
  [OID.float8]: [readNumber, (buffer, at) => buffer.readDoubleBE(at)],
  [OID.timestamptz]: [instant.decode, readInstant],
};

const SPECIAL_NUMERICS: Readonly<Record<number, string>> = { 0xc000: 'NaN', 0xd000: 'Infinity', 0xf000: '-Infinity' };
const NEGATIVE = 0x4000;

/** Its digits come in groups of four, with the place of the first group and the number of decimals. */
function numericText(buffer: Buffer, at: number): string {
  const count = buffer.readUInt16BE(at);
  const weight = buffer.readInt16BE(at + 2);
  const sign = buffer.readUInt16BE(at + 4);
  const scale = buffer.readUInt16BE(at + 6);
  if (sign > NEGATIVE) return SPECIAL_NUMERICS[sign] as string;
  const groupAt = (index: number): number =>
    index >= 0 && index < count ? buffer.readUInt16BE(at + 8 + 2 * index) : 0;
  let whole = weight < 0 ? '0' : String(groupAt(0));
  for (let index = 1; index <= weight; index++) whole += String(groupAt(index)).padStart(4, '0');
  let fraction = '';
  for (let index = weight + 1; fraction.length < scale; index++) fraction += String(groupAt(index)).padStart(4, '0');
  return `${sign === NEGATIVE ? '-' : ''}${whole}${scale > 0 ? `.${fraction.slice(0, scale)}` : ''}`;
}

export const readText = (buffer: Buffer, at: number, size: number): string => buffer.toString(undefined, at, at + size);

/** The types whose text no setting changes, and can be made here. */
const TEXTS: Readonly<Record<number, (buffer: Buffer, at: number, size: number) => string>> = {
  [OID.text]: readText,
  [OID.name]: readText,
  [OID.json]: readText,
  [OID.bpchar]: readText,
  [OID.varchar]: readText,
  // A version comes first.
  [OID.jsonb]: (buffer, at, size) => readText(buffer, at + 1, size - 1),
  [OID.int2]: (buffer, at) => String(buffer.readInt16BE(at)),
  [OID.int4]: (buffer, at) => String(buffer.readInt32BE(at)),
  [OID.int8]: (buffer, at) => String(buffer.readBigInt64BE(at)),
  [OID.numeric]: numericText,
  [OID.uuid]: (buffer, at) => buffer.toString('hex', at, at + 16).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
};

/** How to read a binary value of a type, for a column with this decoder. `undefined` if it must come as text. */
export function binaryReader(oid: number, decode: Decode): Read | undefined {
  const [plain, direct] = DIRECT[oid] ?? [];
  if (decode === plain) return direct;
  return TEXTS[oid] && throughText(TEXTS[oid], decode);
}

export function throughText(read: (buffer: Buffer, at: number, size: number) => string, decode: Decode): Read {
  return decode === text.decode ? read : (buffer, at, size) => decode(read(buffer, at, size));
}
