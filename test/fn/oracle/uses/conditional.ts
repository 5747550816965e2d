import { sql } from 'sqlweave';
import * as fn from 'sqlweave/fn';
import { anyOf } from '../model/expected.js';
import { among, orders } from '../model/values.js';
import {
  COLUMNS,
  box,
  char,
  citext,
  date,
  is,
  isChar,
  isNumber,
  isOneOf,
  json,
  mood,
  numeric,
  point,
} from '../operands.js';
import { real, sizedNumeric, text, timestamp, varchar } from '../operands.js';
import type { Cell, Operand } from '../operands.js';
import { all, number, pairs, plain, verdictOf, word } from '../use.js';
import type { Use, Uses, Verdict } from '../use.js';
import { A_DAY, A_LOCAL_TIME, WITH_OFFSET } from './dates.js';

/** Whether TypeScript takes `b` where the type of `a` is wanted. */
export const fits = (a: Operand, b: Operand): boolean =>
  (a.js === b.js && (!a.sql.startsWith(mood.sql) || a.sql === b.sql)) ||
  (a.js === 'Json' && /^(?:string|number|boolean|Json)(?:\[\])?$/.test(b.js));

/** As in SQL, a string beside a column has that column's type: a `date` reads only its day, and a `timestamp` no offset. */
export function timesFor(column: Operand): Operand[] {
  const strings = [A_DAY, A_LOCAL_TIME, ...WITH_OFFSET];
  if (is(column, 'instant')) return strings;
  return strings.map((each) => {
    const read = (each.values[0] as string).slice(0, is(column, 'date') ? 10 : 19);
    return plain(read.length === 10 ? date : timestamp, read, each.plain?.value);
  });
}

/** Plain values to put beside a column: one of its own, and some that its type can't hold whole. */
export function valuesFor(column: Operand): Operand[] {
  const own = column.values.filter((each) => each !== null && !/^-?infinity$/i.test(each)).at(-1) as string;
  const others = [
    ...(column.js === 'number' ? [2, 2.5, 0.1, 16777217, 3e9].map(number) : []),
    // A `real` prints the first as it is, holds the second but prints it as the first, and has the third halfway.
    ...(isOneOf(column, real) ? [123456790, 123456792, 33554450].map(number) : []),
    ...(isOneOf(column, text, varchar, char, citext) ? [word('ab'), word('longer than five')] : []),
    ...(isOneOf(column, sizedNumeric) ? [plain(numeric, '12345.678')] : []),
    ...(is(column, 'date', 'timestamp', 'instant') && column.js === 'string' ? timesFor(column) : []),
  ];
  const type = { ...column, isDomain: false };
  return [is(column, 'text') ? word(own.trimEnd()) : plain(type, own), plain(type, null), ...others];
}

/** Pairs of which the second has the first's TypeScript type. */
export const ALIKE: readonly (readonly [Operand, Operand])[] = [
  ...pairs(COLUMNS).filter(([a, b]) => fits(a, b)),
  ...COLUMNS.flatMap((column) => pairs([column], valuesFor(column))),
  ...pairs(
    [number(2), number(2.5)],
    COLUMNS.filter(({ js }) => js === 'number'),
  ),
  ...pairs([A_DAY], [date, timestamp]),
  ...pairs([number(2), number(2.5), number(3e9)]),
];

const isCharAndCitext = (...pair: Operand[]): boolean =>
  pair.some(isChar) && pair.some((each) => isOneOf(each, citext));

/** Whether the two have a type in common. */
export function sharing(a: Operand, b: Operand): Verdict {
  const both = (...families: Operand['family'][]): boolean => is(a, ...families) && is(b, ...families);
  if (both('array')) return sharing(a.element as Operand, b.element as Operand);
  if (isCharAndCitext(a, b)) return 'refusal';
  if (a.sql === b.sql || (isNumber(a) && isNumber(b)) || both('text')) return 'answer';
  if (both('date', 'timestamp', 'instant')) return 'answer';
  return verdictOf(both('time', 'timetz'), both('json'));
}

/** Whether its values have an order, or with `hasEquality` only an equality. */
export const comparing = (operand: Operand, hasEquality = false): Verdict =>
  isOneOf(operand, json, point) ? verdictOf(false, hasEquality) : verdictOf(hasEquality || !isOneOf(operand, box));

type Pair = [Cell | null, Cell | null];

/** The result is one of the arguments, or NULL. `choose` gives each that is right. */
function choosing(choose: (cells: Pair, zone: string) => (Cell | null)[], verdict: Use['verdict'] = sharing): Use {
  return {
    combinations: ALIKE,
    verdict,
    model: (cells: Pair, { zone, operands }) =>
      anyOf(...choose(cells, zone).map((cell) => among(cell, operands, zone))),
    returns: ({ js }) => js,
    nulls: 'own',
  };
}

const extreme = (sign: number): Use =>
  choosing(
    ([a, b], zone) =>
      a && b ? orders(a, b, zone).flatMap((order) => (order === 0 ? [a, b] : order === sign ? a : b)) : [a ?? b],
    (a, b) => (isOneOf(a, json) && !isOneOf(b, json) ? all(sharing(a, b), 'either') : all(sharing(a, b), comparing(a))),
  );

const branch = (label: string, build: Use['build'], choose: (cells: Pair) => Cell | null): Use => ({
  ...choosing((cells) => [choose(cells)]),
  label,
  build,
});

export const conditional: Uses = {
  coalesce: choosing(([a, b]) => [a ?? b]),
  greatest: extreme(1),
  least: extreme(-1),
  nullif: choosing(
    ([a, b], zone) => (a && b ? orders(a, b, zone).map((order) => (order === 0 ? null : a)) : [a]),
    (a, b) => all(sharing(a, b), comparing(a, true), verdictOf(!is(a, 'array') || a.sql === b.sql, true)),
  ),
  caseWhen: [
    branch(
      'then',
      ([a, b]) => fn.caseWhen(sql`one.id = 0`, a).else(b),
      ([a]) => a,
    ),
    branch(
      'else',
      ([a, b]) => fn.caseWhen(sql`one.id = 1`, a).else(b),
      ([, b]) => b,
    ),
  ],
};
