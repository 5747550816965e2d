import { sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import {
  DATE,
  INTEGER,
  INTERVAL,
  TEXT,
  TIMESTAMP,
  TIMESTAMPTZ,
  asNumber,
  isType,
  keyword,
  operand,
} from '../typed/internal.js';
import { LITERAL, define, infix, typeOfArgument } from './define.js';
import type { Typing } from './define.js';
import type { Arg, Base, Fn, Same, Strict } from './types.js';

/** A `timestamptz` is a `Date`; the other times and an interval are strings. */
type Time = Date | string;
type Unit =
  | 'microseconds'
  | 'milliseconds'
  | 'second'
  | 'minute'
  | 'hour'
  | 'day'
  | 'week'
  | 'month'
  | 'quarter'
  | 'year'
  | 'decade'
  | 'century'
  | 'millennium';
type Part = Unit | 'epoch' | 'dow' | 'isodow' | 'doy' | 'isoyear' | 'timezone';

/** A value that is text is a `timestamp`. */
const TIME: Typing = (args, index) => (typeof args[index] === 'string' ? TIMESTAMP : typeOfArgument(args[index]));

/** The server turns a `date` into a `timestamp` before it computes with it. */
function timeAt(index: number): Typing {
  return (args) => {
    const type = typeof args[index] === 'string' ? TIMESTAMP : typeOfArgument(args[index]);
    return isType(type, 'date') ? TIMESTAMP : type;
  };
}

export const now: Fn<[], Date> = /* @__PURE__ */ define('now', [], TIMESTAMPTZ);
export const currentDate: Fn<[], string> = /* @__PURE__ */ define(() => keyword('CURRENT_DATE'), [], DATE);
export const makeDate: Fn<[year: number, month: number, day: number], string> = /* @__PURE__ */ define(
  'make_date',
  [INTEGER],
  DATE,
);
/** From text such as `'2 days'`. */
export const interval: Fn<[text: string], string> = /* @__PURE__ */ define(
  ([text]) => sql`CAST(${text as Fragment} AS interval)`,
  [TEXT],
  INTERVAL,
);
export const addInterval: Same<Time, [interval: string]> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('+'),
  [TIME, INTERVAL],
  /* @__PURE__ */ timeAt(0),
);
export const subtractInterval: Same<Time, [interval: string]> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('-'),
  [TIME, INTERVAL],
  /* @__PURE__ */ timeAt(0),
);
/** The interval from the second to the first, in years, months and days. */
export const age: Fn<[later: Time, earlier: Time], string> = /* @__PURE__ */ define('age', [TIME], INTERVAL);
/** The days from the second `date` to the first. */
export const daysBetween: Fn<[later: string, earlier: string], number> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('-'),
  [DATE],
  INTEGER,
);
/** NULL for an empty format or an infinite time. */
export const toChar: Fn<[value: Time | number | bigint, format: string], string, 'always'> = /* @__PURE__ */ define(
  'to_char',
  [TIME, LITERAL],
  TEXT,
  'always',
);

/** A `timestamptz` is cut in the session's time zone, or in the one given. */
export const dateTrunc: <A extends Arg<Time>>(unit: Unit, time: A, zone?: string) => Strict<Base<A>, A> =
  /* @__PURE__ */ define(
    ([unit, time, zone]) => {
      // A `date` would otherwise become a `timestamptz`, whose value depends on the session's zone.
      const source = isType(typeOfArgument(time), 'date')
        ? sql`${operand(time as Fragment)}::timestamp`
        : (time as Fragment);
      return sql`date_trunc(${unit as Fragment}, ${source}${zone ? sql`, ${zone}` : sql.empty})`;
    },
    [LITERAL, TIME, LITERAL],
    /* @__PURE__ */ timeAt(1),
  );

/** `EXTRACT(part FROM time)`. Some parts of an infinite time are NULL. */
export const extract: <A extends Arg<Time>>(part: Part, time: A) => Strict<number, A> = /* @__PURE__ */ define(
  ([part, time]) => sql`EXTRACT(${part as Fragment} FROM ${operand(time as Fragment)})`,
  [LITERAL, TIME],
  /* @__PURE__ */ asNumber('numeric'),
);

/** The reading of a zone's clocks at a `timestamptz`. */
export const toLocalTime: Fn<[instant: Date, zone: string], string> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('AT TIME ZONE'),
  [TIMESTAMPTZ, LITERAL],
  TIMESTAMP,
);
/** The instant at which a zone's clocks show a `timestamp`. */
export const toInstant: Fn<[local: string, zone: string], Date> = /* @__PURE__ */ define(
  ([local, zone]) => sql`(${operand(local as Fragment)}::timestamp AT TIME ZONE ${operand(zone as Fragment)})`,
  [TIMESTAMP, LITERAL],
  TIMESTAMPTZ,
);
