import * as codecs from '../codecs/internal.js';
import { serverZone } from '../codecs/internal.js';
import { isFragment, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { refusal } from '../core/internal.js';
import { TEXT, TIMESTAMP, derived, familyOf, isType, operand, sqlType, sqlTypeOf, typed } from '../typed/internal.js';
import type { SqlType } from '../typed/internal.js';
import { typeOfArgument } from './common-type.js';
import { converted } from './parameters.js';
import type { Typing } from './parameters.js';

// How an argument is taken as a time, or as a zone.

export const MOMENTS = ['date', 'timestamp', 'timestamptz'];

export const TIMES = ['date', 'timestamp', 'timestamptz', 'time', 'timetz', 'interval'];

/** It ends with an offset, a `Z`, or a zone's name. */
const ZONED = /\d:\d\d(?::\d\d)?(?:\.\d*)?(?:\s*[ap]m)?\s*(?:[+-]\d|(?!(?:[ap]m|bc|ad)\b)[a-z])/i;

const ZONED_TEXT = /* @__PURE__ */ sqlType('timestamptz', codecs.text);

/** A value that is text is a `timestamp`, unless it has a zone, which that type would drop. */
export const timeOf = (arg: unknown): SqlType | undefined =>
  arg === null ? TIMESTAMP : typeof arg !== 'string' ? typeOfArgument(arg) : ZONED.test(arg) ? ZONED_TEXT : TIMESTAMP;

/** The server would take a `date` for a `timestamptz`, which depends on the session's zone. */
export function withoutDate(arg: unknown): SqlType | undefined {
  const type = clockOf(arg);
  return isType(type, 'date') ? TIMESTAMP : type;
}

/**
 * As `timeOf`, for a function that reads a clock. It would read an instant in the session's zone, and so perhaps on
 * another day than the text's. Text in UTC is read as it is written, and text with another offset is refused.
 */
export function clockOf(arg: unknown): SqlType | undefined {
  const type = timeOf(arg);
  if (type !== ZONED_TEXT) return type;
  if (/\d\s*(?:z|utc|[+-]00(?::?00)?)\s*$/i.test(arg as string)) return TIMESTAMP;
  throw refusal(
    'INVALID_VALUE',
    'A time for a function of fn',
    "this text has an offset, so it is one timestamp as it is written and another in the session's zone. Pass a Date, or leave the offset out.",
  );
}

export const AS_GIVEN: Typing = (args, index) => clockOf(args[index]);

export const NOT_DATE: Typing = (args, index) => withoutDate(args[index]);

/** A `timestamp`. One that is given with a zone is refused. */
export const LOCAL: Typing = (args, index) => (typeof args[index] === 'string' ? timeOf(args[index]) : TIMESTAMP);

/** A zone in which `+02:00` is east of Greenwich, as it is in a timestamp. */
export function zoneOf(zone: unknown, place: string): unknown {
  if (typeof zone === 'string') return serverZone(zone, place);
  const type = isFragment(zone) ? sqlTypeOf(zone) : undefined;
  if (type === undefined || familyOf(type) !== 'text') return zone;
  const text = isType(type, 'text') ? operand(zone as Fragment) : converted(zone as Fragment, TEXT, place);
  return typed(
    sql`CASE WHEN ${text} ~ '^ *[+-]' THEN translate(${text}, '+-', '-+') ELSE ${text} END`,
    derived(TEXT, type.nullable),
  );
}
