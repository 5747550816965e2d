import * as fn from 'sqlweave/fn';
import { Check, MayFail, UNMODELLED, anyOf, fail } from '../model/expected.js';
import * as ratios from '../model/ratios.js';
import * as times from '../model/times.js';
import { DAY, HOUR, MINUTE, SECOND, fieldsOf, floorTo, midnight, pad } from '../model/times.js';
import { countOf, instantLike, intervalLike, intervalOf, isFinite, localLike, localOf } from '../model/values.js';
import { numberLike, ratioOf, textOf, timeOf } from '../model/values.js';
import { bigint, columnsOf, date, holding, interval, is, isNumber, numeric, text } from '../operands.js';
import { timestamp, timestamptz, timestamptzText } from '../operands.js';
import type { Cell, Operand } from '../operands.js';
import { all, countParameter, number, pairs, parameter, plain, singly, textParameter } from '../use.js';
import { varying, verdictOf } from '../use.js';
import type { Parameter, Use, Uses, Verdict } from '../use.js';

const IN_A_ZONE = plain(timestamptzText, '2024-03-10 23:30:00-08', '2024-03-10T23:30:00-08:00');
const IN_UTC = plain(timestamptzText, '2024-03-10 23:30:00+00', '2024-03-10T23:30:00.000Z');
/** Strings that name an instant. */
export const WITH_OFFSET = [IN_A_ZONE, IN_UTC];
export const A_DAY = plain(date, '2024-01-31');
export const A_LOCAL_TIME = plain(timestamp, '2024-03-10 02:30:00');
export const A_DATE_OBJECT = plain(timestamptz, '2024-03-09 10:30:00+00');

const UTC_AS_WRITTEN = plain(timestamp, '2024-03-10 23:30:00', IN_UTC.plain?.value);

/** Where a clock is read, text in UTC is the `timestamp` that it shows. Text with another offset is refused there. */
export const onClock = (operand: Operand): Operand => (operand === IN_UTC ? UTC_AS_WRITTEN : operand);

const STRINGS = [...columnsOf('string'), A_DAY, A_LOCAL_TIME, ...WITH_OFFSET];
const TIMES = [...STRINGS, timestamptz, A_DATE_OBJECT];
const CLOCKS = TIMES.map(onClock);
const LIMITS = holding(date, '4713-01-01 BC', '5874897-12-31');

const isDay = (operand: Operand): boolean => is(operand, 'date', 'timestamp', 'instant');
const areInstants = (...operands: Operand[]): boolean => operands.every((each) => is(each, 'instant'));
const hasOffset = (operand: Operand): boolean => !!operand.plain && is(operand, 'instant') && operand.js === 'string';
const offsetVerdict = (...operands: Operand[]): Verdict => verdictOf(!operands.some(hasOffset));

export function movingVerdict(time: Operand, by: Operand): Verdict {
  if (!is(by, 'interval', 'time') || !(isDay(time) || is(time, 'time', 'timetz', 'interval'))) return 'refusal';
  return offsetVerdict(time);
}

export function moved(time: Cell, length: Cell, sign: number, zone: string): unknown {
  const by = times.scaled(intervalOf(length), sign);
  if (is(time.of, 'instant')) return instantLike(times.shifted(timeOf(time), by, zone), time.of.js, zone);
  if (isDay(time.of)) return localLike(times.shifted(timeOf(time), by));
  const sum = times.joined(intervalOf(time), by);
  const wrapped = times.writeClock(times.modulo(sum.clock, DAY)) + (/(?<=\d)[+-]\d+$/.exec(time.text)?.[0] ?? '');
  // A time of day beside another may be the time, or the interval since midnight.
  if (is(length.of, 'time')) return anyOf(wrapped, intervalLike(sum));
  return is(time.of, 'interval') ? intervalLike(sum) : wrapped;
}

const moving = (sign: number): Use => ({
  combinations: [
    ...pairs(CLOCKS, [...columnsOf('string'), plain(interval, '1 mon')]),
    [timestamp, plain(interval, null)],
  ],
  verdict: (time, by) =>
    all(movingVerdict(time, by), sign > 0 && is(time, 'time') && is(by, 'time') ? 'either' : 'answer'),
  model: ([time, length], { zone }) => moved(time, length, sign, zone),
  returns: ({ js }) => js,
});

const STEPS: Record<string, bigint> = {
  microseconds: 1n,
  milliseconds: 1000n,
  second: SECOND,
  minute: MINUTE,
  hour: HOUR,
};
const YEARS: Record<string, number> = { year: 1, decade: 10, century: 100, millennium: 1000 };
const UNITS = [...Object.keys(STEPS), 'day', 'week', 'month', 'quarter', ...Object.keys(YEARS)];

