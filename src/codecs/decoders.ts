import { builtInCodec } from './built-in.js';
import { unreadable } from './codec.js';
import { text } from './scalars.js';

/** What `pg` takes as a query's `types`. */
export interface Decoders {
  getTypeParser(oid: number, format?: string): (text: string) => unknown;
}

/** `pg` asks once for each column, in order. One with no declared type is decoded by the type that the server gives it. */
export function decodersBy(typeAt: (column: number) => { decode(text: string): unknown } | undefined): Decoders {
  let asked = 0;
  return {
    getTypeParser: (oid, format) =>
      format === 'binary' ? refuseBinary : (typeAt(asked++) ?? builtInCodec(oid) ?? text).decode,
  };
}

function refuseBinary(): never {
  throw unreadable(
    'result',
    "it came in pg's `binary` format, and only text can be decoded. Use a pool without that option.",
  );
}
