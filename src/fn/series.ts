import { isFragment } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { refusal } from '../core/internal.js';
import { INTEGER, INTERVAL, isType, sqlTypeOf } from '../typed/internal.js';
import { typeOfDate } from './common-type.js';
import { define } from './define.js';
import { only } from './parameters.js';
import type { Param, Typing } from './parameters.js';
import { MOMENTS, withoutDate } from './times.js';
import type { Arg, Base, Fn, Total } from './types.js';

type OfNumbers = Fn<[from: number, to: number, step?: number], number, 'never'>;
type OfTimes = <A extends Arg<Date | string>, B extends Arg<Base<A>>, Step extends Arg<string>>(
  first: A,
  last: B,
  step: Step,
) => Total<Base<A>, A | B | Step>;
type Call = (...args: readonly unknown[]) => Fragment;

/** The type of both ends. The server would convert between a `timestamp` and an instant in the session's zone. */
const MOMENT: Typing = (args) => {
  const [first, last] = [0, 1].map((index) => typeOfDate(args, index) ?? withoutDate(args[index]));
  const kinds = ['timestamp', 'timestamptz'];
  if (!kinds.every((kind) => isType(first, kind) || isType(last, kind))) return first ?? last;
  throw refusal(
    'INVALID_VALUE',
    'fn.generateSeries()',
    'one end is a timestamp and the other a timestamptz. Convert one with fn.toInstant() or fn.toLocalTime().',
  );
};
const END: Param = /* @__PURE__ */ only(MOMENTS, MOMENT);

const ofNumbers: Call = /* @__PURE__ */ define('generate_series', [INTEGER], INTEGER, 'never');
const ofTimes: Call = /* @__PURE__ */ define('generate_series', [END, END, INTERVAL], MOMENT, 'never');

function isInterval(step: unknown): boolean {
  return isFragment(step) ? isType(sqlTypeOf(step), 'interval') : typeof step === 'string' && !/^-?\d+$/.test(step);
}

/** One row for each whole number from the first to the second. With an interval as its step, for each time. */
export const generateSeries: OfNumbers & OfTimes = ((...args: readonly unknown[]) =>
  (isInterval(args[2]) ? ofTimes : ofNumbers)(...args)) as never;
