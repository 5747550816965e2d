import { Check, MayFail, UNMODELLED, anyOf, fail, mayFailIf } from '../model/expected.js';
import * as ratios from '../model/ratios.js';
import type { Ratio } from '../model/ratios.js';
import { DAY, joined, scaled, spanOf, writeDate } from '../model/times.js';
import { countOf, doubleOf, instantOf, intervalLike, intervalOf, isFinite, numberLike } from '../model/values.js';
import { ratioOf, readingsOf, spanLike, timeOf } from '../model/values.js';
import { bigint, columnsOf, date, integer, interval, is, isNumber, isOneOf, money, numeric } from '../operands.js';
import { double, real, smallint, timestamp, timestamptzText } from '../operands.js';
import type { Cell, Operand } from '../operands.js';
import { countParameter, number, pairs, parameter, plain, singly, varying, verdictOf } from '../use.js';
import type { Use, Uses, Verdict } from '../use.js';
import { moved, movingVerdict } from './dates.js';

type Operator = '+' | '-' | '*' | '/' | 'exact /' | '%';

const COLUMNS = columnsOf('number', 'bigint', 'string');
const VALUES = [...[2, -7, 0, 2.5, 0.1, 3e9].map(number), plain(bigint, '9007199254740993'), plain(numeric, '1.5')];
const NUMBERS = [...COLUMNS.filter(isNumber), money, interval];

const EXACT = { '+': ratios.plus, '-': ratios.minus, '*': ratios.times, '%': ratios.remainder };
const BITS: Record<string, number> = { smallint: 16, integer: 32, bigint: 64 };

/** Whether a whole number is past the widest of these types. */
export function overflows({ n, d }: Ratio, ...operands: Operand[]): boolean {
  const bits = Math.max(...operands.map(({ sql }) => BITS[sql] ?? Infinity));
  return bits < Infinity && BigInt.asIntN(bits, n / d) !== n / d;
}

/** A whole number that a `number` can't hold must not be rounded to one. */
export const wholeLike = (exact: Ratio, js: string): unknown =>
  js === 'number' && !Number.isSafeInteger(ratios.toDouble(exact)) ? fail() : numberLike(exact, js);

function resultType(operator: Operator, ...operands: Operand[]): string {
  const has = (type: string): boolean => operands.some(({ js }) => js === type);
  return has('string') ? 'string' : !has('bigint') ? 'number' : operator === 'exact /' ? 'string' : 'bigint';
}

/** As documented, a plain number from 2^31 up is a float beside a type of at most 32 bits. */
function beside(cell: Cell, other: Cell): Cell {
  const isLarge = ({ of }: Cell): boolean => !!of.plain && of.js === 'number' && isOneOf(of, bigint);
  const isNarrow = isLarge(other) || isOneOf(other.of, smallint, integer);
  return isLarge(cell) && isNarrow ? { ...cell, of: { ...cell.of, sql: double.sql, family: 'float' } } : cell;
}

