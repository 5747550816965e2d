// What a cell means: as a number, a time or text, to JavaScript, and beside another cell.
import { citext, is, isChar, isNumber, isOneOf, real } from '../operands.js';
import type { Cell, Operand } from '../operands.js';
import { Check, anyOf, fail } from './expected.js';
import { compareRatios, isWhole, magnitude, minus, ofDouble, parseRatio, toDecimal, toDouble } from './ratios.js';
import type { Ratio } from './ratios.js';
import * as times from './times.js';
import type { Interval } from './times.js';

export const cellOf = (of: Operand, text: string | null | undefined): Cell | null =>
  text === null || text === undefined ? null : { of, text };

export const elementsOf = ({ of, text }: Cell): (Cell | null)[] =>
  (JSON.parse(text) as (string | null)[]).map((each) => cellOf(of.element as Operand, each));

/** The padding of a `char` is no part of its text. */
export const textOf = ({ of, text }: Cell): string => (isChar(of) ? text.trimEnd() : text);

export const isFinite = ({ text }: Cell): boolean => !/infinity$/i.test(text);
export const ratioOf = ({ text }: Cell): Ratio => parseRatio(text) as Ratio;
export const doubleOf = ({ of, text }: Cell): number => (isOneOf(of, real) ? Math.fround(Number(text)) : Number(text));

/** A float stands both for the decimal that is printed and for the binary fraction that is stored. */
export const readingsOf = (cell: Cell): Ratio[] =>
  is(cell.of, 'float') ? [ratioOf(cell), ofDouble(doubleOf(cell))] : [ratioOf(cell)];

/** An argument that must be a whole number of 32 bits. */
export function countOf({ text }: Cell): number {
  const count = Number(text);
  return count === (count | 0) ? count : fail();
}

/** A number of this JavaScript type, within `error` of the exact one. */
export function numberLike(exact: Ratio, js: string, error = 0): unknown {
  if (js === 'bigint') return isWhole(exact) ? exact.n / exact.d : fail();
  const double = toDouble(exact);
  if (js === 'number')
    return error === 0
      ? double
      : new Check(
          () => `about ${double}`,
          (got) => typeof got === 'number' && Math.abs(got - double) <= error,
        );
  return new Check(
    () => (error === 0 ? `'${toDecimal(exact)}'` : `about '${double}'`),
    (got) => {
      const ratio = typeof got === 'string' ? parseRatio(got) : undefined;
      if (ratio === undefined) return false;
      return error === 0 ? compareRatios(ratio, exact) === 0 : toDouble(magnitude(minus(ratio, exact))) <= error;
    },
  );
}

export const timeOf = ({ text }: Cell): bigint => (times.parseTime(text) as { time: bigint }).time;
export const localOf = (cell: Cell, zone: string): bigint =>
  is(cell.of, 'instant') ? times.localAt(timeOf(cell), zone) : timeOf(cell);
export const instantOf = (cell: Cell, zone: string): bigint =>
  is(cell.of, 'instant') ? timeOf(cell) : times.instantOf(timeOf(cell), zone);
/** Of an interval, or of a time of day as the interval since midnight. */
export const intervalOf = ({ of, text }: Cell): Interval =>
  times.parseInterval(is(of, 'timetz') ? text.replace(/[+-].*/, '') : text) as Interval;

/** A reading of the clocks, with no offset. Midnight may be written as a day alone. */
export const localLike = (time: bigint): unknown =>
  time % times.DAY === 0n ? anyOf(times.writeTimestamp(time), times.writeDate(time)) : times.writeTimestamp(time);

export function instantLike(instant: bigint, js: string, zone: string): unknown {
  if (js === 'string') return times.writeInstant(instant, zone);
  return times.isInfinite(instant) ? fail() : new Date(Number(times.floorTo(instant, 1000n) / 1000n));
}

export const intervalLike = ({ months, days, clock }: Interval): Check =>
  new Check(
    () => `${months} months, ${days} days and ${clock} microseconds`,
    (got) => {
      const read = typeof got === 'string' ? times.parseInterval(got) : undefined;
      return read?.months === months && read.days === days && read.clock === clock;
    },
  );

/** An interval of about this length, however it is split into months and days. */
export const spanLike = (span: number): Check =>
  new Check(
    () => `about ${span} microseconds`,
    (got) => {
      const read = typeof got === 'string' ? times.parseInterval(got) : undefined;
      // The server rounds a fraction of a month to a millionth of a day.
      return read !== undefined && Math.abs(Number(times.spanOf(read)) - span) <= 86_400 + Math.abs(span) * 1e-7;
    },
  );

