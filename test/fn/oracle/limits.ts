// Where the docs say that a function departs from the model. Each limit excuses one symptom, in the functions that it names.
import { date, is, isOneOf, text } from './operands.js';
import type { Operand } from './operands.js';

/** A departure from the model, in one row. */
export interface Departure {
  readonly name: string;
  readonly symptom: 'has no meaning' | 'differs' | 'is mistyped' | 'differs when nested';
  readonly operands: readonly Operand[];
  readonly values?: readonly unknown[];
  readonly top?: unknown;
  readonly nested?: unknown;
}

interface Limit {
  readonly names: RegExp;
  readonly symptom: Departure['symptom'];
  excuses(departure: Departure): boolean;
}

const isDomainOver = (operand: Operand | undefined, base: Operand): boolean =>
  operand?.isDomain === true && isOneOf(operand, base);

const LIMITS: Readonly<Record<string, Limit>> = {
  'a float that is read as a string is spelt with no exponent when nested': {
    names: /^(?:add|subtract|multiply|divide)$/,
    symptom: 'differs when nested',
    excuses: ({ operands, top, nested }) =>
      (operands.some((each) => is(each, 'float')) || operands.every((each) => is(each, 'money'))) &&
      [top, nested].every((each) => typeof each === 'string') &&
      Number(top) === Number(nested),
  },
  'most parts of an infinite time are NULL': {
    names: /^extract$/,
    symptom: 'is mistyped',
    excuses: ({ values, top }) => top === null && /^-?infinity$/.test(String(values?.[0])),
  },
  'for a custom type, the server may pick another function of the same name': {
    names: /^(?:addInterval|subtractInterval|daysBetween|rangeIntersection|rangeLower|rangeUpper|tsConcat|jsonMerge)$/,
    symptom: 'has no meaning',
    excuses: ({ operands }) => operands.some((each) => each.isDomain),
  },
  'the server takes a custom date for an instant': {
    names: /^dateTrunc$/,
    symptom: 'differs',
    excuses: ({ operands, top }) => isDomainOver(operands[0], date) && /:00[+-][\d:]+$/.test(String(top)),
  },
  'a time that is made from a custom date has a T when nested': {
    names: /^(?:add|subtract|addInterval)$/,
    symptom: 'differs when nested',
    excuses: ({ operands, top, nested }) =>
      operands.some((each) => isDomainOver(each, date)) && String(nested).replace('T', ' ') === top,
  },
  "an offset from a custom type has the server's sign": {
    names: /^(?:toLocalTime|toInstant)$/,
    symptom: 'differs',
    excuses: ({ operands, values }) => isDomainOver(operands[1], text) && /^[+-]/.test(String(values?.[1])),
  },
};

export function isKnownLimit(departure: Departure): boolean {
  return Object.values(LIMITS).some(
    ({ names, symptom, excuses }) => names.test(departure.name) && symptom === departure.symptom && excuses(departure),
  );
}
