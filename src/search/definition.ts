import type { Condition, Fragment } from '../core/index.js';
import {
  ANY_OBJECT,
  ANY_STRING,
  CHECKED_ON_USE,
  STRINGS,
  listOf,
  orNull,
  tagOf,
  wholeNumber,
} from '../core/internal.js';
import type { Named, Rule, Rules } from '../core/internal.js';
import { badDefinition } from './errors.js';
import { JOIN, readFields, readSettings } from './fields/field-options.js';
import type { JoinOption } from './fields/field-options.js';
import { fieldAt, flatten, leavesOf } from './fields/model.js';
import type { Fields, Leaf, Order } from './fields/model.js';
import { isTimeZone } from './fields/zones.js';
import { segmentsOf } from './request/keys.js';
import { CONTROLS, GROUP_WORDS } from './request/request.js';
import type { Control, SortTerm } from './request/request.js';
import type { Contextual } from './sql/contextual.js';
import { scopeOf } from './sql/scope.js';
import { readSource } from './sql/source.js';
import type { Source } from './sql/source.js';
import { suggest } from './suggest.js';

export interface Limits {
  /** The size of a request. */
  readonly bytes: number;
  /** The values of one list. */
  readonly values: number;
  readonly conditions: number;
  /** Groups within groups. */
  readonly depth: number;
}

/** The names of fields, with those of a JSON field's keys. */
export type NameOf<Fields> = (keyof Fields & string) | `${keyof Fields & string}.${string}`;

export interface SearchDefinition<Select, Fields, Context, From = Fragment | Named, Join = JoinOption<Context>> {
  /** An object of expressions, whose keys are those of a row, or one fragment that is the whole select list. */
  readonly select: Contextual<Select, Context>;
  readonly from: Contextual<From, Context>;
  /** The to-one joins that `select` needs. Totals and facets leave them out, unless a filter needs the same. */
  readonly join?: (Join & JoinOption<Context>) | undefined;
  /** ANDed outside all that a request can say. */
  readonly scope?: Fragment | ((context: Context) => Condition);
  readonly fields: Fields;
  /** Fields that together are unique and never NULL. They end every sort. */
  readonly key: readonly NoInfer<keyof Fields & string>[];
  /** For a request with no `sort`. A leading `-` descends. */
  readonly defaultSort?: readonly NoInfer<`${'' | '-'}${NameOf<Fields>}`>[] | undefined;
  /** Rows on a page: 20 by default, and at most 100. */
  readonly limit?: { readonly default?: number | undefined; readonly max?: number | undefined } | undefined;
  /** The IANA zone of days and local times; UTC by default. */
  readonly timeZone?: string | undefined;
  /** Other names for the control words. */
  readonly parameters?: { readonly [Word in Control]?: string | undefined } | undefined;
  /** Keys that are no fault and no filter. */
  readonly ignore?: readonly (string | RegExp)[] | undefined;
  /** By default 1 MiB, 10,000 values, 100 conditions and 5 levels. */
  readonly limits?: { readonly [Name in keyof Limits]?: number | undefined } | undefined;
}

/** A definition that has been checked, with its defaults filled in. */
export interface Definition extends Source {
  readonly scope: Fragment | ((context: never) => Condition) | undefined;
  readonly fields: Fields;
  /** The names that `sort` may list. */
  readonly sorts: ReadonlySet<string>;
  readonly facets: ReadonlyMap<string, Leaf>;
  readonly key: readonly string[];
  readonly defaultSort: readonly SortTerm[];
  readonly limit: { readonly default: number; readonly max: number };
  readonly timeZone: string;
  readonly parameters: Readonly<Record<Control, string>>;
  /** By the segments of their keys, joined by dots. */
  readonly controls: ReadonlyMap<string, Control>;
  readonly ignore: readonly (string | RegExp)[];
  readonly limits: Limits;
}

type GivenDefinition = SearchDefinition<unknown, Record<string, unknown>, never>;

const PLACE = 'defineSearch()';
const COUNT = wholeNumber(1);
const KEY_TO_IGNORE: Rule = {
  expected: 'a string or a regular expression',
  accepts: (value) => typeof value === 'string' || tagOf(value) === 'RegExp',
};
const PARTS: Rules<GivenDefinition> = {
  select: CHECKED_ON_USE,
  from: CHECKED_ON_USE,
  join: JOIN,
  scope: CHECKED_ON_USE,
  fields: CHECKED_ON_USE,
  key: CHECKED_ON_USE,
  defaultSort: STRINGS,
  limit: ANY_OBJECT,
  timeZone: { expected: 'an IANA name, such as Europe/Oslo', accepts: isTimeZone },
  parameters: ANY_OBJECT,
  ignore: listOf(KEY_TO_IGNORE, 'an array of strings and regular expressions'),
  limits: ANY_OBJECT,
};
const LIMITS: Limits = { bytes: 1024 * 1024, values: 10_000, conditions: 100, depth: 5 };
/** Kept free for later syntax. */
const RESERVED = ['include', 'filter', 'tz'];

