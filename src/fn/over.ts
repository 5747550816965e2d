import { groupBy, isFragment, join, orderBy, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { checkOptions, isAbsent, refusal } from '../core/internal.js';
import { keyword } from '../typed/internal.js';

/** A distance is a number of rows, of groups or of the sort value's units; for a time, an interval such as `'7 days'`. */
type Bound =
  'unbounded' | 'current' | { readonly preceding: number | string } | { readonly following: number | string };
type Frame = readonly [start: Bound, end: Bound];

/** What follows `OVER`. It has at most one of `rows`, `range` and `groups`. */
export interface Window<From extends string = string> {
  readonly partitionBy?: Fragment<unknown, From> | readonly Fragment<unknown, From>[];
  readonly orderBy?: Fragment<unknown, From> | readonly Fragment<unknown, From>[];
  readonly rows?: Frame;
  readonly range?: Frame;
  readonly groups?: Frame;
  readonly exclude?: 'current row' | 'group' | 'ties';
}

const MODES = ['rows', 'range', 'groups'] as const;
const PLACE = 'over()';

export function overClause(window: Window | undefined): Fragment {
  checkOptions(window, ['partitionBy', 'orderBy', ...MODES, 'exclude'], PLACE);
  const { partitionBy = [], orderBy: order = [], exclude } = window ?? {};
  const [mode, second] = MODES.filter((each) => window?.[each] !== undefined);
  if (second || (exclude && (!mode || !/^(?:current row|group|ties)$/.test(exclude)))) {
    throw refusal(
      'INVALID_VALUE',
      PLACE,
      "the frame is not valid. Give one of rows, range and groups; with it, exclude may be 'current row', 'group' or 'ties'.",
    );
  }
  const partitions = [partitionBy].flat();
  const [start, end] = (mode && window?.[mode]) ?? [];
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
  const [[direction, distance] = []] = Object.entries(Object(bound) as Record<string, number | string>);
  if (distance !== undefined && (direction === 'preceding' || direction === 'following'))
    return sql`${sql.literal(distance)} ${keyword(direction.toUpperCase())}`;
  throw refusal(
    'INVALID_VALUE',
    PLACE,
    "a bound is not valid. Pass two of 'unbounded', 'current', { preceding: n } and { following: n }.",
  );
}
