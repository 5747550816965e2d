import * as codecs from '../../codecs/internal.js';
import { builtInType, parseTypeName, writeTypeName } from '../../codecs/internal.js';
import type { Json } from '../../codecs/internal.js';
import { sql } from '../../core/index.js';
import type { Value } from '../../core/index.js';
import { ANY_STRING, CALLBACK, excerpt, readOptions, refusal, refuseExtra } from '../../core/internal.js';
import type { Rule } from '../../core/internal.js';
import { builderOf } from './column-builder.js';
import type {
  BigintBuilder,
  ColumnBuilder,
  NumericBuilder,
  TimestampBuilder,
  TimestamptzBuilder,
} from './column-builder.js';
import { embed } from './embed-builder.js';
import type { Embed } from './embed-builder.js';
import { badSchema } from './errors.js';
import { sqlType, sqlTypeNamed } from './sql-type.js';

/** A name, or a schema and a name. */
export type QualifiedName = string | readonly [schema: string, name: string];

/** Takes the column's name in the database, if that is not its key. */
type Plain<Builder> = (name?: string) => Builder;
type Sized<Builder, Size extends string> = {
  (name?: string, size?: { readonly [Part in Size]?: number | undefined }): Builder;
  (size: { readonly [Part in Size]?: number | undefined }): Builder;
};

export type CustomType<T> = {
  /** As SQL spells it. It is trusted text. */
  readonly sqlType: string;
  /** What separates the elements of its arrays, if not a comma. */
  readonly delimiter?: string | undefined;
  encode(value: T): Value;
  decode(text: string): T;
};

/** A column is `NOT NULL` unless it is made `nullable()`. */
export type ColumnTypes = {
  readonly smallint: Plain<ColumnBuilder<number>>;
  readonly integer: Plain<ColumnBuilder<number>>;
  readonly bigint: Plain<BigintBuilder>;
  readonly smallserial: Plain<ColumnBuilder<number, never, 'optional'>>;
  readonly serial: Plain<ColumnBuilder<number, never, 'optional'>>;
  readonly bigserial: Plain<BigintBuilder<'optional'>>;
  readonly real: Plain<ColumnBuilder<number>>;
  readonly doublePrecision: Plain<ColumnBuilder<number>>;
  readonly numeric: Sized<NumericBuilder, 'precision' | 'scale'>;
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
  readonly timestamp: Sized<TimestampBuilder, 'precision'>;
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
  enum<const Label extends string>(
    type: string | readonly [schema: string, name: string],
    labels: readonly Label[],
  ): ColumnBuilder<Label>;
  /** A record whose members are columns: under the key `home`, `city` is the column `home_city`. */
  readonly embed: Embed;
  /** With only a name, the values are the server's text. */
  custom<T>(type: CustomType<T>): ColumnBuilder<T>;
  custom(type: { readonly sqlType: string; readonly delimiter?: string | undefined }): ColumnBuilder<string>;
};

const SIZE_PART: Rule = { expected: 'a whole number', accepts: Number.isSafeInteger };

/** A member of `t`. `serial` is the type as DDL spells it, where that also gives a default. */
function kind<Builder>(typeName: string, serial?: string) {
  return (first?: string | object, second?: object): Builder => {
    const place = `t.${serial ?? typeName}()`;
    const parts = builtInType(typeName)?.size ?? [];
    const rules = Object.fromEntries(parts.map((part) => [part, SIZE_PART]));
    const given = (typeof first === 'string' || first === undefined ? second : first) as
      Record<string, number> | undefined;
    const numbers = readOptions(given, rules, place, 'INVALID_DEFINITION');
    const size = parts.flatMap((part) => numbers[part] ?? []);
    if (parts.slice(0, size.length).some((part) => numbers[part] === undefined))
      throw badSchema(place, `a part of its size is missing. Pass whole numbers for ${parts.join(', then ')}.`);
    const type = sqlTypeNamed(writeTypeName({ name: typeName, size, fields: '', dimensions: 0 }));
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

const DELIMITER: Rule = {
  expected: 'one character',
  accepts: (value) => typeof value === 'string' && /^[^"\\{}\s]$/.test(value),
};

function customType(given: Partial<CustomType<unknown>>, ...extra: readonly unknown[]): never {
  refuseExtra(extra, 't.custom()', USE_NAMED);
  const rules = { sqlType: ANY_STRING, delimiter: DELIMITER, encode: CALLBACK, decode: CALLBACK };
  const { sqlType: name, ...own } = readOptions(given ?? null, rules, 't.custom()', 'INVALID_DEFINITION');
  if (!name) throw badSchema('t.custom()', 'the type has no name. Pass { sqlType }.');
  const parsed = parseTypeName(name);
  const builtIn = parsed.dimensions === 0 ? builtInType(parsed.name)?.codec : undefined;
  const isTime = builtIn === codecs.day || builtIn === codecs.clockTime;
  const codec = {
    encode: own.encode ?? (isTime ? builtIn : codecs.text).encode,
    decode: own.decode ?? codecs.text.decode,
    delimiter: own.delimiter ?? builtIn?.delimiter,
    // Its values may be arrays in JavaScript and still be single values to the server.
    holdsArrays: true,
  };
  return builderOf<never>({ type: { ...sqlType<unknown>(name, codec), isCustom: true } });
}

export const t: ColumnTypes = {
  smallint: kind('smallint'),
  integer: kind('integer'),
  bigint: kind('bigint'),
  smallserial: kind('smallint', 'smallserial'),
  serial: kind('integer', 'serial'),
  bigserial: kind('bigint', 'bigserial'),
  real: kind('real'),
  doublePrecision: kind('double precision'),
  numeric: kind('numeric'),
  money: kind('money'),
  boolean: kind('boolean'),
  text: kind('text'),
  varchar: kind('varchar'),
  char: kind('char'),
  citext: kind('citext'),
  uuid: kind('uuid'),
  bytea: kind('bytea'),
  date: kind('date'),
  time: kind('time'),
  timestamp: kind('timestamp'),
  timestamptz: kind('timestamptz'),
  interval: kind('interval'),
  json: kind('json'),
  jsonb: kind('jsonb'),
  int4range: kind('int4range'),
  int8range: kind('int8range'),
  numrange: kind('numrange'),
  daterange: kind('daterange'),
  tsrange: kind('tsrange'),
  tstzrange: kind('tstzrange'),
  tsvector: kind('tsvector'),
  inet: kind('inet'),
  point: kind('point'),
  box: kind('box'),
  enum: enumType,
  embed,
  custom: customType,
};
