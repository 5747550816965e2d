// An operator or a function of the server may serve types that ours is not named for. Programs rely on these.
import { fail } from '../model/expected.js';
import { ceiled, floored, rounded, truncated } from '../model/ratios.js';
import type { Ratio } from '../model/ratios.js';
import { numberLike, ratioOf, textOf } from '../model/values.js';
import {
  COLUMNS,
  box,
  columnsOf,
  holding,
  inet,
  interval,
  is,
  point,
  time,
  timetz,
  tsquery,
  tsvector,
} from '../operands.js';
import type { Cell } from '../operands.js';
import { pairs, singly } from '../use.js';
import type { Use, Uses } from '../use.js';
import { arithmetic } from './arithmetic.js';
import { A_DAY, A_LOCAL_TIME, WITH_OFFSET, moved, onClock } from './dates.js';
import { ranges } from './ranges.js';

const answering = (combinations: Use['combinations'], returns: string, model: Use['model']): Use => ({
  combinations,
  verdict: () => 'answer',
  model,
  returns,
});

/** These combinations give what another function does. */
const like = (other: Uses[string] | undefined, combinations: Use['combinations']): Use => ({
  ...(other as Use),
  combinations,
  verdict: () => 'answer',
});

const RANGES = COLUMNS.filter((each) => is(each, 'range'));
const DAYS = columnsOf('string').filter((each) => is(each, 'date', 'timestamp', 'instant'));
const DIGITS = COLUMNS.filter((each) => is(each, 'text')).map((each) => holding(each, '-2.5', '7.25', 'ab'));

const ofDigits = (apply: (value: Ratio) => Ratio): Use =>
  answering(singly(DIGITS), 'string', ([cell]: [Cell]) =>
    numberLike(apply(ratioOf({ ...cell, text: textOf(cell) }) ?? fail()), 'string'),
  );

/** The first and last address of a network, or for each axis the extent of a box or a point. */
function extentsOf({ of, text }: Cell): [number, number][] {
  const numbers = (text.match(of === inet ? /\d+/g : /[\d.]+/g) ?? []).map(Number);
  if (of !== inet) return [0, 1].map((axis) => [numbers.at(axis - 2), numbers[axis]] as [number, number]);
  const first = numbers.slice(0, 4).reduce((address, byte) => address * 256 + byte);
  return [[first, first + 2 ** (32 - (numbers[4] ?? 32)) - 1]];
}

const onEachAxis = (combinations: Use['combinations'], holds: (a: [number, number], b: [number, number]) => boolean) =>
  answering(combinations, 'boolean', ([a, b]) =>
    extentsOf(a).every((extent, axis) => holds(extent, extentsOf(b)[axis] as [number, number])),
  );

const enclosing = onEachAxis(pairs([box], [point, box]), (a, b) => a[0] <= b[0] && b[1] <= a[1]);
const HAS = ranges.rangeHas as Use;
const WITH_ELEMENT = pairs(RANGES, columnsOf('string')).filter((pair) => HAS.verdict(...pair) !== 'refusal');

const STARTS = [...DAYS, A_DAY, A_LOCAL_TIME, ...WITH_OFFSET.map(onClock).filter((each) => !is(each, 'instant'))];
/** Two dates are for `daysBetween`. From an instant to a reading of the clocks would depend on the session's zone. */
const DIFFERENCES = pairs(STARTS, DAYS).filter(
  ([a, b]) => is(a, 'instant') === is(b, 'instant') && (a.plain || !is(a, 'date') || !is(b, 'date')),
);

export const overloads: Uses = {
  lower: like(ranges.rangeLower, singly(RANGES)),
  upper: like(ranges.rangeUpper, singly(RANGES)),
  length: answering([[tsvector]], 'number', ([{ text }]) => text.split(':').length - 1),
  round: ofDigits(rounded),
  trunc: ofDigits(truncated),
  floor: ofDigits(floored),
  ceil: ofDigits(ceiled),
  addInterval: answering([...pairs([interval, time], DAYS), [interval, timetz]], 'string', ([by, start], { zone }) =>
    moved(start, by, 1, zone),
  ),
  subtractInterval: like(arithmetic.subtract, DIFFERENCES),
  rangeHas: [
    enclosing,
    like(
      ranges.rangeContains,
      RANGES.map((range) => [range, range]),
    ),
  ],
  rangeContains: [enclosing, { ...HAS, combinations: WITH_ELEMENT }],
  rangeOverlaps: onEachAxis(
    [
      [inet, inet],
      [box, box],
    ],
    (a, b) => a[0] <= b[1] && b[0] <= a[1],
  ),
  tsConcat: answering([[tsquery, tsquery]], 'string', ([a, b]) => `${a.text} | ${b.text}`),
};
