import * as fn from 'sqlweave/fn';
import { UNMODELLED, anyOf, mayFailIf } from '../model/expected.js';
import * as ratios from '../model/ratios.js';
import type { Ratio } from '../model/ratios.js';
import { joined, spanOf } from '../model/times.js';
import {
  doubleOf,
  elementsOf,
  intervalLike,
  intervalOf,
  isFinite,
  jsOf,
  numberLike,
  orders,
  ratioOf,
} from '../model/values.js';
import { spanLike, textOf } from '../model/values.js';
import {
  COLUMNS,
  bigint,
  boolean,
  bytea,
  columnsOf,
  inet,
  is,
  isNumber,
  isOneOf,
  mood,
  numeric,
  real,
} from '../operands.js';
import type { Cell, Operand } from '../operands.js';
import { all, number, plain, singly, textParameter, varying, verdictOf, word } from '../use.js';
import type { Use, Uses, Verdict } from '../use.js';
import { wholeLike } from './arithmetic.js';
import { comparing } from './conditional.js';

const AMOUNTS = [
  ...columnsOf('number', 'bigint', 'string'),
  number(2),
  number(2.5),
  plain(bigint, '2'),
  plain(numeric, '1.5'),
];
const ANY = [...COLUMNS, number(2.5), word('ab')];

/** The model gets the group's values that are not NULL, and is not asked if there are none. */
function over(
  operands: readonly Operand[],
  verdict: Use['verdict'],
  returns: Use['returns'],
  model: (cells: Cell[], of: Operand, zone: string) => unknown,
): Use {
  return {
    combinations: singly(operands),
    verdict,
    model(_, { group, zone }) {
      const cells = group.filter((cell) => cell !== null);
      return cells[0] ? model(cells, cells[0].of, zone) : null;
    },
    returns,
    nulls: 'own',
    shape: 'aggregate',
  };
}

const total = (values: Ratio[]): Ratio => values.reduce(ratios.plus);
const exactly = (cell: Cell): Ratio => (is(cell.of, 'float') ? ratios.ofDouble(doubleOf(cell)) : ratioOf(cell));
const mean = (values: Ratio[]): Ratio => ratios.over(total(values), ratios.whole(values.length));
const largest = (cells: Cell[]): number => Math.max(...cells.map((cell) => Math.abs(ratios.toDouble(exactly(cell)))));
const meanType = ({ js }: Operand): string => (js === 'number' ? js : 'string');

/** A plain string has no type to tell that it is a number. */
const adding = (operand: Operand, isAnswered: boolean, isExotic = false): Verdict =>
  operand.plain && operand.js === 'string' ? 'either' : verdictOf(isNumber(operand) || isAnswered, isExotic);

function extreme(sign: number): Use {
  const verdict = (operand: Operand): Verdict => {
    // Only PostgreSQL 18 has them for bytes.
    if (isOneOf(operand, bytea)) return 'server';
    const isBuiltIn = !is(operand, 'other', 'json', 'range') || isOneOf(operand, mood, inet);
    return all(comparing(operand), verdictOf(isBuiltIn, true));
  };
  return over(
    ANY,
    verdict,
    ({ js }) => js,
    (cells, _, zone) => {
      const winners = cells.filter((a) => cells.every((b) => orders(a, b, zone)[0] !== -sign));
      return anyOf(...winners.map((cell) => jsOf(cell, zone)));
    },
  );
}

const sorted = (cells: Cell[], zone: string): Cell[] => cells.toSorted((a, b) => orders(a, b, zone)[0] as number);

/** It gives one of the values, or any that sorts as its equal. */
function choosing(choose: (inOrder: Cell[], equals: (cell: Cell) => Cell[]) => Cell): Use {
  return over(
    ANY,
    (operand) =>
      all(comparing(operand), verdictOf(!is(operand, 'other', 'json', 'range') || isOneOf(operand, mood, inet), true)),
    ({ js }) => js,
    (cells, _, zone) => {
      const equals = (cell: Cell) => cells.filter((other) => orders(cell, other, zone)[0] === 0);
      return anyOf(...equals(choose(sorted(cells, zone), equals)).map((cell) => jsOf(cell, zone)));
    },
  );
}

const listing = (name: 'arrayAgg' | 'jsonAgg'): Use => ({
  combinations: singly(ANY),
  build: ([value], { order }) => fn[name](value).orderBy(order),
  verdict: () => 'answer',
  model(_, { group, operands, zone }) {
    // Arrays make one of more dimensions, so they must be of one length.
    const lengths = new Set(
      is(operands[0] as Operand, 'array') ? group.map((cell) => (cell ? elementsOf(cell).length : 0)) : [1],
    );
    return mayFailIf(
      name === 'arrayAgg' && (lengths.size > 1 || lengths.has(0)),
      group.map((cell) => jsOf(cell, zone)),
    );
  },
  returns: ({ js }) => `${js}[]`,
  nulls: 'own',
  shape: 'aggregate',
});