function cut(unit: string, local: bigint): bigint {
  const { year, month, day, weekday } = fieldsOf(local);
  const years = YEARS[unit];
  // A century and a millennium start in their year 1, and a decade in its year 0.
  const first = unit === 'decade' ? 0 : 1;
  if (years) return midnight(Math.floor((year - first) / years) * years + first, 1, 1);
  if (unit === 'week') return midnight(year, month, day - ((weekday + 6) % 7));
  if (unit === 'month' || unit === 'quarter')
    return midnight(year, unit === 'month' ? month : month - ((month - 1) % 3), 1);
  return floorTo(local, STEPS[unit] ?? DAY);
}

function truncate(unit: string, cell: Cell, session: string, zone = session): unknown {
  const step = STEPS[unit];
  if (!isDay(cell.of)) {
    const { months, days, clock } = intervalOf(cell);
    const size = unit === 'quarter' ? 3 : 12 * (YEARS[unit] ?? 1 / 12);
    return intervalLike({
      months: months - (months % size),
      days: step || unit === 'day' ? days : 0,
      clock: step ? clock - (clock % step) : 0n,
    });
  }
  const [time, local] = [timeOf(cell), localOf(cell, zone)];
  if (!is(cell.of, 'instant')) return localLike(isFinite(cell) ? cut(unit, local) : time);
  const start = !isFinite(cell)
    ? time
    : step
      ? time - local + cut(unit, local)
      : times.instantOf(cut(unit, local), zone);
  return instantLike(start, cell.of.js, session);
}

const ZONES = ['America/New_York', 'Asia/Kathmandu', 'UTC', '+02:00', '-08:00', '+05:45'];

function dateTrunc(unit: string, zone?: string): Use {
  return {
    label: zone ? `${unit}, ${zone}` : unit,
    combinations: singly(zone ? TIMES : CLOCKS),
    build: ([time]) => (zone ? fn.dateTrunc(unit as 'day', time, zone) : fn.dateTrunc(unit as 'day', time)),
    verdict(time) {
      // A reading of the clocks is already in its zone.
      if (isDay(time)) return zone ? verdictOf(is(time, 'instant'), true) : offsetVerdict(time);
      if (zone || unit === 'week') return 'refusal';
      return verdictOf(is(time, 'interval', 'time'));
    },
    model: ([time], context) => truncate(unit, time, context.zone, zone),
    returns: ({ js }) => js,
  };
}

function clockPart(part: string, clock: bigint): number | undefined {
  const micros = Number(clock % MINUTE);
  const parts = { microseconds: micros, milliseconds: micros / 1e3, second: micros / 1e6 };
  return { ...parts, minute: Number((clock / MINUTE) % 60n), hour: Number(clock / HOUR) }[part];
}

const seconds = (micros: bigint): number => ratios.toDouble({ n: micros, d: SECOND });

function partOfDay(part: string, cell: Cell, zone: string): unknown {
  // A part that only grows is infinite too. The others have no value.
  if (!isFinite(cell))
    return part in YEARS || part === 'epoch' || part === 'isoyear' ? Number(cell.text.replace('i', 'I')) : null;
  const local = localOf(cell, zone);
  const { year, month, day, weekday, clock } = fieldsOf(local);
  const dayOfYear = (time: bigint): number => Number((time - midnight(fieldsOf(time).year, 1, 1)) / DAY) + 1;
  const thursday = cut('week', local) + 3n * DAY;
  const counted = (of: number, size: number): number => (of > 0 ? Math.ceil(of / size) : -Math.ceil((1 - of) / size));
  const parts: Record<string, number> = {
    day,
    month,
    quarter: Math.ceil(month / 3),
    year: counted(year, 1),
    decade: Math.floor(year / 10),
    century: counted(year, 100),
    millennium: counted(year, 1000),
    week: Math.ceil(dayOfYear(thursday) / 7),
    isoyear: counted(fieldsOf(thursday).year, 1),
    dow: weekday,
    isodow: weekday || 7,
    doy: dayOfYear(local),
    epoch: seconds(timeOf(cell)),
    timezone: seconds(local - timeOf(cell)),
  };
  return parts[part] ?? clockPart(part, clock);
}

function partOfLength(part: string, cell: Cell): unknown {
  const { months, days, clock } = intervalOf(cell);
  const offset = is(cell.of, 'timetz') ? times.parseClock(cell.text.slice(-3)) : 0n;
  const years = Math.trunc(months / 12);
  // A year is 365.25 days here.
  const span = times.spanOf({ months, days, clock }) + BigInt(years) * 126n * HOUR;
  const parts: Record<string, number> = {
    day: days,
    week: Math.trunc(days / 7),
    month: months % 12,
    quarter: Math.trunc((months % 12) / 3) + 1,
    epoch: seconds(span - offset),
    timezone: seconds(offset),
  };
  return parts[part] ?? clockPart(part, clock) ?? Math.trunc(years / (YEARS[part] as number));
}

