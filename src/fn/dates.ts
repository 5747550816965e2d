import { isFragment, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { refusal } from '../core/internal.js';
import {
  DATE,
  DOUBLE,
  INTEGER,
  INTERVAL,
  NUMERIC,
  TEXT,
  TIMESTAMP,
  TIMESTAMPTZ,
  asNumber,
  castName,
  castValue,
  derived,
  familyOf,
  isOpaque,
  isType,
  keyword,
  operand,
  sqlTypeOf,
  typed,
} from '../typed/internal.js';
import type { SqlType } from '../typed/internal.js';
import { typeOfDate } from './common-type.js';
import { define, infix } from './define.js';
import { otherResultOf } from './operands.js';
import { LITERAL, NUMBERS, OWN, TEXT_LITERAL, converted, only } from './parameters.js';
import type { Param, Typing } from './parameters.js';
import { AS_GIVEN, LOCAL, MOMENTS, NOT_DATE, TIMES, clockOf, timeOf, withoutDate, zoneOf } from './times.js';
import type { Arg, Base, Fn, Same, Strict, Total } from './types.js';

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

export const now: Fn<[], Date> = /* @__PURE__ */ define('now', [], TIMESTAMPTZ);
export const currentDate: Fn<[], string> = /* @__PURE__ */ define(
  { name: 'currentDate', write: () => keyword('CURRENT_DATE') },
  [],
  DATE,
);
export const makeDate: Fn<[year: number, month: number, day: number], string> = /* @__PURE__ */ define(
  'make_date',
  [INTEGER],
  DATE,
);
/** From text such as `'2 days'`. */
export const interval: Fn<[text: string], string> = /* @__PURE__ */ define(
  {
    name: 'interval',
    write: ([text], place) =>
      // The padding of a `char(n)` would spoil it.
      sql`CAST(${isType(sqlTypeOf(text as Fragment), 'bpchar') ? converted(text as Fragment, TEXT, place) : (text as Fragment)} AS interval)`,
  },
  [/* @__PURE__ */ only(['text', 'interval', 'time'], OWN)],
  INTERVAL,
);

/** The operator also takes a moment second, as in `timestamp - timestamp`. */
function moving(name: string, sign: string): never {
  const momentOf = (arg: unknown): SqlType | undefined => {
    const type = isFragment(arg) ? sqlTypeOf(arg) : undefined;
    return isType(type, ...MOMENTS, 'timetz') ? type : undefined;
  };
  const second = only(['interval', 'time', 'timetz', MOMENTS], ([, arg]) => momentOf(arg) ?? INTERVAL);
  return define(infix(name, sign), [only(TIMES, AS_GIVEN), second], ([time, other]) => {
    const [first, moment] = [clockOf(time), momentOf(other)];
    if (moment && first?.decode === TIMESTAMPTZ.decode) {
      throw refusal(
        'INVALID_VALUE',
        `fn.${name}()`,
        `it moves a Date by an interval, and got a ${moment.sqlType}. For the time between them, use fn.age().`,
      );
    }
    return first && moment ? otherResultOf(name, sign, [first, moment]) : withoutDate(time);
  });
}

export const addInterval: Same<Time, [interval: string]> = /* @__PURE__ */ moving('addInterval', '+');
export const subtractInterval: Same<Time, [interval: string]> = /* @__PURE__ */ moving('subtractInterval', '-');
/** Beside an instant, text with a zone is one too. */
const COMPARED_TIME: Typing = (args, index) => {
  const types = args.map(timeOf);
  if (types.every((type) => isType(type, 'timestamptz'))) return types[index];
  return typeOfDate(args, index) ?? withoutDate(args[index]);
};

/** The interval from the second to the first, in years, months and days. */
export const age: Fn<[later: Time, earlier: Time], string> = /* @__PURE__ */ define(
  'age',
  [/* @__PURE__ */ only(MOMENTS, COMPARED_TIME)],
  INTERVAL,
);
/** The days from the second `date` to the first. */
export const daysBetween: Fn<[later: string, earlier: string], number> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('daysBetween', '-'),
  [DATE],
  INTEGER,
);

const days: (...args: readonly unknown[]) => Fragment = /* @__PURE__ */ define(
  {
    name: 'dateSeries',
    // Over dates the server would count in the session's zone. As an array, it can stand in FROM and in a select list.
    write: ([first, last, step]) =>
      sql`unnest(ARRAY(SELECT generate_series(${operand(first as Fragment)}::timestamp, ${operand(last as Fragment)}::timestamp, ${step as Fragment})::date))`,
  },
  [DATE, DATE, INTERVAL],
  DATE,
  'never',
);

/** A row for each date from the first to the last, by a step of whole days or months. */
export function dateSeries<A extends Arg<string>, B extends Arg<string>>(
  first: A,
  last: B,
  step = '1 day',
): Total<string, A | B> {
  return days(first, last, step) as never;
}

