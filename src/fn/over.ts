import { groupBy, isFragment, join, orderBy, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { CHECKED_ON_USE, isAbsent, means, oneOf, orNull, readOptions, refusal } from '../core/internal.js';
import type { Rule, Rules } from '../core/internal.js';
import { keyword } from '../typed/internal.js';

/** A distance is a number of rows, of groups or of the sort value's units; for a time, an interval such as `'7 days'`. */
type Bound =
  'unbounded' | 'current' | { readonly preceding: number | string } | { readonly following: number | string };
type Frame = readonly [start: Bound, end: Bound];

/** What follows `OVER`. It has at most one of `rows`, `range` and `groups`. */
export interface Window<From extends string = string> {
  readonly partitionBy?: Fragment<unknown, From> | readonly Fragment<unknown, From>[] | undefined;
  readonly orderBy?: Fragment<unknown, From> | readonly Fragment<unknown, From>[] | undefined;
  readonly rows?: Frame | undefined;
  readonly range?: Frame | undefined;
  readonly groups?: Frame | undefined;
  readonly exclude?: 'current row' | 'group' | 'ties' | undefined;
}

const MODES = ['rows', 'range', 'groups'] as const;
const PLACE = 'over()';

const FRAME: Rule = {
  expected: 'an array of two bounds',
  accepts: (value) => Array.isArray(value) && value.length === 2,
};
const WINDOW: Rules<Window> = {
  partitionBy: CHECKED_ON_USE,
  orderBy: CHECKED_ON_USE,
  rows: FRAME,
  range: FRAME,
  groups: FRAME,
  exclude: /* @__PURE__ */ orNull(/* @__PURE__ */ oneOf('current row', 'group', 'ties')),
};
const DISTANCE: Rule = {
  expected: "a number, or an interval such as '7 days'",
  accepts: (value) => /^(?:number|bigint|string)$/.test(typeof value),
};

export function overClause(given: Window | undefined): Fragment {
  const window = readOptions(given, WINDOW, PLACE);
  const { partitionBy = [], orderBy: order = [], exclude } = window;
  const [mode, second] = MODES.filter((each) => window[each] !== undefined);
  if (second || (exclude && !mode)) {
    throw refusal(
      'INVALID_VALUE',
      PLACE,
      'it has several frames, or `exclude` with none. Give one of rows, range and groups.',
    );
  }
  const partitions = [partitionBy].flat();
  const [start, end] = (mode && window[mode]) ?? [];
  const parts = [
    // groupBy() checks the terms.
    isAbsent(groupBy(partitions))
      ? sql.empty
      : sql`PARTITION BY ${join(partitions.map((term) => (isFragment(term) ? term : sql.id(term))))}`,
    orderBy([order].flat()),
    mode
      ? sql`${keyword(mode.toUpperCase())} BETWEEN ${boundOf(start, 'PRECEDING')} AND ${boundOf(end, 'FOLLOWING')}`
      : sql.empty,
    exclude ? keyword(`EXCLUDE ${exclude.toUpperCase()}`) : sql.empty,
  ];
  return sql`OVER (${join(parts, sql` `)})`;
}

function boundOf(bound: Bound | undefined, side: string): Fragment {
  if (bound === 'unbounded' || bound === 'current')
    return keyword(bound === 'current' ? 'CURRENT ROW' : `UNBOUNDED ${side}`);
  const rules = { preceding: DISTANCE, following: DISTANCE };
  const { preceding, following } =
    typeof bound === 'object' ? readOptions<Record<string, number | string>>(bound, rules, `A bound of ${PLACE}`) : {};
  if (preceding !== undefined && following === undefined) return sql`${distance(preceding)} PRECEDING`;
  if (following !== undefined && preceding === undefined) return sql`${distance(following)} FOLLOWING`;
  throw refusal(
    'INVALID_VALUE',
    PLACE,
    "a bound is not valid. Pass two of 'unbounded', 'current', { preceding: n } and { following: n }.",
  );
}

function distance(given: number | string): Fragment {
  return typeof given === 'string' ? means(sql.literal(given), 'postgres', 'An interval') : sql.literal(given);
}
