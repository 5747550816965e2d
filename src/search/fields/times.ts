import { utcMidnight } from '../../codecs/internal.js';
import { and, gte, lt, lte, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { utcText } from '../../core/internal.js';
import { invalid } from '../errors.js';
import { predicate } from '../sql/expressions.js';
import { TEXT, inRange, scalar } from './scalars.js';
import type { Relation, Scalar, Zones } from './scalars.js';
import { DAY, instantsAt, isTimeZone, startOfDay } from './zones.js';

// An unencoded `+` arrives as a space. A zone's name in brackets is RFC 9557's.
const MOMENT =
  /^(\d{4}-\d\d-\d\d)(?:[t ](\d\d:\d\d)(:\d\d)?(?:\.(\d{1,9}))?(?: ?(z)| ?([+ -])(\d\d)(?::?(\d\d))?)?)?(?:\[([^\]]{1,64})\])?$/i;

/** Unlike a cast, JSON spells a time the same under any `DateStyle`. */
const isoText = (expression: Fragment): Fragment => sql`to_json(${expression}) #>> '{}'`;

/** A `tstzrange`'s own text may name its zone by letters, such as IST, which the server reads back as another zone. */
export function isoRangeText(range: Fragment): Fragment {
  const [opening, closing] = [
    sql`CASE WHEN lower_inc(${range}) THEN '[' ELSE '(' END`,
    sql`CASE WHEN upper_inc(${range}) THEN ']' ELSE ')' END`,
  ];
  const bounds = sql`concat(${opening}, to_json(lower(${range})), ',', to_json(upper(${range})), ${closing})`;
  return sql`CASE isempty(${range}) WHEN TRUE THEN 'empty' WHEN FALSE THEN ${bounds} END`;
}

export function isoMultirangeText(ranges: Fragment): Fragment {
  const texts = sql`ARRAY(SELECT ${isoRangeText(sql`sqlweave`)} FROM unnest(${ranges}) AS sqlweave)`;
  return sql`CASE WHEN ${ranges} IS NOT NULL THEN '{' || array_to_string(${texts}, ',') || '}' END`;
}

export const DATE: Scalar = scalar({
  schema: { type: 'string', format: 'date' },
  read(text) {
    if (!/^\d{4}-\d\d-\d\d$/.test(text)) throw invalid('Expected a date as year-month-day, such as 2024-03-10.');
    wallClock(text, '00:00', ':00');
    return text;
  },
  storedText: isoText,
});

/** For `timestamptz`. */
export const TIMESTAMP: Scalar = timestamp(true);
/** For `timestamp`, whose values are a clock's reading in no zone. */
export const LOCAL_TIMESTAMP: Scalar = timestamp(false);

function timestamp(isZoned: boolean): Scalar {
  const span = (text: string, zone: string): Span => spanOf(parseMoment(text), isZoned ? zone : 'UTC');
  return scalar({
    schema: { type: 'string', anyOf: [{ format: 'date-time' }, { format: 'date' }] },
    read: (text, zones) => readMoment(text, isZoned ? zones : undefined),
    value: (text, zone) => span(text, zone).start,
    compare: (expression, relation, texts, zone) =>
      compareSpans(
        expression,
        relation,
        texts.map((text) => span(text, zone)),
        isZoned ? sql`tstzrange` : sql`tsrange`,
      ),
    storedText: isoText,
  });
}

interface Moment {
  /** The clock's reading, in milliseconds as if it were UTC, without the fraction of a second. */
  readonly wall: number;
  readonly isDay: boolean;
  readonly fraction: string;
  readonly offset: number | undefined;
  readonly zone: string | undefined;
  /** The tidy spelling, without the zone's name. */
  readonly text: string;
}

/** An instant, or with an `end` a whole day. */
interface Span {
  readonly start: string;
  readonly end?: string;
}

