import { kindOf, refusal } from '../errors.js';
import { EMPTY } from '../fragment/absence.js';
import type { Node } from '../fragment/node.js';
import { fill, fillParameters, splice } from '../fragment/splice.js';
import { parseTemplate, parseVerbatim } from '../text/parse.js';
import type { Slot } from '../text/parse.js';
import type { Fragment, Value } from '../types.js';
import { id } from './identifiers.js';
import { json } from './json.js';
import { literal } from './literals.js';
import { isRecord } from './records.js';
import { set, values } from './writes.js';
import type { CellOptions, Cells } from './writes.js';

/** `Interpolation` written out, since a user's declaration file can't name that, nor `Named`. */
type Item = Value | Fragment | { readonly '~sqlweave.name': true };

export type Sql = {
  /**
   * Makes a fragment. An interpolated fragment is spliced in, and a value becomes `$n`. Text is sent as written.
   *
   * @example
   * sql`select * from users where id = ${id}`; // text: select * from users where id = $1, values: [id]
   */
  <T = unknown>(strings: TemplateStringsArray, ...items: readonly Item[]): Fragment<T, never>;

  /**
   * Trusted text: never pass a user's. An array fills its `$1…$n`, and an object its `$name`s.
   *
   * @throws `PARAMETER_MISMATCH` if parameters and values don't match.
   */
  raw<T = unknown>(text: string, values?: readonly unknown[] | object): Fragment<T, never>;

  /**
   * A quoted name: `sql.id('a', 'b')` is `"a"."b"`. A part is never split.
   *
   * @throws `INVALID_IDENTIFIER` for a part that is empty or passes 63 bytes.
   */
  id(...parts: readonly string[]): Fragment<unknown, never>;

  /**
   * `$1::jsonb`, with the value as JSON text.
   *
   * @throws `INVALID_VALUE` for what JSON would lose, at any depth.
   */
  json(value: unknown): Fragment<unknown, never>;

  /** An escaped literal, for DDL, `SET` and `DO`, which take no parameters. */
  literal(value: Value): Fragment<unknown, never>;

  /**
   * `("a", "b") VALUES ($1, $2), ($3, $4)`. `only` lists the keys to take, and `json` those to send as JSON. `snakeCase`
   * makes `createdAt` the column `created_at`.
   *
   * @throws `INVALID_VALUE` with no rows, or if rows differ in their defined keys and `missing` is not `'default'`.
   */
  values<
    Row extends object,
    Key extends keyof Row & string = keyof Row & string,
    Json extends keyof Row & string = never,
  >(
    rows: readonly Cells<Row, Exclude<Key, Json>>[],
    options?: CellOptions<Key, Json> & { readonly missing?: 'default' | undefined },
  ): Fragment<unknown, never>;

  /**
   * `SET "a" = $1, "b" = $2`. `undefined` is left out, and `null` sets NULL. It takes the options of `sql.values`, but
   * for `missing`.
   *
   * @throws `NOTHING_TO_SET` if no change is left.
   */
  set<Row extends object, Key extends keyof Row & string = keyof Row & string, Json extends keyof Row & string = never>(
    changes: Cells<Row, Exclude<Key, Json>>,
    options?: CellOptions<Key, Json>,
  ): Fragment<unknown, never>;

  /** An absent fragment: it has no text, and helpers skip it. */
  readonly empty: Fragment<unknown, never>;
};

function tag(strings: TemplateStringsArray, ...items: readonly unknown[]): Fragment<never, never> {
  const parsed = parseTemplate(strings);
  const { slots } = parsed;
  const children = new Array<Node>(slots.length);
  for (let index = 0; index < slots.length; index++) {
    const { key, place } = slots[index] as Slot;
    children[index] = splice(items[key as number], place);
  }
  return fill(parsed, children);
}

function raw(text: string, values?: object): Fragment<never, never> {
  if (typeof text !== 'string')
    throw refusal('INVALID_TEMPLATE', 'sql.raw()', `the text is ${kindOf(text)}. Pass a string.`);
  if (values === undefined) return fill(parseVerbatim(text), []);
  if (Array.isArray(values) || isRecord(values)) return fillParameters(text, values);
  throw refusal(
    'PARAMETER_MISMATCH',
    'sql.raw()',
    `the values are ${kindOf(values)}. Pass an array or a plain object.`,
  );
}

export const sql: Sql = Object.assign(tag, { raw, id, json, literal, values, set, empty: EMPTY });