/** The server formats only the first 6 or 15 digits of a float. */
const FORMATTED: Typing = ([value]) => {
  const type = withoutDate(value);
  const isDecimal = typeof value === 'string' && /^-?\d+(?:\.\d+)?$/.test(value) && !/^\d{6}(?:\d\d)?$/.test(value);
  return isDecimal || (type && familyOf(type) === 'float') ? { ...NUMERIC, encode: DOUBLE.encode } : type;
};

/** NULL for an empty format or an infinite time. */
export const toChar: Fn<[value: Time | number | bigint, format: string], string, 'always'> = /* @__PURE__ */ define(
  'to_char',
  [/* @__PURE__ */ only([MOMENTS, 'time', 'interval', NUMBERS], FORMATTED), TEXT_LITERAL],
  TEXT,
  'always',
);

const TRUNCATED: Typing = ([unit, time]) => {
  const type = withoutDate(time);
  if (!isType(type, 'time', 'interval')) return type;
  if (unit !== 'week') return INTERVAL;
  throw refusal('INVALID_VALUE', 'fn.dateTrunc()', `a ${type?.sqlType} has no weeks. Use another unit.`);
};

const truncated: (...args: readonly unknown[]) => Fragment = /* @__PURE__ */ define(
  'date_trunc',
  [TEXT_LITERAL, /* @__PURE__ */ only([MOMENTS, 'time', 'interval'], NOT_DATE), TEXT_LITERAL],
  TRUNCATED,
);

/** A `timestamptz` is cut in the session's time zone, or in the one given. */
export function dateTrunc<A extends Arg<Time>>(unit: Unit, time: A, zone?: string): Strict<Base<A>, A> {
  const place = 'fn.dateTrunc()';
  if (zone === undefined) return truncated(unit, time) as never;
  const type = time === null ? TIMESTAMPTZ : timeOf(time);
  if (type === undefined || isOpaque(type) || isType(type, 'timestamptz')) {
    const instant =
      type === undefined || isFragment(time) ? time : typed(castValue(time, type), derived(type, time === null));
    return truncated(unit, instant, zoneOf(zone, place)) as never;
  }
  throw refusal(
    'INVALID_VALUE',
    place,
    `a ${type.sqlType} has no zone to be cut in. Leave the zone out, or make it an instant with fn.toInstant().`,
  );
}

const OF_CLOCK = ['microseconds', 'milliseconds', 'second', 'minute', 'hour'];
const OF_CALENDAR = ['day', 'week', 'month', 'quarter', 'year', 'decade', 'century', 'millennium'];
const OF_WEEK = ['dow', 'isodow', 'doy', 'isoyear'];

/** The parts that each type lacks. */
const LACKING: Readonly<Record<string, readonly (readonly string[])[]>> = {
  date: [OF_CLOCK, ['timezone']],
  timestamp: [['timezone']],
  time: [OF_CALENDAR, OF_WEEK, ['timezone']],
  timetz: [OF_CALENDAR, OF_WEEK],
  interval: [OF_WEEK, ['timezone']],
};

const PART: Typing = ([part, time]) => {
  const type = clockOf(time);
  if (!type || !LACKING[castName(type)]?.flat().includes(part as string)) return asNumber('numeric');
  throw refusal(
    'INVALID_VALUE',
    'fn.extract()',
    `a ${type.sqlType} has no ${part as string}. Choose another part, or convert it with fn.cast().`,
  );
};

/** `EXTRACT(part FROM time)`. Some parts of an infinite time are NULL. */
export const extract: <A extends Arg<Time>>(part: Part, time: A) => Strict<number, A> = /* @__PURE__ */ define(
  { name: 'extract', write: ([part, time]) => sql`EXTRACT(${part as Fragment} FROM ${operand(time as Fragment)})` },
  [LITERAL, /* @__PURE__ */ only(TIMES, AS_GIVEN)],
  PART,
);

function atZone(name: string, time: Param, result: SqlType, prepare = (arg: Fragment): Fragment => arg): never {
  const { write } = infix(name, 'AT TIME ZONE');
  const call: (...args: readonly unknown[]) => Fragment = define(
    { name, write: ([time, zone], place) => write([prepare(time as Fragment), zone as Fragment], place) },
    [time, only(['text', 'interval', 'time'], LITERAL)],
    result,
  );
  return ((time: unknown, zone: unknown) => call(time, zoneOf(zone, `fn.${name}()`))) as never;
}

/** The reading of a zone's clocks at a `timestamptz`. */
export const toLocalTime: Fn<[instant: Date, zone: string], string> = /* @__PURE__ */ atZone(
  'toLocalTime',
  TIMESTAMPTZ,
  TIMESTAMP,
);
/** The instant at which a zone's clocks show a `timestamp`. */
export const toInstant: Fn<[local: string, zone: string], Date> = /* @__PURE__ */ atZone(
  'toInstant',
  /* @__PURE__ */ only(['timestamp', 'date', 'text'], LOCAL),
  TIMESTAMPTZ,
  (local) => (isType(sqlTypeOf(local), 'timestamp') ? local : converted(local, TIMESTAMP, 'fn.toInstant()')),
);
