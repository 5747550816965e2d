export type { Codec, Json } from './codec.js';
export { bigint, boolean, box, bytes, float, integer, json, text } from './scalars.js';
export { instant, utcText } from './instants.js';
export { arrayLiteral, arrayOf } from './arrays.js';
export { builtInCodec } from './built-in.js';
export { decodersBy } from './decoders.js';
export type { Decoders } from './decoders.js';
