import type { Column, Field, Schema, TypeDescription } from '../catalog/internal.js';
import { refusal } from '../core/internal.js';
import type { Context, Sides } from './kinds/kind.js';
import { familyOf, holdsAll, isFree, sizeOf } from './type-sizes.js';

/** How a column's values reach its new type. */
export interface Conversion {
  /** It never names a size, since a cast to one would cut. The assignment that follows refuses instead. */
  readonly using: string | undefined;
  /** A condition that a value meets if it arrives unchanged, where the server would change it without a word. */
  readonly guard: string | undefined;
  readonly holdsAll: boolean;
  /** No row is rewritten. */
  readonly isFree: boolean;
  readonly note: string | undefined;
}

type Type = TypeDescription;

export function isRetyped(from: Column, to: Column, { isConverted }: Pick<Context, 'isConverted'>): boolean {
  return from.typeSql !== to.typeSql || from.collation !== to.collation || isConverted(to.id);
}

export function conversionOf(from: Column, to: Column, context: Context): Conversion {
  const isOnlyCollated = from.typeSql === to.typeSql && !context.isConverted(to.id);
  const free = isOnlyCollated || isFree(from.type, to.type);
  const changesZone =
    new Set([from.type.name, to.type.name, 'timestamptz']).size === 2 && from.type.name !== to.type.name;
  return {
    using: free ? undefined : castOf(to.sql, from.type, to.type, context),
    guard: free ? undefined : guardOf(to.sql, from.type, to.type, context),
    holdsAll: free || keepsAll(from.type, to.type, context),
    isFree: free,
    note: isWrapped(from.type, to.type)
      ? 'Each value becomes an array of one.'
      : changesZone && familyOf(from.type) === familyOf(to.type)
        ? "The session's TimeZone says which instant a stored time is."
        : undefined,
  };
}

const isWrapped = (from: Type, to: Type): boolean => from.dimensions === 0 && to.dimensions > 0;
const elementOf = (type: Type): Type => ({ ...type, dimensions: 0 });
/** `IS NOT NULL` would ask that of each attribute of a composite. */
const unlessNull = (value: string, result: string): string =>
  `CASE WHEN ${value} IS DISTINCT FROM NULL THEN ${result} END`;

/** A composite type's attributes. */
function fieldsOf({ schema: home, name }: Type, schema: Schema): Field[] | undefined {
  if (home === 'pg_catalog') return undefined;
  const type = schema.objects.find((each) => each.kind === 'composite' && each.schema === home && each.name === name);
  return type && schema.partsOf(type.id, 'field');
}

/** Each old attribute with the new one of its name, if both types are composite. */
function pairsOf(from: Type, to: Type, sides: Sides): [Field, Field | undefined][] | undefined {
  const [before, after] = [fieldsOf(from, sides.from), fieldsOf(to, sides.to)];
  return after && before?.map((field) => [field, after.find(({ name }) => name === field.name)]);
}

function keepsAll(from: Type, to: Type, sides: Sides): boolean {
  if (isWrapped(from, to)) return keepsAll(from, elementOf(to), sides);
  const pairs = pairsOf(from, to, sides);
  return pairs?.every(([old, field]) => field && keepsAll(old.type, field.type, sides)) ?? holdsAll(from, to);
}

/** Whether a value's text means the same in the new type. A composite's has no names. */
function keepsPlaces(from: Type, to: Type, sides: Sides): boolean {
  const [before, after] = [fieldsOf(from, sides.from), fieldsOf(to, sides.to)];
  if (before === undefined || after === undefined) return true;
  const isAt = (field: Field, index: number): boolean =>
    after[index]?.name === field.name &&
    !isWrapped(field.type, after[index].type) &&
    keepsPlaces(field.type, after[index].type, sides);
  return before.length === after.length && before.every(isAt);
}

const arrayOf = (type: Type, name = type.sql): string => (type.dimensions > 0 ? `${name}[]` : name);

