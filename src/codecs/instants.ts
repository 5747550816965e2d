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
    const usual = usualInstant(text);
    if (usual) return usual;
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

const ZERO = 48;
const twoDigits = (text: string, at: number): number =>
  (text.charCodeAt(at) - ZERO) * 10 + text.charCodeAt(at + 1) - ZERO;
/** A year from 1000 to 9999, and an offset of whole hours. */
const USUAL = /^[1-9]\d{3}-\d\d-\d\d \d\d:\d\d:\d\d(?:\.\d+)?[+-]\d\d$/;

/** Nearly every value has this form, which is read by position in a third of the time. */
function usualInstant(text: string): Date | undefined {
  if (!USUAL.test(text)) return undefined;
  const sign = text.length - 3;
  let milliseconds = 0;
  for (let at = 20; at < 23; at++) milliseconds = milliseconds * 10 + (at < sign ? text.charCodeAt(at) - ZERO : 0);
  const hours = twoDigits(text, 11) + (text[sign] === '-' ? 1 : -1) * twoDigits(text, sign + 1);
  const day = Date.UTC(twoDigits(text, 0) * 100 + twoDigits(text, 2), twoDigits(text, 5) - 1, twoDigits(text, 8));
  return new Date(day + ((hours * 60 + twoDigits(text, 14)) * 60 + twoDigits(text, 17)) * 1000 + milliseconds);
}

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