export function readDefinition(definition: GivenDefinition): Definition {
  const given = readSettings(definition ?? null, PARTS, PLACE);
  const { timeZone = 'UTC', ignore = [], defaultSort = [], scope } = given;
  const fields = readFields(given.fields, PLACE);

  // A scope that is given but `undefined` or absent is a mistake, and must not open every row: `scopeOf` throws for it.
  if ('scope' in given && typeof scope !== 'function') scopeOf(() => scope, {});
  const key = readKey(given.key, fields);
  const sort = defaultSort.map((term) => ({ field: term.replace(/^-/, ''), descending: term.startsWith('-') }));
  for (const { field } of sort) requireOrder(field, fields, '`defaultSort`');
  const leaves = leavesOf(fields);
  const sorts = new Set(
    leaves.filter(({ path, field }) => field.order?.isOffered || key.includes(path)).map(({ path }) => path),
  );
  const idle = leaves.find(
    ({ path, field }) => field.order?.collation && !sorts.has(path) && !sort.some((term) => term.field === path),
  );
  if (idle)
    throw badDefinition(
      `Field \`${idle.path}\``,
      '`collate` has no effect, as nothing sorts by it. Add `sort`, or drop it.',
    );
  return {
    ...readSource(given, fields),
    scope,
    fields,
    sorts,
    facets: new Map(leaves.filter(({ field }) => field.facet).map((leaf) => [leaf.path, leaf])),
    key,
    defaultSort: sort,
    limit: readPageSize(given.limit),
    timeZone,
    ...readParameters(given.parameters, fields),
    ignore: [...ignore],
    limits: withCounts(LIMITS, given.limits, '`limits`'),
  };
}

function readKey(key: unknown, fields: Fields): string[] {
  if (!Array.isArray(key) || key.length === 0) {
    throw badDefinition(
      PLACE,
      '`key` names no field, so pages could overlap. Pass an array of fields that are unique together.',
    );
  }
  for (const name of key as string[]) {
    if (requireOrder(name, fields, '`key`').rank)
      throw badDefinition('`key`', `\`${name}\` sorts by relevance, which is not unique. Name a column.`);
  }
  return [...new Set(key as string[])];
}

function requireOrder(name: string, fields: Fields, place: string): Order {
  const field = fieldAt(fields, name);
  if (field?.kind === 'value' && field.order) return field.order;
  const names = flatten(fields).flatMap(([known, each]) => (each.kind === 'value' && each.order ? known : []));
  throw badDefinition(place, `\`${name}\` is no field that can be sorted. ${suggest(String(name), names)}`);
}

function readPageSize(given: GivenDefinition['limit']): Definition['limit'] {
  const defaults = { default: Math.min(20, given?.max ?? 20), max: Math.max(100, given?.default ?? 100) };
  const limit = withCounts(defaults, given, '`limit`');
  if (limit.default > limit.max) throw badDefinition('`limit`', '`default` is above `max`. Lower it.');
  return limit;
}

function withCounts<Counts extends object>(
  defaults: Counts,
  given: Partial<Counts> | undefined,
  place: string,
): Counts {
  const rules = Object.fromEntries(Object.keys(defaults).map((name) => [name, COUNT])) as Rules<Partial<Counts>>;
  const entries = Object.entries(readSettings(given, rules, place)).filter(([, count]) => count !== undefined);
  return { ...defaults, ...Object.fromEntries(entries) };
}

function readParameters(
  given: GivenDefinition['parameters'],
  fields: Fields,
): Pick<Definition, 'parameters' | 'controls'> {
  const rules = Object.fromEntries(CONTROLS.map((control) => [control, orNull(ANY_STRING)])) as Record<Control, Rule>;
  const renamed = readSettings(given, rules, '`parameters`');
  const parameters = {} as Record<Control, string>;
  const controls = new Map<string, Control>();
  const taken = new Set(RESERVED);
  for (const control of CONTROLS) {
    const name = (parameters[control] = renamed[control] ?? control);
    const segments = segmentsOf(name) ?? [''];
    if (
      segments.some((segment) => /^\d*$/.test(segment)) ||
      GROUP_WORDS.includes(segments[0] as string) ||
      controls.has(segments.join('.'))
    ) {
      throw badDefinition('`parameters`', `the name for \`${control}\` is taken, or is no plain key. Choose another.`);
    }
    controls.set(segments.join('.'), control);
    taken.add(segments[0] as string);
  }
  const clash = [...fields.keys()].find((name) => taken.has(name));
  if (clash !== undefined) {
    throw badDefinition(
      PLACE,
      `\`${clash}\` is a control word. Rename the field${RESERVED.includes(clash) ? '' : ', or the word with `parameters`'}.`,
    );
  }
  return { parameters, controls };
}
