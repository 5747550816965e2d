// SQL types: their names, and their values to and from the server's text. It has no entry of its own.
export { unreadable } from './codec.js';
export type { Codec, Json } from './codec.js';
export { bigint, boolean, box, bytes, float, integer, json, readNumber, text } from './scalars.js';
export { clockTime, day, instant, utcMidnight } from './instants.js';
export { digitsOf, exactJson, isExactNumber, parseExactly, unrounded, withNumbers } from './exact-json.js';
export { serverZone } from './zones.js';
export { arrayOf } from './arrays.js';
export { builtInCodec, builtInType } from './built-in.js';
export { parseTypeName, writeTypeName } from './type-names.js';
export type { TypeName } from './type-names.js';
export { codecOfColumn, decodersBy } from './decoders.js';
export type { Decoders } from './decoders.js';
export { binaryReader, readText, throughText } from './binary.js';
export type { Read } from './binary.js';
