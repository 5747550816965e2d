import type { TypeDescription } from '../catalog/internal.js';

// What each type can hold.

type Type = TypeDescription;

/** Within a family, an assignment converts. */
const FAMILIES = {
  number: ['int2', 'int4', 'int8', 'numeric', 'float4', 'float8'],
  string: ['text', 'varchar', 'bpchar', 'name', 'char', 'citext'],
  moment: ['date', 'timestamp', 'timestamptz'],
  time: ['time', 'timetz'],
  interval: ['interval'],
  bits: ['bit', 'varbit'],
};
type Family = keyof typeof FAMILIES;

export function familyOf({ schema, name }: Type): Family | undefined {
  if (schema !== 'pg_catalog' && name !== 'citext') return undefined;
  return (Object.keys(FAMILIES) as Family[]).find((family) => FAMILIES[family].includes(name));
}

/** A length or a precision, and a scale. */
export function sizeOf({ sql }: Type): [number, number] {
  const [, size, scale = '0'] = /\((\d+)(?:,(-?\d+))?\)/.exec(sql) ?? [];
  return size === undefined ? [Infinity, Infinity] : [Number(size), Number(scale)];
}

const WHOLE_DIGITS: Readonly<Record<string, number>> = { bool: 1, int2: 5, int4: 10, int8: 19 };

/** Before the point and after it. */
function digitsOf(type: Type): [number, number] {
  const [precision, scale] = sizeOf(type);
  if (Object.hasOwn(WHOLE_DIGITS, type.name)) return [WHOLE_DIGITS[type.name] as number, 0];
  return precision === Infinity ? [Infinity, Infinity] : [precision - scale, scale];
}

function longestText(type: Type): number {
  if (type.dimensions > 0) return Infinity;
  if (type.labels) return Math.max(0, ...type.labels.map((label) => [...label].length));
  if (/^int[248]$/.test(type.name)) return digitsOf(type)[0] + 1;
  return type.name === 'uuid' ? 36 : familyOf(type) === 'string' ? sizeOf(type)[0] : Infinity;
}

/** The types that hold all of another's values, if their size is no less. */
const WIDER: Readonly<Record<string, readonly string[]>> = {
  float4: ['int2'],
  float8: ['int2', 'int4', 'float4'],
  timestamptz: ['timestamp'],
  timetz: ['time'],
  varbit: ['bit'],
  inet: ['cidr'],
  json: ['jsonb'],
};

/** Whether every value of one type is a value of another. Composite types are the caller's to compare. */
export function holdsAll(from: Type, to: Type): boolean {
  const element = to.dimensions > 0 ? { ...from, dimensions: 0 } : from;
  if (/^(?:text|varchar|citext)$/.test(to.name) && familyOf(to)) return longestText(element) <= sizeOf(to)[0];
  if (element.dimensions > 0) return false;
  if (to.labels) return from.labels?.every((label) => to.labels?.includes(label)) === true;
  if (from.sql === to.sql) return true;
  if (to.schema !== 'pg_catalog' || from.schema !== 'pg_catalog') return false;

  if (/^(?:int[248]|numeric)$/.test(to.name)) {
    const [[whole, scale], [room, places]] = [digitsOf(from), digitsOf(to)];
    const isWhole = Object.hasOwn(WHOLE_DIGITS, from.name);
    if (!isWhole && familyOf(from) !== 'number') return false;
    // A numeric may be NaN.
    return (isWhole || to.name === 'numeric') && whole <= room && scale <= places;
  }
  if (from.name === 'date') return familyOf(to) === 'moment';
  if (to.name === 'interval') return from.name === 'interval' && to.sql === 'interval';
  const precisionOf = (type: Type): number => Math.min(sizeOf(type)[0], /^time/.test(type.name) ? 6 : Infinity);
  const isWider = from.name === to.name ? to.name !== 'bit' : WIDER[to.name]?.includes(from.name) === true;
  return isWider && precisionOf(from) <= precisionOf(to);
}

/** Whether the stored bytes stay as they are, so that the server rewrites nothing. */
export function isFree(from: Type, to: Type): boolean {
  if (from.dimensions + to.dimensions > 0 || from.domain !== null || to.domain !== null || !holdsAll(from, to))
    return false;
  if ([from, to].every((type) => type.schema === 'pg_catalog' && /^(?:text|varchar)$/.test(type.name))) return true;
  if (from.name !== to.name || familyOf(to) === undefined || to.name === 'bpchar') return false;
  return to.name !== 'numeric' || [sizeOf(from)[1], Infinity].includes(sizeOf(to)[1]);
}