export function arrayText(items: readonly (string | null)[]): string {
  const quoted = (item: string): string =>
    /^$|^null$|[\s{},"\\]/i.test(item) ? `"${item.replace(/["\\]/g, '\\$&')}"` : item;
  return `{${items.map((item) => (item === null ? 'NULL' : quoted(item))).join(',')}}`;
}

/** As the server prints it. */
export function printed(cell: Cell, zone: string): string {
  const { of, text } = cell;
  if (is(of, 'instant')) return times.writeInstant(timeOf(cell), zone);
  if (is(of, 'array')) return arrayText(elementsOf(cell).map((each) => each && printed(each, zone)));
  if (of.sql !== 'tstzrange') return text;
  return text.replace(
    /"(.*?)"/g,
    (_, bound: string) => `"${printed({ of: of.element as Operand, text: bound }, zone)}"`,
  );
}

/** The value that a column of its type gives. */
export function jsOf(cell: Cell | null, zone: string): unknown {
  if (cell === null) return null;
  const { of, text } = cell;
  if (is(of, 'array')) return elementsOf(cell).map((each) => jsOf(each, zone));
  if (of.js === 'number') return Number(text);
  if (of.js === 'bigint') return BigInt(text);
  if (of.js === 'boolean') return text === 't';
  if (of.js === 'Json') return JSON.parse(text);
  if (of.js === 'Uint8Array') return Uint8Array.from(Buffer.from(text.slice(2), 'hex'));
  return of.js === 'Date' ? instantLike(timeOf(cell), 'Date', zone) : printed(cell, zone);
}

/** The same value, once it shares a type with these operands. */
export function among(cell: Cell | null, operands: readonly Operand[], zone: string): unknown {
  if (cell === null) return null;
  const { of } = cell;
  if (operands.every(({ sql }) => sql === of.sql) && !of.plain) return jsOf(cell, zone);
  if (is(of, 'array')) {
    const elements = operands.map((each) => each.element ?? each);
    return elementsOf(cell).map((each) => among(each, elements, zone));
  }
  if (isNumber(of) && isFinite(cell)) return anyOf(...readingsOf(cell).map((each) => numberLike(each, of.js)));
  if (isChar(of)) return anyOf(cell.text, textOf(cell));
  if (is(of, 'time') && operands.some((each) => is(each, 'timetz')))
    return new Check(
      () => `${cell.text} with any offset`,
      (got) => String(got).replace(/[+-].*/, '') === cell.text,
    );
  if (!is(of, 'date', 'timestamp')) return jsOf(cell, zone);
  const local = localLike(timeOf(cell));
  return operands.some((each) => is(each, 'instant'))
    ? anyOf(local, instantLike(instantOf(cell, zone), 'string', zone))
    : local;
}

const sign = <T>(a: T, b: T): number => (a < b ? -1 : a > b ? 1 : 0);
const byBytes = (a: string, b: string): number => Buffer.compare(Buffer.from(a), Buffer.from(b));

/** Each right answer to whether `a` is below (-1), at (0) or above (1) `b`. Two types may differ on it. */
export function orders(a: Cell, b: Cell, zone: string): number[] {
  const pair = [a.of, b.of];
  if (isNumber(a.of) || is(a.of, 'money')) {
    if (!isFinite(a) || !isFinite(b)) return [sign(Number(a.text), Number(b.text))];
    if (a.of.sql === b.of.sql) return [compareRatios(ratioOf(a), ratioOf(b))];
    return readingsOf(a).flatMap((x) => readingsOf(b).map((y) => compareRatios(x, y)));
  }
  if (is(a.of, 'text')) {
    const columns = pair.filter(({ plain }) => !plain);
    return (columns.length > 0 ? columns : pair).flatMap((rule) => {
      if (isChar(rule)) return byBytes(a.text.trimEnd(), b.text.trimEnd());
      if (isOneOf(rule, citext)) return byBytes(textOf(a).toLowerCase(), textOf(b).toLowerCase());
      return byBytes(textOf(a), textOf(b));
    });
  }
  if (pair.some((each) => is(each, 'instant'))) return [sign(instantOf(a, zone), instantOf(b, zone))];
  if (is(a.of, 'date', 'timestamp')) return [sign(timeOf(a), timeOf(b))];
  if (is(a.of, 'interval', 'time') && is(b.of, 'interval', 'time'))
    return [sign(times.spanOf(intervalOf(a)), times.spanOf(intervalOf(b)))];
  if (is(a.of, 'array')) {
    const [left, right] = [elementsOf(a), elementsOf(b)];
    const from = (at: number): number[] => {
      const [x, y] = [left[at], right[at]];
      if (x === undefined || y === undefined) return [sign(left.length, right.length)];
      const here = x && y ? orders(x, y, zone) : [sign(x ? 0 : 1, y ? 0 : 1)];
      return here.flatMap((order) => (order === 0 ? from(at + 1) : order));
    };
    return from(0);
  }
  if (a.of.sql !== b.of.sql) return a.text === b.text ? [0] : [-1, 1];
  const { values } = a.of.plain ? b.of : a.of;
  return [sign(values.indexOf(a.text), values.indexOf(b.text))];
}
