import { utcMidnight } from '../../codecs/internal.js';
import { utcText } from '../../core/internal.js';
import { invalid } from '../errors.js';
import { isoText } from '../sql/stored-text.js';
import { scalar } from './scalars.js';
import type { Scalar, Zones } from './scalars.js';
import { compareSpans } from './spans.js';
import type { Span } from './spans.js';
import { DAY, instantsAt, isTimeZone, startOfDay } from './zones.js';

// An unencoded `+` arrives as a space. A zone's name in brackets is RFC 9557's.
const MOMENT =
  /^(\d{4}-\d\d?-\d\d?)(?:[t ](\d\d:\d\d)(:\d\d)?(?:\.(\d{1,9}))?(?: ?(z)| ?([+ -])(\d\d)(?::?(\d\d))?)?)?(?:\[([^\]]{1,64})\])?$/i;

const ONLY_DAY = /^\d{4}-\d\d?-\d\d?$/;

const NO_YEAR = { pattern: '^0000' };
const DAY_SCHEMA = { type: 'string', format: 'date', not: NO_YEAR };
/** It narrows RFC 3339, which has leap seconds, any number of digits, and offsets that no place has. */
const ZONED_SCHEMA = {
  ...DAY_SCHEMA,
  format: 'date-time',
  pattern: String.raw`^.{17}[0-5]\d(\.\d{1,9})?([Zz]|[+-](0\d|1[0-5]):\d\d)$`,
};
/** JSON Schema has no format for a time without an offset. */
const LOCAL_SCHEMA = {
  type: 'string',
  not: NO_YEAR,
  pattern: String.raw`^\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])T([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,9})?$`,
  examples: ['2024-03-10T08:00:00'],
};

export const DATE: Scalar = scalar({
  schema: DAY_SCHEMA,
  types: ['date'],
  read(text, zones) {
    zones.spend(undefined);
    return readDay(text);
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
    schema: { type: 'string', anyOf: [isZoned ? ZONED_SCHEMA : LOCAL_SCHEMA, DAY_SCHEMA] },
    types: [isZoned ? 'timestamptz' : 'timestamp'],
    read: isZoned ? readZoned : readLocal,
    value(text, zone) {
      const found = span(text, zone);
      return typeof found === 'string' ? found : utcText(new Date(found.start), '');
    },
    compare: (expression, relation, texts, zone) =>
      compareSpans(
        expression,
        relation,
        texts.map((text) => span(text, zone)),
      ),
    storedText: isoText,
  });
}

/** A kind of time that takes only whole days. */
export function daysOf(times: Scalar): Scalar {
  return { ...times, schema: DAY_SCHEMA, read: (text, zones) => times.read(readDay(text), zones) };
}

function readDay(text: string): string {
  if (!ONLY_DAY.test(text)) throw invalid('Expected a date as year-month-day, such as 2024-03-10.');
  const day = padded(text);
  // Most days are in every month, which is quicker to see than to work out.
  if (!/^(?!0000)\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])$/.test(day)) wallClock(day, '00:00', ':00');
  return day;
}

function padded(day: string): string {
  if (day.length === 10) return day;
  const dash = day.indexOf('-', 5);
  return `${day.slice(0, 5)}${day.slice(5, dash).padStart(2, '0')}-${day.slice(dash + 1).padStart(2, '0')}`;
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

function parseMoment(text: string): Moment {
  const [, date, time, seconds, digits, utc, sign, hours, minutes = '00', zone] = MOMENT.exec(text) ?? [];
  if (date === undefined || (digits && !seconds)) {
    throw invalid('Expected a day or a time in ISO 8601, such as 2024-03-10 or 2024-03-10T08:00:00Z.');
  }
  if (Number(hours) > 15 || Number(minutes) > 59) throw invalid('No place has this offset from UTC. Check it.');
  const day = padded(date);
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

function readLocal(text: string, zones: Zones): string {
  zones.spend(undefined);
  if (ONLY_DAY.test(text)) return readDay(text);
  const moment = parseMoment(text);
  if (moment.offset === undefined && moment.zone === undefined) return moment.text;
  throw invalid('This field holds local times. Leave out the offset and the zone.');
}

/** The tidy spelling names the zone that it was read in, so that a link made from it gives everyone the same rows. */
function readZoned(text: string, zones: Zones): string {
  if (zones.request === zones.definition && ONLY_DAY.test(text)) {
    zones.spend(zones.request);
    return readDay(text);
  }
  const moment = parseMoment(text);
  const hasOffset = moment.offset !== undefined;
  zones.spend(moment.zone ?? (hasOffset ? undefined : zones.request), !hasOffset && !moment.isDay);
  if (moment.zone !== undefined && !isTimeZone(moment.zone))
    throw invalid('Expected an IANA zone, such as Europe/Oslo.');
  if (hasOffset) return moment.text;
  const zone = moment.zone ?? zones.request;
  if (!moment.isDay && instantsAt(moment.wall, zone).length !== 1) {
    throw invalid('The clocks change then, so this local time is skipped or repeated. Add its offset, such as +01:00.');
  }
  return moment.zone === undefined && zone === zones.definition ? moment.text : `${moment.text}[${zone}]`;
}

function spanOf({ wall, isDay, fraction, offset, zone: ownZone, text }: Moment, defaultZone: string): Span {
  if (text.endsWith('Z')) return text;
  const zone = ownZone ?? defaultZone;
  if (isDay) return { start: startOfDay(wall, zone), end: startOfDay(wall + DAY, zone) };
  return utcText(new Date(offset === undefined ? (instantsAt(wall, zone)[0] ?? wall) : wall - offset), fraction);
}
