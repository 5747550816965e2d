import { builtInCodec } from './built-in.js';
import { text } from './scalars.js';

/** What `pg` takes as a query's `types`. */
export interface Decoders {
  getTypeParser(oid: number): (text: string) => unknown;
}

/** `pg` asks once for each column, in order. One with no declared type is decoded by the type that the server gives it. */
export function decodersBy(typeAt: (column: number) => { decode(text: string): unknown } | undefined): Decoders {
  let asked = 0;
  return { getTypeParser: (oid) => (typeAt(asked++) ?? builtInCodec(oid) ?? text).decode };
}