const FLAGS = [boolean, plain(boolean, 't')];

export const aggregates: Uses = {
  count: [
    {
      ...over(
        COLUMNS,
        () => 'answer',
        'number',
        () => 0,
      ),
      model: (_, { group }) => group.filter(Boolean).length,
      nulls: 'never',
    },
    {
      ...over(
        [boolean],
        () => 'answer',
        'number',
        () => 0,
      ),
      label: 'rows',
      build: () => fn.count(),
      model: (_, { group }) => group.length,
      nulls: 'never',
    },
  ],
  sum: over(
    AMOUNTS,
    (operand) => adding(operand, is(operand, 'money', 'interval', 'time')),
    ({ js }) => js,
    (cells, of) => {
      if (is(of, 'interval', 'time')) return intervalLike(cells.map(intervalOf).reduce(joined));
      if (!cells.every(isFinite)) return of.js === 'number' ? Infinity : 'Infinity';
      const sum = total(cells.map(exactly));
      if (!is(of, 'float')) return is(of, 'whole') ? wholeLike(sum, of.js) : numberLike(sum, of.js);
      return numberLike(sum, of.js, largest(cells) * (isOneOf(of, real) ? 2 ** -22 : 2 ** -51));
    },
  ),
  avg: over(
    AMOUNTS,
    (operand) => adding(operand, is(operand, 'interval', 'time'), is(operand, 'money')),
    meanType,
    (cells, of) => {
      if (is(of, 'interval', 'time'))
        return spanLike(Number(spanOf(cells.map(intervalOf).reduce(joined))) / cells.length);
      if (!cells.every(isFinite)) return mayFailIf(is(of, 'float'), of.js === 'number' ? Infinity : 'Infinity');
      const error = is(of, 'money') ? 0.01 : largest(cells) * (isOneOf(of, real) ? 1e-7 : 1e-15);
      // The server keeps a sum of squares besides.
      return mayFailIf(largest(cells) > 1e150, numberLike(mean(cells.map(exactly)), meanType(of), error));
    },
  ),
  stddev: over(
    AMOUNTS,
    (operand) => adding(operand, false, is(operand, 'money')),
    meanType,
    (cells, of) => {
      if (cells.length < 2) return null;
      if (!cells.every(isFinite) || largest(cells) > 1e150) return UNMODELLED;
      const values = cells.map(exactly);
      const squares = values.map((value) => ratios.minus(value, mean(values))).map((gap) => ratios.times(gap, gap));
      const spread = Math.sqrt(ratios.toDouble(total(squares)) / (cells.length - 1));
      return numberLike(
        ratios.ofDouble(spread),
        meanType(of),
        is(of, 'money') ? 0.01 : spread * (isOneOf(of, real) ? 1e-7 : 1e-8),
      );
    },
  ),
  min: extreme(-1),
  max: extreme(1),
  percentileDisc: {
    ...choosing((cells) => cells[Math.ceil(cells.length / 2) - 1] as Cell),
    build: ([value]) => fn.percentileDisc(0.5, value),
  },
  mode: choosing((cells, equals) =>
    cells.reduce((best, cell) => (equals(cell).length > equals(best).length ? cell : best)),
  ),
  percentileCont: {
    ...over(
      AMOUNTS,
      (operand) => adding(operand, false, is(operand, 'money')),
      'number',
      (cells, _, zone) => {
        if (!cells.every(isFinite) || largest(cells) > 1e150) return UNMODELLED;
        const middle = sorted(cells, zone).slice((cells.length - 1) >> 1, (cells.length >> 1) + 1);
        return numberLike(mean(middle.map(exactly)), 'number', largest(middle) * 1e-15);
      },
    ),
    build: ([value]) => fn.percentileCont(0.5, value),
  },
  boolAnd: over(
    FLAGS,
    () => 'answer',
    'boolean',
    (cells) => cells.every(({ text }) => text === 't'),
  ),
  boolOr: over(
    FLAGS,
    () => 'answer',
    'boolean',
    (cells) => cells.some(({ text }) => text === 't'),
  ),
  arrayAgg: listing('arrayAgg'),
  jsonAgg: listing('jsonAgg'),
  stringAgg: {
    ...varying([textParameter(), textParameter(', ', '')]),
    build: ([value, delimiter], { order }) => fn.stringAgg(value, delimiter).orderBy(order),
    model([, delimiter], { group }) {
      const parts = group.flatMap((cell) => (cell ? textOf(cell) : []));
      return parts.length > 0 ? parts.join(delimiter ? textOf(delimiter) : '') : null;
    },
    returns: 'string',
    nulls: 'own',
    shape: 'aggregate',
  },
};
