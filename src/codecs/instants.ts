import { refusal, tagOf, utcText } from '../core/internal.js';
import { unreadable } from './codec.js';
import type { Codec } from './codec.js';

const ISO =
  /^(\d{4,})-(\d\d)-(\d\d) (\d\d):(\d\d):(\d\d)(?:\.(\d{1,3})\d*)?([+-])(\d\d)(?::(\d\d))?(?::(\d\d))?( BC)?$/;

/** `timestamptz`. A `Date` keeps milliseconds, so microseconds are cut. */
export const instant: Codec<Date> = {
  // `pg` would write the process's zone, and drop the seconds of an old date's offset.
  encode: (value) => (tagOf(value) === 'Date' && !Number.isNaN(value.getTime()) ? utcText(value) : value),
  decode(text) {
    const parts = ISO.exec(text);
    if (parts === null && !text.endsWith('infinity'))
      throw unreadable('timestamptz', 'it is not in ISO form. Set DateStyle to ISO.');
    const date = new Date(parts ? millisecondsOf(parts) : NaN);
    if (!Number.isNaN(date.getTime())) return date;
    throw unreadable(
      'timestamptz',
      'it is infinite, or too late for a Date. Select it as ::text, or declare it .asText().',
    );
  },
};

/** `date`. Its values are text, but from JavaScript a `Date` may come. */
export const day: Codec<string> = /* @__PURE__ */ zoneless('date', (date) => date.getDate() === date.getUTCDate());
/** `timestamp` */
export const clockTime: Codec<string> = /* @__PURE__ */ zoneless('timestamp', (date) => date.getTimezoneOffset() === 0);

/** The server drops a `Date`'s zone, which is UTC from `db` and the process's from `pg`. So the two must agree. */
function zoneless(type: string, isUnambiguous: (date: Date) => boolean): Codec<string> {
  return {
    encode(value: string | Date) {
      if (typeof value === 'string' || tagOf(value) !== 'Date' || Number.isNaN(value.getTime())) return value;
      if (isUnambiguous(value)) return utcText(value);
      throw refusal(
        'INVALID_VALUE',
        `A ${type}`,
        `it has no zone, and this Date is one ${type} in UTC and another in this process's zone. Pass text, such as '2024-01-31'.`,
      );
    },
    decode: (text) => text,
  };
}

function millisecondsOf(parts: RegExpExecArray): number {
  const number = (index: number): number => Number(parts[index] ?? 0);
  const year = parts[12] ? 1 - number(1) : number(1);

  const fraction = parts[7] === undefined ? 0 : Number(parts[7].padEnd(3, '0'));
  const time = ((number(4) * 60 + number(5)) * 60 + number(6)) * 1000 + fraction;
  const offset = (parts[8] === '-' ? -1000 : 1000) * (number(9) * 3600 + number(10) * 60 + number(11));
  return utcMidnight(year, number(2), number(3)) + (time - offset);
}

/** The calendar repeats after this many milliseconds. */
const FOUR_CENTURIES = 146_097 * 86_400_000;

/** The start of a day, in milliseconds. `Date.UTC` alone takes a year below 100 for one in the 1900s, and has a last day. */
export function utcMidnight(year: number, month: number, day: number): number {
  const cycles = Math.floor(year / 400) - 5;
  return Date.UTC(year - cycles * 400, month - 1, day) + cycles * FOUR_CENTURIES;
}
