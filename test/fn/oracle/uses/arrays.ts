import { UNMODELLED, fail, mayFailIf } from '../model/expected.js';
import { among, countOf, elementsOf, jsOf, orders, printed, textOf } from '../model/values.js';
import { COLUMNS, integers, is, texts } from '../operands.js';
import type { Cell, Operand } from '../operands.js';
import { all, countParameter, pairs, parameter, plain, singly, textParameter, varying, verdictOf } from '../use.js';
import type { Parameter, Use, Uses, Verdict } from '../use.js';
import { ALIKE, comparing, fits, sharing, valuesFor } from './conditional.js';

const ARRAYS = COLUMNS.filter((each) => is(each, 'array'));
const VALUES = [plain(integers, '["2","7"]'), plain(texts, '["ab",null]'), plain(texts, '[]')];
const ARRAY = parameter(integers, [...ARRAYS, ...VALUES], () => 'answer');

const elementOf = (array: Operand): Operand => array.element as Operand;
const itemsOf = (array: Cell | null): (Cell | null)[] => (array ? elementsOf(array) : []);

const WITH_ELEMENT = ARRAYS.flatMap((array) => {
  const element = elementOf(array);
  return pairs([array], [...COLUMNS.filter((each) => fits(element, each)), ...valuesFor(element)]);
});

/** A plain number that the elements' type can't hold need not widen the array. */
const isTooWide = (array: Operand, value: Operand): boolean =>
  !!value.plain && is(elementOf(array), 'whole') && value.sql !== elementOf(array).sql;

const adding = (array: Operand, element: Operand): Verdict =>
  all(sharing(elementOf(array), element), verdictOf(!isTooWide(array, element), true));

const seeking = (array: Operand, element: Operand): Verdict =>
  all(adding(array, element), comparing(elementOf(array), true));

/** Whether each item is the one sought, where NULL is NULL. It is not said where the two types differ on that. */
function matches(array: Cell, sought: Cell | null, zone: string): boolean[] | undefined {
  const answers = elementsOf(array).map((item) =>
    item && sought ? new Set(orders(item, sought, zone).map((order) => order === 0)) : new Set([item === sought]),
  );
  return answers.some(({ size }) => size > 1) ? undefined : answers.map((answer) => answer.has(true));
}

/** The server may refuse such a number too. */
const withElement = (use: Use): Use => ({
  ...use,
  model: (cells, context) =>
    mayFailIf(isTooWide(...(context.operands as [Operand, Operand])), use.model(cells, context)),
});

/** The server takes a `numeric` here. */
function wholeOrMean(...samples: number[]): Parameter {
  return { ...countParameter(...samples), verdict: (operand) => verdictOf(is(operand, 'whole', 'decimal'), true) };
}

const generateSeries: Use = {
  ...varying([wholeOrMean(2, -1, 9), wholeOrMean(7, 2, -3), wholeOrMean(2, -1, 0)], 1),
  model(cells: Cell[]) {
    const [from, to, step = 1] = cells.map(countOf) as [number, number, number?];
    const length = step === 0 ? fail() : Math.floor((to - from) / step) + 1;
    return Array.from({ length }, (_, at) => from + at * step);
  },
  returns: 'number',
  shape: 'set',
};

export const arrays: Uses = {
  array: {
    // An array of arrays has more dimensions, which must agree.
    combinations: [...singly(COLUMNS), ...ALIKE.filter(([first]) => !is(first, 'array'))],
    verdict: (a, b = a) => sharing(a, b),
    model(cells: (Cell | null)[], { operands, zone }) {
      if (is(operands[0] as Operand, 'array') && itemsOf(cells[0] ?? null).length === 0) return UNMODELLED;
      return cells.map((cell) => among(cell, operands, zone));
    },
    returns: ({ js }) => `${js}[]`,
    nulls: 'never',
  },
  cardinality: { ...varying([ARRAY]), model: ([array]) => elementsOf(array).length, returns: 'number' },
  arrayGet: {
    ...varying([ARRAY, wholeOrMean(1, 2, 0, -1, 9)]),
    model: ([array, position], { zone }) => jsOf(elementsOf(array)[countOf(position) - 1] ?? null, zone),
    returns: (array) => elementOf(array).js,
    nulls: 'also',
  },
  arrayAppend: withElement({
    combinations: WITH_ELEMENT,
    verdict: adding,
    model: ([array, element], { operands, zone }) =>
      [...itemsOf(array), element].map((cell) =>
        among(
          cell,
          operands.map((each) => (is(each, 'array') ? elementOf(each) : each)),
          zone,
        ),
      ),
    returns: ({ js }) => js,
    nulls: 'never',
  }),
  arrayRemove: withElement({
    combinations: WITH_ELEMENT,
    verdict: seeking,
    model([array, element], { operands, zone }) {
      if (array === null) return null;
      const found = matches(array, element, zone);
      const types = [elementOf(array.of), operands[1] as Operand];
      return found
        ? elementsOf(array)
            .filter((_, at) => !found[at])
            .map((cell) => among(cell, types, zone))
        : UNMODELLED;
    },
    returns: ({ js }) => js,
    nulls: 'own',
  }),
  arrayPosition: withElement({
    combinations: WITH_ELEMENT,
    verdict: seeking,
    model([array, element], { zone }) {
      const found = array === null ? [] : matches(array, element, zone);
      return found ? found.indexOf(true) + 1 || null : UNMODELLED;
    },
    returns: 'number',
    nulls: 'own',
  }),
  arrayCat: {
    combinations: ALIKE.filter(([first]) => is(first, 'array')),
    verdict: sharing,
    model([a, b], { operands, zone }) {
      const items = [...itemsOf(a), ...itemsOf(b)];
      return (a ?? b) && items.map((cell) => among(cell, operands.map(elementOf), zone));
    },
    returns: ({ js }) => js,
    nulls: 'own',
  },
  arrayToString: {
    ...varying([ARRAY, textParameter(', ', '')]),
    model: ([array, delimiter], { zone }) =>
      elementsOf(array)
        .flatMap((cell) => (cell ? printed(cell, zone) : []))
        .join(textOf(delimiter)),
    returns: 'string',
  },
  unnest: {
    ...varying([ARRAY]),
    model: ([array], { zone }) => elementsOf(array).map((cell) => jsOf(cell, zone)),
    returns: (array) => elementOf(array).js,
    nulls: 'also',
    shape: 'set',
  },
  generateSeries,
};