function ofNumbers(operator: Operator, a: Cell, b: Cell): unknown {
  const operands = [a.of, b.of];
  const js = resultType(operator, ...operands);
  const isDivision = operator.endsWith('/');
  if ((isDivision || operator === '%') && Number(b.text) === 0) return isFinite(a) ? fail() : UNMODELLED;
  const apply = operator === '/' || operator === 'exact /' ? ratios.over : EXACT[operator];
  if (!isFinite(a) || !isFinite(b)) {
    const [x, y] = [doubleOf(a), doubleOf(b)];
    const result = { '+': x + y, '-': x - y, '*': x * y, '/': x / y, 'exact /': x / y, '%': x % y }[operator];
    if (Number.isNaN(result) || (Number.isFinite(result) && result !== 0)) return UNMODELLED;
    return js === 'bigint'
      ? UNMODELLED
      : js === 'number'
        ? result
        : result === 0
          ? numberLike(ratios.ZERO, js)
          : String(result);
  }

  const exact = apply(ratioOf(a), ratioOf(b));
  if (operands.every((each) => is(each, 'whole')) && operator !== 'exact /') {
    const result = ratios.truncated(exact);
    return mayFailIf(overflows(result, ...operands), wholeLike(result, js));
  }
  // A plain fraction beside an exact type is the decimal that was written.
  const isFloat = operands.some(
    (each) => is(each, 'float') && !(each.plain && operands.some((other) => is(other, 'decimal'))),
  );
  const size = Math.abs(ratios.toDouble(exact));
  if (js === 'bigint') return new MayFail(numberLike(exact, js));
  if (!isFloat)
    return mayFailIf(js === 'number' && size > 2 ** 53, numberLike(exact, js, isDivision ? size * 1e-15 : 0));

  const isSingle = operands.every((each) => isOneOf(each, real));
  const readings = (cell: Cell): Ratio[] => [...readingsOf(cell), ratios.ofDouble(doubleOf(cell))];
  const results = readings(a).flatMap((x) => readings(b).map((y) => apply(x, y)));
  const error = (result: Ratio): number => Math.abs(ratios.toDouble(result)) * (isSingle ? 2 ** -23 : 2 ** -50);
  if (size === Infinity) return js === 'number' ? fail() : UNMODELLED;
  // Below this a double has too few digits to measure an error with.
  if (size > 0 && size < 1e-307 && js === 'string') return UNMODELLED;
  const isAtLimit = size > (isSingle ? 3.4e38 : 1.79e308) || (size > 0 && size < (isSingle ? 1e-37 : 1e-307));
  return mayFailIf(isAtLimit, anyOf(...results.map((result) => numberLike(result, js, error(result)))));
}

function ofMoney(operator: Operator, a: Cell, b: Cell): unknown {
  if (!isFinite(a) || !isFinite(b)) return UNMODELLED;
  const [x, y] = [ratioOf(a), ratioOf(b)];
  if (operator === '+' || operator === '-') return numberLike(EXACT[operator](x, y), 'string');
  if (operator !== '*' && y.n === 0n) fail();
  const exact = operator === '*' ? ratios.times(x, y) : operator === '%' ? ratios.remainder(x, y) : ratios.over(x, y);
  const size = Math.abs(ratios.toDouble(exact));
  // Older servers let money wrap round.
  if (size > 9e16) return UNMODELLED;
  const cent = a.of.family === b.of.family ? 0 : 0.01;
  return numberLike(exact, 'string', cent + size * ([a, b].some(({ of }) => isOneOf(of, real)) ? 1e-7 : 1e-15));
}

function ofIntervals(operator: Operator, a: Cell, b: Cell): unknown {
  if (operator === '+' || operator === '-')
    return intervalLike(joined(intervalOf(a), scaled(intervalOf(b), operator === '+' ? 1 : -1)));
  const [length, factor] = isNumber(a.of) ? [b, doubleOf(a)] : [a, doubleOf(b)];
  if (operator !== '*' && factor === 0) fail();
  const span = Number(spanOf(intervalOf(length)));
  return Math.abs(factor) > 1e6 ? UNMODELLED : spanLike(operator === '*' ? span * factor : span / factor);
}

/** Only PostgreSQL 17 and later have infinite intervals. */
function betweenInfinities(a: Cell, b: Cell): unknown {
  if (timeOf(a) === timeOf(b)) fail();
  return new MayFail(timeOf(a) > timeOf(b) ? 'infinity' : '-infinity');
}

function ofTimes(operator: Operator, a: Cell, b: Cell, zone: string): unknown {
  const sign = operator === '+' ? 1 : -1;
  if (sign === 1 && !isDay(a.of) && (isDay(b.of) || is(b.of, 'timetz'))) return ofTimes(operator, b, a, zone);
  if (isNumber(b.of)) {
    const days = countOf(b);
    if (Math.abs(days) > 40_000) return UNMODELLED;
    return isFinite(a) ? writeDate(timeOf(a) + BigInt(sign * days) * DAY) : a.text;
  }
  if (!isDay(b.of)) return moved(a, b, sign, zone);
  if (!isFinite(a) || !isFinite(b)) return betweenInfinities(a, b);
  const isZoned = is(a.of, 'instant') || is(b.of, 'instant');
  const span = isZoned ? instantOf(a, zone) - instantOf(b, zone) : timeOf(a) - timeOf(b);
  const length = intervalLike({ months: 0, days: Number(span / DAY), clock: span % DAY });
  return is(a.of, 'date') && is(b.of, 'date') ? anyOf(length, String(span / DAY)) : length;
}

