import { eq, gt, gte, lt, lte, sql } from '../../core/index.js';
import type { Fragment, Value } from '../../core/index.js';
import { isStorable } from '../../core/internal.js';
import { Fault, invalid } from '../errors.js';
import { cast, predicate } from '../sql/expressions.js';
import { castText } from '../sql/stored-text.js';

/** IANA zones. */
export interface Zones {
  /** The one in which the request's days and local times are read. */
  readonly request: string;
  /** The default one, which a tidy spelling need not name. */
  readonly definition: string;
  /** Counts a day or a time that the request holds, with the zone whose rules it needs. Throws a `Fault` past the limit. */
  spend(zone: string | undefined, isLocalTime?: boolean): void;
}

export type Relation = 'eq' | 'lt' | 'lte' | 'gt' | 'gte';

/** A kind of single value: how a request spells it, and how SQL compares it. */
export interface Scalar {
  /** Its JSON Schema. */
  readonly schema: Readonly<Record<string, unknown>>;
  /** Spaces round a value are kept. Otherwise they are trimmed before `read`. */
  readonly keepsSpaces: boolean;
  /** Its type may be one of text, so an item of a list keeps its spaces, and may be empty. */
  readonly mayBeText?: boolean | undefined;
  /** A value may hold a comma or a quote, have spaces round it, or be empty. */
  readonly needsQuotes: boolean;
  /** The types of the columns that it is right for, as in a `Claim`. */
  readonly types: readonly string[];
  /** The most characters that a request may hold in all of its values of this kind. */
  readonly maxTotalLength?: number | undefined;
  /** Finds in a list a comma that may rather be a part of one value. */
  readonly doubtfulComma?: RegExp | undefined;
  /** Checks a value, and gives its tidy spelling: the one form that a request keeps. Throws a `Fault`. */
  read(text: string, zones: Zones): string;
  /** The JavaScript value of a tidy spelling. */
  value(text: string, zone: string): Value;
  /** Only `eq` gets several values, and holds for any of them. */
  compare(expression: Fragment, relation: Relation, texts: readonly string[], zone: string): Fragment;
  /** The server's text of a stored value: exact, and the same under any `DateStyle` and `TimeZone`. */
  storedText(expression: Fragment): Fragment;
  /** What a facet shows for that text. */
  facetValue(text: string): unknown;
}

const RELATIONS = { eq, lt, lte, gt, gte };

export function scalar(parts: Pick<Scalar, 'schema' | 'read' | 'types'> & Partial<Scalar>, castTo?: Fragment): Scalar {
  const value = parts.value ?? ((text: string): Value => text);
  const [toOne, toMany] = castTo ? [sql`::${castTo}`, sql`::${castTo}[]`] : [];
  return {
    keepsSpaces: false,
    needsQuotes: false,
    value,
    compare(expression, relation, texts, zone) {
      const values = texts.map((text) => value(text, zone));
      if (values.length === 1) return RELATIONS[relation](expression, cast(values[0] as Value, toOne));
      return predicate(sql`${expression} = ANY(${cast(values, toMany)})`);
    },
    storedText: castText,
    facetValue: (text) => text,
    ...parts,
  };
}

const TEXT_TYPES = ['text', 'varchar', 'bpchar', 'citext', 'name'];
export const NUL = { pattern: '\\x00' };

export const TEXT: Scalar = scalar({
  schema: { type: 'string', not: NUL },
  types: TEXT_TYPES,
  keepsSpaces: true,
  needsQuotes: true,
  read(text) {
    if (isStorable(text)) return text;
    throw invalid('Text cannot hold a NUL character or half of a surrogate pair. Remove it.');
  },
});

export const TRIMMED_TEXT: Scalar = { ...TEXT, schema: { ...TEXT.schema, pattern: '\\S' }, keepsSpaces: false };

/** Cast to the widest type, so that a value too large for the column matches no row and is no error. */
export const INTEGER: Scalar = scalar(
  {
    schema: { type: 'integer', format: 'int64' },
    types: ['smallint', 'integer', 'bigint', 'numeric', 'oid'],
    // `1,234` is two numbers, but nobody lists 10 and 0 as `10,000`.
    doubtfulComma: /(?:^|[ ,+-])[1-9]\d{0,2},0\d\d(?!\d)/,
    read(text) {
      if (/^(?:-?[1-9]\d{0,14}|0)$/.test(text)) return text;
      if (!/^[+-]?\d+$/.test(text)) throw invalid('Expected a whole number, such as 42, with no separators.');
      if (text.length < 16) return String(Number(text));
      const number = text.length < 100 ? BigInt(text) : undefined;
      if (number !== undefined && number === BigInt.asIntN(64, number)) return String(number);
      throw invalid('The number is too large. Use one that fits in 64 bits.');
    },
    value: numberIfExact,
    facetValue: numberIfExact,
  },
  sql`bigint`,
);