function extract(part: string): Use {
  return {
    label: part,
    combinations: singly([...CLOCKS, LIMITS]),
    build: ([time]) => fn.extract(part as 'day', time),
    verdict(time) {
      if (part === 'timezone') return all(verdictOf(is(time, 'instant', 'timetz')), offsetVerdict(time));
      if (isDay(time)) return is(time, 'date') && !time.plain && part in STEPS ? 'either' : offsetVerdict(time);
      // Only PostgreSQL 18 counts the weeks of an interval.
      if (is(time, 'interval')) return part === 'week' ? 'server' : verdictOf(part === 'epoch' || UNITS.includes(part));
      return verdictOf(is(time, 'time', 'timetz') && (part === 'epoch' || part in STEPS));
    },
    model([time]: [Cell], { zone }) {
      if (time.of === LIMITS && part in STEPS) return new MayFail(0);
      return isDay(time.of) ? partOfDay(part, time, zone) : partOfLength(part, time);
    },
    returns: 'number',
  };
}

const FORMATS = { day: 'YYYY-MM-DD HH24:MI:SS.US BC', clock: 'HH24:MI:SS', number: 'FM99999999999999999990.00' };

const toChar: Use[] = [
  {
    combinations: singly([
      ...CLOCKS,
      ...columnsOf('number', 'bigint'),
      number(2.5),
      plain(bigint, '9007199254740993'),
      plain(numeric, '1.5'),
    ]),
    build: ([value], { operands }) => {
      const [of] = operands as [Operand];
      return fn.toChar(
        value,
        isDay(of) ? FORMATS.day : is(of, 'interval', 'time', 'timetz') ? FORMATS.clock : FORMATS.number,
      );
    },
    verdict(value) {
      if (value.plain && is(value, 'decimal')) return 'either';
      return all(
        verdictOf(isDay(value) || isNumber(value) || is(value, 'interval', 'time'), is(value, 'money', 'timetz')),
        offsetVerdict(value),
      );
    },
    model([cell]: [Cell], { zone }) {
      if (is(cell.of, 'interval', 'time', 'timetz')) return times.writeClock(floorTo(intervalOf(cell).clock, SECOND));
      if (!isDay(cell.of)) {
        if (!isFinite(cell) || Math.abs(ratios.toDouble(ratioOf(cell))) >= 1e20) return UNMODELLED;
        return numberLike(
          ratios.over(ratios.rounded(ratios.times(ratioOf(cell), ratios.whole(100))), ratios.whole(100)),
          'string',
        );
      }
      if (!isFinite(cell)) return null;
      const local = localOf(cell, zone);
      const whole = times.writeTimestamp(floorTo(local, SECOND)).replace(' BC', '');
      return `${whole}.${pad(times.modulo(local, SECOND), 6)} ${fieldsOf(local).year > 0 ? 'AD' : 'BC'}`;
    },
    returns: 'string',
    nulls: 'also',
  },
  {
    ...varying([parameter(A_LOCAL_TIME, [], () => 'answer'), strictly(textParameter('FMMonth FMDDth', ''))]),
    model: ([, format]) => (textOf(format) === '' ? null : 'March 10th'),
    returns: 'string',
    nulls: 'also',
  },
];

/** For text in a language of its own, which no enum or `uuid` of the operands holds. */
export function strictly(given: Parameter): Parameter {
  return {
    ...given,
    operands: given.operands.filter((operand) => is(operand, 'text') || given.verdict(operand) === 'refusal'),
  };
}

const ZONE_NAMES = strictly(textParameter(...ZONES));
const ZONE: Parameter = {
  usual: ZONE_NAMES.usual,
  operands: ZONE_NAMES.operands.map((each) =>
    each === interval ? holding(each, '-08:00:00', '05:45:00') : is(each, 'time') ? holding(each, '05:45:00') : each,
  ),
  verdict: (operand) => (is(operand, 'interval', 'time') ? 'answer' : ZONE_NAMES.verdict(operand)),
};

const INTERVALS: Record<string, string | undefined> = {
  '36 hours': '36:00:00',
  P1M2D: '1 mon 2 days',
  soon: undefined,
};

const isNow = (read: (got: any) => number, slack: number): Check =>
  new Check(
    () => 'now',
    (got) => Math.abs(read(got) - Date.now()) < slack,
  );

