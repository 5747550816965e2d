import { tagOf, utcText } from '../core/internal.js';
import { unreadable } from './codec.js';
import type { Codec } from './codec.js';

const ISO =
  /^(\d{4,})-(\d\d)-(\d\d) (\d\d):(\d\d):(\d\d)(?:\.(\d{1,3})\d*)?([+-])(\d\d)(?::(\d\d))?(?::(\d\d))?( BC)?$/;
/** The calendar repeats after this many milliseconds. */
const FOUR_CENTURIES = 146_097 * 86_400_000;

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

function millisecondsOf(parts: RegExpExecArray): number {
  const number = (index: number): number => Number(parts[index] ?? 0);
  const year = parts[12] ? 1 - number(1) : number(1);
  // `Date.UTC` takes a year below 100 for one in the 1900s, and fails near its limit before the offset is taken off.
  const cycles = Math.floor(year / 400) - 5;
  const fraction = parts[7] === undefined ? 0 : Number(parts[7].padEnd(3, '0'));
  const wall = Date.UTC(year - cycles * 400, number(2) - 1, number(3), number(4), number(5), number(6), fraction);
  const offset = (parts[8] === '-' ? -1000 : 1000) * (number(9) * 3600 + number(10) * 60 + number(11));
  return wall - offset + cycles * FOUR_CENTURIES;
}