const isDay = (operand: Operand): boolean => is(operand, 'date', 'timestamp', 'instant');

function verdictOn(operator: Operator, a: Operand, b: Operand): Verdict {
  const both = (...families: Operand['family'][]): boolean => is(a, ...families) && is(b, ...families);
  if (isNumber(a) && isNumber(b))
    // A bigint can't hold the fraction that the other operand may bring.
    return verdictOf(resultType(operator, a, b) !== 'bigint' || both('whole'), true);
  if (operator === '%') return verdictOf(false, both('money'));
  if (operator === '+' || operator === '-') {
    if (both('money') || both('interval')) return 'answer';
    if (operator === '-' && isDay(a) && isDay(b)) return verdictOf(both('timestamp') || both('instant'), true);
    if (is(a, 'interval') && (is(b, 'time') || (operator === '+' && is(b, 'timetz')))) return 'answer';
    const moves = (time: Operand, by: Operand): boolean =>
      movingVerdict(time, by) !== 'refusal' || (is(time, 'date') && is(by, 'whole'));
    return verdictOf(false, moves(a, b) || (operator === '+' && moves(b, a)));
  }
  const scales = (amount: Operand, by: Operand): boolean => is(amount, 'money', 'interval') && isNumber(by);
  const isAnswered = scales(a, b) || (operator === '*' ? scales(b, a) : both('money'));
  // Money divides to whole cents, which is not exact.
  return verdictOf(isAnswered && operator !== 'exact /', isAnswered);
}

function binary(operator: Operator): Use {
  const amounts = [plain(money, '$1.50', '1.50'), plain(interval, '2 days')];
  const isSum = operator === '+' || operator === '-';
  // Beside money or an interval, a plain string is one too, unless it is a factor.
  const isClear = (operands: Operand[]): boolean =>
    operator === '*' || !operands.some((each) => each.plain && each.js === 'string') || operands.every(isNumber);
  const withValues = [...pairs(NUMBERS, VALUES), ...pairs(VALUES, NUMBERS), ...pairs(VALUES)].filter(isClear);
  return {
    combinations: [
      ...pairs(COLUMNS),
      ...withValues,
      ...pairs(
        COLUMNS.filter((each) => !NUMBERS.includes(each)),
        [number(2)],
      ),
      [integer, plain(integer, null)],
      ...(isSum
        ? ([
            [money, amounts[0]],
            [interval, amounts[1]],
          ] as Operand[][])
        : []),
      ...(operator === '-'
        ? [
            [timestamp, plain(timestamp, '2024-03-09 12:00:00')],
            [timestamptzText, plain(timestamptzText, '2024-03-09 12:00:00+09', '2024-03-09T12:00:00+09:00')],
            [date, plain(date, '2024-03-09')],
          ]
        : []),
    ],
    verdict: (a, b) => verdictOn(operator, a, b),
    model([a, b]: [Cell, Cell], { zone }) {
      if (isNumber(a.of) && isNumber(b.of)) return ofNumbers(operator, beside(a, b), beside(b, a));
      if (is(a.of, 'money') || is(b.of, 'money')) return ofMoney(operator, a, b);
      const isLength = [a, b].every(({ of }) => isNumber(of) || is(of, 'interval'));
      return isLength ? ofIntervals(operator, a, b) : ofTimes(operator, a, b, zone);
    },
    returns: (a, b) => resultType(operator, a, b),
    needsKnownType: (a) => !is(a, 'money', 'interval') || (operator !== '*' && operator !== '/'),
  };
}