export const dates: Uses = {
  now: {
    combinations: [[]],
    verdict: () => 'answer',
    model: () => isNow(Number, 600_000),
    returns: 'Date',
    isZoned: true,
  },
  currentDate: {
    combinations: [[]],
    verdict: () => 'answer',
    model: (_, { zone }) =>
      anyOf(
        ...[-600_000, 600_000].map((slack) => times.writeDate(times.localAt(BigInt(Date.now() + slack) * 1000n, zone))),
      ),
    returns: 'string',
    isZoned: true,
  },
  makeDate: {
    ...varying([countParameter(2024, 2023, -44, 0), countParameter(2, 12, 13), countParameter(29, 1, 30)]),
    model(cells) {
      const [given, month, day] = cells.map(countOf) as [number, number, number];
      const year = given < 0 ? given + 1 : given;
      if (given === 0 || month < 1 || month > 12 || day < 1 || day > times.daysIn(year, month)) fail();
      return times.writeDate(midnight(year, month, day));
    },
    returns: 'string',
  },
  interval: {
    combinations: varying([strictly(textParameter(...Object.keys(INTERVALS)))]).combinations,
    verdict: (operand) => verdictOf(is(operand, 'text', 'interval', 'time')),
    model: ([cell]) => (is(cell.of, 'text') ? (INTERVALS[textOf(cell)] ?? fail()) : cell.text),
    returns: 'string',
  },
  addInterval: moving(1),
  subtractInterval: moving(-1),
  age: {
    combinations: pairs(TIMES).map((pair) => (areInstants(...pair) ? pair : pair.map(onClock))),
    verdict: (a, b) => (areInstants(a, b) ? 'answer' : all(verdictOf(isDay(a) && isDay(b)), offsetVerdict(a, b))),
    model([a, b]: [Cell, Cell], { zone }) {
      // As the Limits of the docs say, an older server gives an arbitrary interval here.
      if (!isFinite(a) || !isFinite(b)) return UNMODELLED;
      const isZoned = is(a.of, 'instant') || is(b.of, 'instant');
      const local = (cell: Cell): bigint =>
        isZoned && !is(cell.of, 'instant')
          ? times.localAt(times.instantOf(timeOf(cell), zone), zone)
          : localOf(cell, zone);
      return intervalLike(times.ageOf(local(a), local(b)));
    },
    returns: 'string',
  },
  daysBetween: {
    combinations: [...pairs(STRINGS), [LIMITS, LIMITS]],
    // Of times, it is the days between their dates.
    verdict: (a, b) =>
      verdictOf(
        [a, b].every((each) => is(each, 'date') || each.plain),
        isDay(a) && isDay(b),
      ),
    model(cells: Cell[], { zone }) {
      if (!cells.every(isFinite)) fail();
      // The day of a string with an offset may also be the one that it shows.
      const days = (cell: Cell): bigint[] =>
        [localOf(cell, zone), ...(hasOffset(cell.of) ? [timeOf({ of: date, text: cell.text.slice(0, 10) })] : [])].map(
          (time) => floorTo(time, DAY) / DAY,
        );
      const [later = [], earlier = []] = cells.map(days);
      return anyOf(...later.flatMap((a) => earlier.map((b) => Number(a - b))));
    },
    returns: 'number',
  },
  dateSeries: {
    // São Paulo had no midnight on 2018-11-04.
    combinations: pairs([holding(date, '2018-11-02', '2018-11-06'), plain(date, '2018-11-03')]),
    verdict: () => 'answer',
    model(cells: Cell[]) {
      const [first, last] = cells.map((cell) => timeOf(cell)) as [bigint, bigint];
      const length = Number((last - first) / DAY) + 1;
      return Array.from({ length }, (_, at) => times.writeDate(first + BigInt(at) * DAY));
    },
    returns: 'string',
    shape: 'set',
  },
  toChar,
  dateTrunc: [
    ...UNITS.map((unit) => dateTrunc(unit)),
    ...ZONES.flatMap((zone) => [dateTrunc('day', zone), dateTrunc('hour', zone)]),
  ],
  extract: [...UNITS, 'epoch', 'dow', 'isodow', 'doy', 'isoyear', 'timezone'].map(extract),
  toLocalTime: {
    ...varying([parameter(timestamptz, [timestamptz, A_DATE_OBJECT], () => 'answer'), ZONE]),
    model: ([instant, zone]) => times.writeTimestamp(times.localAt(timeOf(instant), textOf(zone))),
    returns: 'string',
  },
  toInstant: {
    ...varying([
      parameter(
        timestamp,
        STRINGS.map((each) => (is(each, 'text') ? holding(each, '2024-03-10 02:30:00', '2024-11-03') : each)),
        (local) => verdictOf(is(local, 'date', 'timestamp', 'text'), is(local, 'instant')),
      ),
      ZONE,
    ]),
    model([local, zone]: [Cell, Cell]) {
      const time = timeOf({ of: text, text: textOf(local) });
      // An instant stays the instant that it is.
      return instantLike(is(local.of, 'instant') ? time : times.instantOf(time, textOf(zone)), 'Date', 'UTC');
    },
    returns: 'Date',
  },
};
