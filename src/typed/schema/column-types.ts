import * as codecs from '../../codecs/internal.js';
import type { Codec, Json } from '../../codecs/internal.js';
import { sql } from '../../core/index.js';
import type { Value } from '../../core/index.js';
import { checkOptions, excerpt, refusal, refuseExtra } from '../../core/internal.js';
import { builderOf } from './column-builder.js';
import type { ColumnBuilder, TimestamptzBuilder } from './column-builder.js';
import { badSchema } from './errors.js';
import { sqlType } from './sql-type.js';

/** A name, or a schema and a name. */
export type QualifiedName = string | readonly [schema: string, name: string];

/** Takes the column's name in the database, if that is not its key. */
type Plain<Builder> = (name?: string) => Builder;
type Sized<Builder, Size extends string> = {
  (name?: string, size?: { readonly [Part in Size]?: number }): Builder;
  (size: { readonly [Part in Size]?: number }): Builder;
};

export interface CustomType<T> {
  /** As SQL spells it. It is trusted text. */
  readonly sqlType: string;
  encode(value: T): Value;
  decode(text: string): T;
}

/** A column is `NOT NULL` unless it is made `nullable()`. */
export interface ColumnTypes {
  readonly smallint: Plain<ColumnBuilder<number>>;
  readonly integer: Plain<ColumnBuilder<number>>;
  readonly bigint: Plain<ColumnBuilder<bigint>>;
  readonly smallserial: Plain<ColumnBuilder<number, never, 'optional'>>;
  readonly serial: Plain<ColumnBuilder<number, never, 'optional'>>;
  readonly bigserial: Plain<ColumnBuilder<bigint, never, 'optional'>>;
  readonly real: Plain<ColumnBuilder<number>>;
  readonly doublePrecision: Plain<ColumnBuilder<number>>;
  readonly numeric: Sized<ColumnBuilder<string>, 'precision' | 'scale'>;
  readonly money: Plain<ColumnBuilder<string>>;
  readonly boolean: Plain<ColumnBuilder<boolean>>;
  readonly text: Plain<ColumnBuilder<string>>;
  readonly varchar: Sized<ColumnBuilder<string>, 'length'>;
  readonly char: Sized<ColumnBuilder<string>, 'length'>;
  readonly citext: Plain<ColumnBuilder<string>>;
  readonly uuid: Plain<ColumnBuilder<string>>;
  readonly bytea: Plain<ColumnBuilder<Uint8Array>>;
  readonly date: Plain<ColumnBuilder<string>>;
  readonly time: Sized<ColumnBuilder<string>, 'precision'>;
  readonly timestamp: Sized<ColumnBuilder<string>, 'precision'>;
  readonly timestamptz: Sized<TimestamptzBuilder, 'precision'>;
  readonly interval: Plain<ColumnBuilder<string>>;
  readonly json: Plain<ColumnBuilder<Json>>;
  readonly jsonb: Plain<ColumnBuilder<Json>>;
  readonly int4range: Plain<ColumnBuilder<string>>;
  readonly int8range: Plain<ColumnBuilder<string>>;
  readonly numrange: Plain<ColumnBuilder<string>>;
  readonly daterange: Plain<ColumnBuilder<string>>;
  readonly tsrange: Plain<ColumnBuilder<string>>;
  readonly tstzrange: Plain<ColumnBuilder<string>>;
  readonly tsvector: Plain<ColumnBuilder<string>>;
  readonly inet: Plain<ColumnBuilder<string>>;
  readonly point: Plain<ColumnBuilder<string>>;
  readonly box: Plain<ColumnBuilder<string>>;
  /** `type` is the enum's own name. Keep the builder, to use it for columns and for `createEnum`. */
  enum<const Label extends string>(type: QualifiedName, labels: readonly Label[]): ColumnBuilder<Label>;
  /** With only a name, the values are the server's text. */
  custom<T>(type: CustomType<T>): ColumnBuilder<T>;
  custom(type: { readonly sqlType: string }): ColumnBuilder<string>;
}

