import * as codecs from '../../codecs/internal.js';
import { builtInType, parseTypeName, writeTypeName } from '../../codecs/internal.js';
import type { Codec, Json } from '../../codecs/internal.js';
import { refusal } from '../../core/internal.js';
import type { SqlType } from './model.js';

export function sqlType<T>(name: string, codec: Codec<T>): SqlType<T> {
  return { ...codec, element: undefined, sqlType: name, nullable: false };
}

/** The type with this name, whose values are the server's text unless it is built in and has another codec. */
export function sqlTypeNamed<T = unknown>(name: string): SqlType<T> {
  return sqlType(name, (builtInType(parseTypeName(name).name)?.codec ?? codecs.text) as Codec<T>);
}

/** Whether it is one of these types, however it is spelt or sized. An array of one is not. */
export function isType(type: SqlType | undefined, ...names: readonly string[]): boolean {
  return type !== undefined && names.includes(castName(type));
}

/** The type of an expression that has the values of another, such as a column's, but is not that column. */
export function derived<T>(type: SqlType<T>, nullable: boolean): SqlType<T> {
  return { ...type, nullable, column: undefined, leaves: undefined, compare: undefined };
}

export function arrayType<T>(element: SqlType<T>): SqlType<T[]> {
  const name = parseTypeName(element.sqlType).dimensions > 0 ? element.sqlType : `${element.sqlType}[]`;
  // To the server, an array of arrays is one array of more dimensions.
  const item = innermost(element);
  const { labels, isCustom, hasExactNumbers } = item;
  const codec = codecs.arrayOf(item) as Codec<T[]>;
  return { ...sqlType(name, codec), element, labels, isCustom, hasExactNumbers };
}

/** The type of an array's items, whatever its dimensions. Any other type as it is. */
export function innermost(type: SqlType): SqlType {
  return type.element ? innermost(type.element) : type;
}

/** Its name with no size or fields, to which a cast would cut or round a value in silence. */
export function castName({ sqlType }: SqlType): string {
  return writeTypeName({ ...parseTypeName(sqlType), size: [], fields: '' });
}

/**
 * What functions take it as: `array`, `enum`, or the family of a built-in type, such as `integer`, `text` or `date`.
 * It is `undefined` for any other, which may be a domain over anything.
 */
export function familyOf({ sqlType, labels }: SqlType): string | undefined {
  const { name, dimensions } = parseTypeName(sqlType);
  if (dimensions > 0) return 'array';
  if (labels) return 'enum';
  const builtIn = builtInType(name);
  return builtIn ? (builtIn.family ?? builtIn.name) : name === 'citext' ? 'text' : undefined;
}

/** A `bigint` or `numeric` result that is a JavaScript number, such as a count. */
export function asNumber(name: string): SqlType<number> {
  return sqlType(name, {
    encode: codecs.float.encode,
    decode(text) {
      const number = codecs.readNumber(text);
      if (!/^-?\d+$/.test(text) || Number.isSafeInteger(number)) return number;
      throw refusal(
        'UNREADABLE_VALUE',
        `Reading a ${name}`,
        'it is too large for a number. Cast its argument to bigint or numeric.',
      );
    },
  });
}

export const TEXT = /* @__PURE__ */ sqlTypeNamed<string>('text');
export const BOOLEAN = /* @__PURE__ */ sqlTypeNamed<boolean>('boolean');
export const INTEGER = /* @__PURE__ */ sqlTypeNamed<number>('integer');
export const BIGINT = /* @__PURE__ */ sqlTypeNamed<bigint>('bigint');
export const NUMERIC = /* @__PURE__ */ sqlTypeNamed<string>('numeric');
export const REAL = /* @__PURE__ */ sqlTypeNamed<number>('real');
export const DOUBLE = /* @__PURE__ */ sqlTypeNamed<number>('double precision');
export const BYTEA = /* @__PURE__ */ sqlTypeNamed<Uint8Array>('bytea');
export const DATE = /* @__PURE__ */ sqlTypeNamed<string>('date');
export const TIMESTAMP = /* @__PURE__ */ sqlTypeNamed<string>('timestamp');
export const TIMESTAMPTZ = /* @__PURE__ */ sqlTypeNamed<Date>('timestamptz');
export const INTERVAL = /* @__PURE__ */ sqlTypeNamed<string>('interval');
export const JSONB = /* @__PURE__ */ sqlTypeNamed<Json>('jsonb');
export const TSVECTOR = /* @__PURE__ */ sqlTypeNamed<string>('tsvector');
export const COUNT = /* @__PURE__ */ asNumber('bigint');