/** Left uncast, so that the server reads it as the column's type: as `numeric`, 0.1 would not equal a `real` 0.1. */
export const DECIMAL: Scalar = scalar({
  schema: {
    type: 'number',
    minimum: -1e38,
    maximum: 1e38,
    not: {
      anyOf: [
        { exclusiveMinimum: -1e-37, exclusiveMaximum: 0 },
        { exclusiveMinimum: 0, exclusiveMaximum: 1e-37 },
      ],
    },
  },
  types: ['numeric', 'real', 'double precision'],
  doubtfulComma: /(?:^|[ ,+-])(?:0|[1-9]\d*),0\d/,
  read(text) {
    if (/^-?(?:[1-9]\d{0,14}|0)(?:\.\d{1,15})?$/.test(text)) return text;
    if (/^\.\d{1,15}$/.test(text)) return `0${text}`;
    const [, sign, whole = '', fraction = '', exponent = ''] =
      (text.length < 200 && /^([+-]?)(\d*)(?:\.(\d*))?(e[+-]?\d{1,3})?$/i.exec(text)) || [];
    if (whole + fraction === '') throw invalid('Expected a number, such as 1.5, with a point and no separators.');
    // The bounds of `real`, the narrowest type that the column may have.
    const size = Math.abs(Number(text));
    if (/[1-9]/.test(whole + fraction) && (size < 1e-37 || size > 1e38)) {
      throw invalid('The number is too large or too near zero. Keep its size between 1e-37 and 1e38.');
    }
    return `${sign === '-' ? '-' : ''}${whole.replace(/^0+/, '') || '0'}${fraction && `.${fraction}`}${exponent.toLowerCase()}`;
  },
});

export const BOOLEAN: Scalar = scalar({
  schema: { type: 'boolean' },
  types: ['boolean'],
  read(text) {
    if (/^(?:true|1|yes|on)$/i.test(text)) return 'true';
    if (/^(?:false|0|no|off)$/i.test(text)) return 'false';
    throw invalid('Expected true or false.');
  },
  value: (text) => text === 'true',
  facetValue: (text) => text === 'true',
});

export const UUID: Scalar = scalar({
  schema: { type: 'string', format: 'uuid' },
  types: ['uuid'],
  read(text) {
    const groups = /^([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})$/i.exec(text);
    if (groups) return groups.slice(1).join('-').toLowerCase();
    throw invalid('Expected a UUID: 32 hexadecimal digits, in groups of 8-4-4-4-12.');
  },
});

export function enumOf(given: readonly string[]): Scalar {
  const exact = new Set(given);
  const labels = [...exact];
  const loosely = (text: string): string => text.trim().toLowerCase().normalize();
  const alike = new Map<string, string[]>();
  for (const label of labels) alike.set(loosely(label), [...(alike.get(loosely(label)) ?? []), label]);
  const keepsSpaces = labels.some((label) => label !== label.trim() || label === '');
  return scalar({
    schema: { type: 'string', enum: labels },
    types: ['enum', ...TEXT_TYPES],
    keepsSpaces,
    needsQuotes: keepsSpaces || labels.some((label) => /[,"]/.test(label)),
    read(text) {
      if (exact.has(text)) return text;
      const [label, other] = alike.get(loosely(text)) ?? [];
      if (label === undefined)
        throw new Fault('INVALID_VALUE', 'Not a known value.', { given: text, known: () => labels });
      if (other === undefined) return label;
      throw invalid(`Write ${label} or ${other} exactly.`);
    },
  });
}

export function holdsEmptyText({ types, schema, mayBeText }: Scalar): boolean {
  return types === TEXT_TYPES || mayBeText === true || (schema.enum as string[] | undefined)?.includes('') === true;
}

function numberIfExact(text: string): number | string {
  return Number.isSafeInteger(Number(text)) ? Number(text) : text;
}