function parseMoment(text: string): Moment {
  const [, day, time, seconds, digits, utc, sign, hours, minutes = '00', zone] = MOMENT.exec(text) ?? [];
  if (day === undefined || (digits && !seconds)) {
    throw invalid('Expected a day or a time in ISO 8601, such as 2024-03-10 or 2024-03-10T08:00:00Z.');
  }
  if (Number(hours) > 15 || Number(minutes) > 59) throw invalid('No place has this offset from UTC. Check it.');
  const fraction = digits ? `.${digits}` : '';
  const offset = utc
    ? 0
    : sign
      ? (sign === '-' ? -60_000 : 60_000) * (Number(hours) * 60 + Number(minutes))
      : undefined;
  const offsetText = utc ? 'Z' : sign ? `${sign === '-' ? '-' : '+'}${hours}:${minutes}` : '';
  return {
    wall: wallClock(day, time ?? '00:00', seconds ?? ':00'),
    isDay: time === undefined,
    fraction,
    offset,
    zone,
    text: time === undefined ? day : `${day}T${time}${seconds ?? ':00'}${fraction}${offsetText}`,
  };
}

function wallClock(day: string, time: string, seconds: string): number {
  const [year, month, date] = [Number(day.slice(0, 4)), Number(day.slice(5, 7)), Number(day.slice(8))];
  const [hour, minute, second] = [Number(time.slice(0, 2)), Number(time.slice(3)), Number(seconds.slice(1))];
  const midnight = utcMidnight(year, month, date);
  const isDay =
    year > 0 && month >= 1 && month <= 12 && date >= 1 && (date <= 28 || midnight < utcMidnight(year, month + 1, 1));
  if (isDay && hour < 24 && minute < 60 && second < 60) return midnight + ((hour * 60 + minute) * 60 + second) * 1000;
  throw invalid('There is no such day or time. Check the order: year-month-day.');
}

/** The tidy spelling names the zone that it was read in, so that a link made from it gives everyone the same rows. */
function readMoment(text: string, zones: Zones | undefined): string {
  const moment = parseMoment(text);
  if (zones === undefined) {
    if (moment.offset === undefined && moment.zone === undefined) return moment.text;
    throw invalid('This field holds local times. Leave out the offset and the zone.');
  }
  if (moment.zone !== undefined && !isTimeZone(moment.zone))
    throw invalid('Expected an IANA zone, such as Europe/Oslo.');
  if (moment.offset !== undefined) return moment.text;
  const zone = moment.zone ?? zones.request;
  if (!moment.isDay && instantsAt(moment.wall, zone).length !== 1) {
    throw invalid('The clocks change then, so this local time is skipped or repeated. Add its offset, such as +01:00.');
  }
  return moment.zone === undefined && zone === zones.definition ? moment.text : `${moment.text}[${zone}]`;
}

function spanOf({ wall, isDay, fraction, offset, zone: ownZone, text }: Moment, defaultZone: string): Span {
  if (text.endsWith('Z')) return { start: text };
  const zone = ownZone ?? defaultZone;
  if (isDay) return { start: instantText(startOfDay(wall, zone)), end: instantText(startOfDay(wall + DAY, zone)) };
  return { start: instantText(offset === undefined ? (instantsAt(wall, zone)[0] ?? wall) : wall - offset, fraction) };
}

/** A span's bound is text, and not a `Date`, so that it keeps the request's microseconds. */
function instantText(wholeSeconds: number, fraction = ''): string {
  return utcText(new Date(wholeSeconds), fraction);
}

function compareSpans(expression: Fragment, relation: Relation, spans: readonly Span[], rangeType: Fragment): Fragment {
  const starts = spans.map(({ start }) => start);
  if (spans.every(({ end }) => end === undefined)) return TEXT.compare(expression, relation, starts, 'UTC');
  if (spans.length === 1) {
    const { start, end } = spans[0] as Required<Span>;
    if (relation === 'eq') return inRange(expression, start, end);
    return (relation === 'lt' || relation === 'lte' ? lt : gte)(
      expression,
      relation === 'lt' || relation === 'gte' ? start : end,
    );
  }
  // One parameter for any number of days. A range test uses no index, so the outer bounds are given too.
  const ranges = spans.map(({ start, end }) => (end ? `["${start}","${end}")` : `["${start}","${start}"]`));
  const bounds = spans.flatMap(({ start, end = start }) => [start, end]).sort(byTime);
  return and(
    gte(expression, bounds[0] as string),
    lte(expression, bounds.at(-1) as string),
    predicate(sql`${expression} <@ ANY(${ranges}::${rangeType}[])`),
  );
}

function byTime(left: string, right: string): number {
  const key = (text: string): string => (text.endsWith('BC') ? '0' : text[4] === '-' ? '1' : '2') + text.split('Z')[0];
  return key(left) < key(right) ? -1 : 1;
}