/** The type without its size. With none, `bit` would mean one bit. */
function unsized(type: Type): string {
  const family = familyOf(type);
  if (family === undefined) return arrayOf(type, type.sql.replace(/\([^"]*\)$/, ''));
  const names: Readonly<Record<string, string>> = { bits: 'varbit', interval: 'interval' };
  return arrayOf(type, names[family] ?? type.sql.replace(/\(.*\)/, ''));
}

/** `undefined` where an assignment does it. */
function castOf(value: string, from: Type, to: Type, sides: Sides): string | undefined {
  if (isWrapped(from, to)) return unlessNull(value, `ARRAY[${castOf(value, from, elementOf(to), sides) ?? value}]`);
  const [before, after] = [fieldsOf(from, sides.from), fieldsOf(to, sides.to)];
  if (before && after && from.dimensions === 0) {
    const values = after.map(({ name, type }) => {
      const old = before.find((field) => field.name === name);
      return old ? (castOf(`(${value}).${old.sql}`, old.type, type, sides) ?? `(${value}).${old.sql}`) : 'NULL';
    });
    // This cast could cut an attribute, which the guard has ruled out.
    return unlessNull(value, `ROW(${values.join(', ')})::${to.sql}`);
  }
  const [source, target] = [familyOf(from), familyOf(to)];
  const isSameShape = from.dimensions > 0 === to.dimensions > 0;
  // The server's own cast from a float to numeric keeps only 6 or 15 digits.
  const losesDigits = from.name.startsWith('float') && to.name === 'numeric';
  if (target === 'string' || (source !== undefined && source === target && isSameShape && !losesDigits))
    return undefined;
  if (from.name === 'bool' && target === 'number' && isSameShape) return `${value}::${arrayOf(to, 'integer')}`;
  if (!keepsPlaces(from, to, sides)) throw unconvertible(value, to);
  return `${value}${source === 'string' && isSameShape ? '' : '::text'}::${unsized(to)}`;
}

function guardOf(value: string, from: Type, to: Type, sides: Sides): string | undefined {
  if (isWrapped(from, to)) return guardOf(value, from, elementOf(to), sides);
  const pairs = pairsOf(from, to, sides);
  if (pairs) {
    const guards = pairs.flatMap(
      ([old, field]) => (field && guardOf(`(${value}).${old.sql}`, old.type, field.type, sides)) ?? [],
    );
    if (guards.length > 0 && to.dimensions > 0) throw unconvertible(value, to);
    return guards.join(' AND ') || undefined;
  }
  const [source, target] = [familyOf(from), familyOf(to)];
  // A time that a clock change skips is moved.
  const mayBeSkipped = from.name === 'timestamp' && to.name === 'timestamptz';
  if (holdsAll(from, to) && !mayBeSkipped) return undefined;

  const given = castOf(value, from, to, sides) ?? value;
  const stored = given.endsWith(`::${arrayOf(to)}`) ? given : `${given}::${arrayOf(to)}`;
  const sameAs = (cast: string): string => `${stored}${cast} = ${value}${cast}`;
  if (to.name === 'varchar' && to.dimensions === 0) return `char_length(${value}::text) <= ${sizeOf(to)[0]}`;
  if (target === 'string') return sameAs(`::${arrayOf(to, 'text')}`);
  if (target === 'number') return from.name === 'bool' ? undefined : sameAs(`::text::${arrayOf(to, 'numeric')}`);
  if (target !== undefined && source === target) return `${stored}::${arrayOf(from)} = ${value}`;
  // Reading text is no cut, though it may be spelt in another way. Only the type's size could be, or a zone's offset.
  if (source === 'string')
    return target && sameAs(`::${target === 'moment' ? arrayOf(to, 'timestamptz') : unsized(to)}`);
  return to.labels !== null || /^(?:bool|jsonb?)$/.test(to.name) ? undefined : sameAs('::text');
}

function unconvertible(value: string, to: Type): Error {
  return refusal(
    'UNPROVEN_PLAN',
    `The column ${value}`,
    `it holds arrays of ${to.sql}, whose attributes move or narrow, and no cast converts those safely. Write this change by hand.`,
  );
}
