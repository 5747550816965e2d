import { isFragment } from '../core/index.js';
import { holdsType } from '../core/internal.js';
import { arrayOf } from './arrays.js';
import { builtInCodec } from './built-in.js';
import { unreadable } from './codec.js';
import type { Codec } from './codec.js';
import { exactJson } from './exact-json.js';
import { json, text } from './scalars.js';

type Decode = (text: string) => unknown;

/** What `pg` takes as a query's `types`. */
export interface Decoders {
  /** `adapt` is applied to the decoder of a column that has no declared type. `pg` passes none. */
  getTypeParser(oid: number, format?: string, adapt?: (decode: Decode) => Decode): Decode;
}

/** `pg` asks once for each column, in order. One with no declared type is decoded by the type that the server gives it. */
export function decodersBy(
  query: object,
  typeAt: (column: number) => { decode(text: string): unknown } | undefined,
): Decoders {
  let asked = 0;
  return {
    getTypeParser(oid, format, adapt = (decode) => decode) {
      if (format === 'binary') return refuseBinary;
      return typeAt(asked++)?.decode ?? adapt(codecOfColumn(query, oid).decode);
    },
  };
}

/** For a column of a query with no declared type. Its JSON may be made of typed parts, which a template then took. */
export function codecOfColumn(query: object, oid: number): Codec {
  const codec = builtInCodec(oid) ?? text;
  const isJson = (codec.element ?? codec) === json;
  if (!isJson || !isFragment(query) || !holdsType(query, (type) => type.hasExactNumbers === true)) return codec;
  return codec.element ? arrayOf(exactJson) : exactJson;
}

function refuseBinary(): never {
  throw unreadable(
    'result',
    "it came in pg's `binary` format, and only text can be decoded. Use a pool without that option.",
  );
}