function signed(apply: (value: Ratio) => Ratio, isAnswered: (operand: Operand) => boolean): Use {
  return {
    combinations: singly([...COLUMNS, ...VALUES]),
    verdict: (operand) => verdictOf(isAnswered(operand), is(operand, 'money', 'interval', 'time')),
    model([cell]: [Cell]) {
      const { of } = cell;
      const signFor = (value: bigint): number => (apply(ratios.whole(value)).n === value ? 1 : -1);
      if (is(of, 'interval', 'time')) return intervalLike(scaled(intervalOf(cell), signFor(spanOf(intervalOf(cell)))));
      if (!isFinite(cell)) return of.js === 'number' ? signFor(1n) * Infinity : String(signFor(1n) * Infinity);
      const exact = apply(ratioOf(cell));
      return mayFailIf(overflows(exact, of), numberLike(exact, of.js));
    },
    returns: ({ js }) => js,
    needsKnownType: () => true,
  };
}

const AMOUNT = parameter(numeric, [...COLUMNS, ...VALUES, number(1700000000.999999), number(-0.5)], (operand) =>
  verdictOf(isNumber(operand) || is(operand, 'money')),
);

function rounding(apply: (value: Ratio) => Ratio, hasPlaces: boolean): Use {
  const { combinations, verdict } = varying(hasPlaces ? [AMOUNT, countParameter(2, 0, -1)] : [AMOUNT], +hasPlaces);
  return {
    combinations: [...combinations, ...(hasPlaces ? pairs(NUMBERS, [1, 2, -1].map(number)) : [])],
    verdict,
    model([cell, places]: [Cell, Cell?]) {
      const { js } = cell.of;
      const step = ratios.parseRatio(`1e${-(places ? countOf(places) : 0)}`) as Ratio;
      if (!isFinite(cell)) return js === 'number' ? Infinity : 'Infinity';
      // What is rounded is the number that the column reads as, so 123456.78 is not 123456.78125.
      return numberLike(ratios.times(apply(ratios.over(ratioOf(cell), step)), step), js);
    },
    returns: ({ js }) => js,
  };
}

function floating(apply: (...values: number[]) => number, count = 1): Use {
  const operands = [...columnsOf('number'), ...[2, -7, 0, 2.5, 3e9].map(number)];
  return {
    combinations: count === 1 ? singly(operands) : pairs(operands),
    verdict: () => 'answer',
    model(cells: Cell[]) {
      if (!cells.every(isFinite)) return UNMODELLED;
      const results = [cells.map(doubleOf), cells.map(({ text }) => Number(text))].map((values) => apply(...values));
      const [result = NaN] = results;
      if (!Number.isFinite(result)) fail();
      const near = results
        .filter(Number.isFinite)
        .map((each) => numberLike(ratios.ofDouble(each), 'number', Math.abs(each) * 1e-13));
      // The server calls it an error when a result is too small for a double.
      return mayFailIf(Math.abs(result) < 1e-307 && !cells.some((cell) => doubleOf(cell) === 0), anyOf(...near));
    },
    returns: 'number',
  };
}

export const arithmetic: Uses = {
  add: binary('+'),
  subtract: binary('-'),
  multiply: binary('*'),
  divide: binary('/'),
  divideExactly: binary('exact /'),
  mod: binary('%'),
  negate: signed(ratios.negated, (operand) => isNumber(operand) || is(operand, 'interval')),
  abs: signed(ratios.magnitude, isNumber),
  round: rounding(ratios.rounded, true),
  trunc: rounding(ratios.truncated, true),
  floor: rounding(ratios.floored, false),
  ceil: rounding(ratios.ceiled, false),
  power: floating(Math.pow, 2),
  sqrt: floating(Math.sqrt),
  exp: floating(Math.exp),
  ln: floating(Math.log),
  random: {
    combinations: [[]],
    verdict: () => 'answer',
    model: () =>
      new Check(
        () => 'from 0 to 1',
        (got) => typeof got === 'number' && got >= 0 && got < 1,
      ),
    returns: 'number',
    isVolatile: true,
  },
};
