import * as codecs from '../../codecs/internal.js';
import type { Codec } from '../../codecs/internal.js';
import { refusal } from '../../core/internal.js';
import type { SqlType } from './model.js';

export function sqlType<T>(name: string, codec: Codec<T>): SqlType<T> {
  return { ...codec, sqlType: name, nullable: false };
}

/** The type of an expression that has the values of another. */
export function derived<T>(type: SqlType<T>, nullable: boolean): SqlType<T> {
  return { ...type, nullable, column: undefined };
}

export function arrayType<T>(element: SqlType<T>): SqlType<T[]> {
  const name = element.sqlType.endsWith('[]') ? element.sqlType : `${element.sqlType}[]`;
  // To the server, an array of arrays is one array of more dimensions.
  let innermost: SqlType = element;
  while (innermost.element) innermost = innermost.element;
  const { labels, isCustom } = innermost;
  return { ...sqlType(name, codecs.arrayOf(innermost) as Codec<T[]>), element, labels, isCustom };
}

/** The name to cast a value to. It has no length, to which the server would cut the value in silence. */
export function castName({ sqlType }: SqlType): string {
  return sqlType.replace(/\([\d, ]+\)(?=(?:\[\])?$)/, '').replace(/^char(?:acter)?(?=$|\[)/, 'bpchar');
}

/** A `bigint` or `numeric` result that is a JavaScript number, such as a count. */
export function asNumber(name: string): SqlType<number> {
  return sqlType(name, {
    encode: codecs.float.encode,
    decode(text) {
      const number = Number(text);
      if (!/^-?\d+$/.test(text) || Number.isSafeInteger(number)) return number;
      throw refusal(
        'UNREADABLE_VALUE',
        `Reading a ${name}`,
        'it is too large for a number. Cast its argument to bigint or numeric.',
      );
    },
  });
}

export const TEXT = /* @__PURE__ */ sqlType('text', codecs.text);
export const BOOLEAN = /* @__PURE__ */ sqlType('boolean', codecs.boolean);
export const INTEGER = /* @__PURE__ */ sqlType('integer', codecs.integer);
export const BIGINT = /* @__PURE__ */ sqlType('bigint', codecs.bigint);
export const NUMERIC = /* @__PURE__ */ sqlType('numeric', codecs.text);
export const REAL = /* @__PURE__ */ sqlType('real', codecs.float);
export const DOUBLE = /* @__PURE__ */ sqlType('double precision', codecs.float);
export const BYTEA = /* @__PURE__ */ sqlType('bytea', codecs.bytes);
export const DATE = /* @__PURE__ */ sqlType('date', codecs.text);
export const TIMESTAMP = /* @__PURE__ */ sqlType('timestamp', codecs.text);
export const TIMESTAMPTZ = /* @__PURE__ */ sqlType('timestamptz', codecs.instant);
export const INTERVAL = /* @__PURE__ */ sqlType('interval', codecs.text);
export const JSONB = /* @__PURE__ */ sqlType('jsonb', codecs.json);
export const TSVECTOR = /* @__PURE__ */ sqlType('tsvector', codecs.text);
export const COUNT = /* @__PURE__ */ asNumber('bigint');
