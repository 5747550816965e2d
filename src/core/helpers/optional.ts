import { EMPTY, OMITTED } from '../fragment/absence.js';
import { Marker, isMarker } from '../fragment/marker.js';
import { asNode, requireNode } from '../fragment/splice.js';
import { LEFT_OUT } from '../fragment/traits.js';
import type { Fragment, Optional } from '../types.js';
import { unexpected } from '../values.js';

const MISSING = new Marker(undefined);

/**
 * Marks a value that may be `undefined` or `null`; the helper that gets such a one is absent. `0`, `''`, `false` and
 * `[]` are values.
 *
 * @example
 * where(gte('age', optional(minAge))); // WHERE "age" >= $1, or no text
 */
export function optional<const T>(value: T): Optional<NonNullable<T>>;
/**
 * Gives `build(value)`, or an absent fragment if the value is `undefined` or `null`.
 *
 * @example
 * optional(code, (code) => sql`lower(code) = ${code}`);
 */
export function optional<V, T = unknown, From extends string = never>(
  value: V,
  build: (value: NonNullable<V>) => Fragment<T, From> | false,
): Fragment<T, NoInfer<From>>;
export function optional(value: unknown, build?: (value: never) => unknown): Optional<unknown> | Fragment {
  if (build !== undefined) return built(isMarker(value) ? value.value : value, build);
  return value === undefined || value === null ? MISSING : new Marker(value);
}

function built(value: unknown, build: (value: never) => unknown): Fragment {
  if (typeof build !== 'function') throw unexpected(build, 'The second argument of optional()', 'a function');
  if (value === undefined || value === null) return OMITTED;
  const result = build(value as never);
  return result === false ? EMPTY : requireNode(result, 'The result of the function given to optional()');
}

/** What a helper was really given: `OMITTED` if `optional` left it out, a node for a fragment, and else the value. */
export function unwrap(argument: unknown): unknown {
  if (argument === MISSING) return OMITTED;
  const given = argument instanceof Marker ? argument.value : argument;
  const isValue = typeof given !== 'object' || Array.isArray(given) || given instanceof Date;
  return isValue ? given : unwrapObject(given);
}

function unwrapObject(given: object | null): unknown {
  if (isMarker(given)) return unwrap(given.value ?? MISSING);
  const node = asNode(given);
  if (node === undefined) return given;
  return node.traits & LEFT_OUT ? OMITTED : node;
}