function kind<Builder>(typeName: string, codec: Codec, sizes: readonly string[] = [], serial?: string) {
  return (first?: string | object, second?: object): Builder => {
    const place = `t.${serial ?? typeName}()`;
    const size = (typeof first === 'object' ? first : second) as Record<string, unknown> | undefined;
    checkOptions(size, sizes, place, 'INVALID_DEFINITION');
    const numbers = sizes
      .slice(0, sizes.findLastIndex((part) => size?.[part] !== undefined) + 1)
      .map((part) => size?.[part]);
    if (!numbers.every(Number.isSafeInteger))
      throw badSchema(place, `its size is not valid. Pass whole numbers for ${sizes.join(', then ')}.`);
    const type = sqlType(numbers.length > 0 ? `${typeName}(${numbers.join(',')})` : typeName, codec);
    return builderOf({ type, name: typeof first === 'string' ? first : undefined, serial });
  };
}

const USE_NAMED = "Give the column's name with .named().";

function enumType(name: QualifiedName, labels: readonly string[], ...extra: readonly unknown[]): never {
  refuseExtra(extra, 't.enum()', USE_NAMED);
  const typeName = sql.id(...[name].flat()).text;
  if (!Array.isArray(labels) || labels.some((label) => typeof label !== 'string')) {
    throw badSchema('t.enum()', "got no labels. Pass the type's name, then an array of strings.");
  }
  const known = new Set<unknown>(labels);
  const encode = (value: string): string => {
    if (known.has(value)) return value;
    throw refusal(
      'INVALID_VALUE',
      `Enum ${typeName}`,
      `the value is not one of its labels. Use one of ${excerpt(labels.join(', '))}.`,
    );
  };
  return builderOf<never>({ type: { ...sqlType(typeName, { ...codecs.text, encode }), labels: [...labels] } });
}

function customType(given: Partial<CustomType<unknown>>, ...extra: readonly unknown[]): never {
  refuseExtra(extra, 't.custom()', USE_NAMED);
  checkOptions(given ?? null, ['sqlType', 'encode', 'decode'], 't.custom()', 'INVALID_DEFINITION');
  const { sqlType: name, encode = codecs.text.encode, decode = codecs.text.decode } = given;
  if (typeof name !== 'string' || name === '') throw badSchema('t.custom()', 'the type has no name. Pass { sqlType }.');
  // Its values may be arrays in JavaScript and still be single values to the server.
  return builderOf<never>({
    type: { ...sqlType<unknown>(name, { encode, decode, holdsArrays: true }), isCustom: true },
  });
}

const { text } = codecs;

export const t: ColumnTypes = {
  smallint: kind('smallint', codecs.integer),
  integer: kind('integer', codecs.integer),
  bigint: kind('bigint', codecs.bigint),
  smallserial: kind('smallint', codecs.integer, [], 'smallserial'),
  serial: kind('integer', codecs.integer, [], 'serial'),
  bigserial: kind('bigint', codecs.bigint, [], 'bigserial'),
  real: kind('real', codecs.float),
  doublePrecision: kind('double precision', codecs.float),
  numeric: kind('numeric', text, ['precision', 'scale']),
  money: kind('money', text),
  boolean: kind('boolean', codecs.boolean),
  text: kind('text', text),
  varchar: kind('varchar', text, ['length']),
  char: kind('char', text, ['length']),
  citext: kind('citext', text),
  uuid: kind('uuid', text),
  bytea: kind('bytea', codecs.bytes),
  date: kind('date', text),
  time: kind('time', text, ['precision']),
  timestamp: kind('timestamp', text, ['precision']),
  timestamptz: kind('timestamptz', codecs.instant, ['precision']),
  interval: kind('interval', text),
  json: kind('json', codecs.json),
  jsonb: kind('jsonb', codecs.json),
  int4range: kind('int4range', text),
  int8range: kind('int8range', text),
  numrange: kind('numrange', text),
  daterange: kind('daterange', text),
  tsrange: kind('tsrange', text),
  tstzrange: kind('tstzrange', text),
  tsvector: kind('tsvector', text),
  inet: kind('inet', text),
  point: kind('point', text),
  box: kind('box', codecs.box),
  enum: enumType,
  custom: customType,
};
