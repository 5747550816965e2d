import { and, gte, lt, or, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { utcText } from '../../core/internal.js';
import { predicate } from '../sql/expressions.js';
import { TEXT } from './scalars.js';
import type { Relation } from './scalars.js';

/** From `start` up to `end`, in milliseconds. */
interface Days {
  readonly start: number;
  readonly end: number;
}

/** An instant, as text so that it keeps the request's microseconds, or a whole day. */
export type Span = string | Days;

/** The bounds go uncast, so that the server reads them as the column's type. */
export function compareSpans(expression: Fragment, relation: Relation, spans: readonly Span[]): Fragment {
  const instants = spans.filter((span) => typeof span === 'string');
  const days = spans.filter((span) => typeof span !== 'string');
  const atInstants = instants.length > 0 && TEXT.compare(expression, relation, instants, 'UTC');
  if (days.length === 0) return atInstants as Fragment;

  const bounds = boundsOf(days);
  const [start, end] = [bounds[0] as string, bounds.at(-1) as string];
  if (relation === 'lt' || relation === 'lte') return lt(expression, relation === 'lt' ? start : end);
  if (relation !== 'eq') return gte(expression, relation === 'gte' ? start : end);
  // A value within a day has passed an odd number of bounds. That test uses no index, so the outer bounds are given too.
  const isWithin = bounds.length > 2 && predicate(sql`width_bucket(${expression}, ${bounds}) % 2 = 1`);
  const onDays = and(gte(expression, start), lt(expression, end), isWithin);
  return atInstants ? or(atInstants, onDays) : onDays;
}

/** The start and the end of each run of days, in order. */
function boundsOf(days: Days[]): string[] {
  const bounds: number[] = [];
  for (const { start, end } of days.sort((left, right) => left.start - right.start)) {
    const last = bounds.at(-1);
    if (last === undefined || start > last) bounds.push(start, end);
    else bounds[bounds.length - 1] = Math.max(last, end);
  }
  return bounds.map((bound) => utcText(new Date(bound), ''));
}
