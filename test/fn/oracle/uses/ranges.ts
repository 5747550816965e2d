import * as fn from 'sqlweave/fn';
import { UNMODELLED, fail, mayFailIf } from '../model/expected.js';
import { canonical, compareCuts, rangeLike, spanOf, spansOf } from '../model/ranges.js';
import type { Cut, Span } from '../model/ranges.js';
import { isWhole } from '../model/ratios.js';
import { isFinite, orders, printed, ratioOf } from '../model/values.js';
import { bigint, columnsOf, daterange, int4range, int8range, is, isNumber, isOneOf, multirange } from '../operands.js';
import { date, numeric, timestamp, numrange, tsrange, tstzrange } from '../operands.js';
import type { Cell, Operand } from '../operands.js';
import { all, number, pairs, plain, singly, verdictOf } from '../use.js';
import type { Use, Uses, Verdict } from '../use.js';
import { overflows } from './arithmetic.js';
import { timesFor } from './conditional.js';
import { A_DATE_OBJECT, A_DAY, A_LOCAL_TIME, WITH_OFFSET, onClock } from './dates.js';

const STRINGS = columnsOf('string');
const RANGES = STRINGS.filter((each) => is(each, 'range'));
const NUMBERS = [number(2), number(2.5), number(3e9), plain(bigint, '2'), plain(numeric, '1.5')];

const elementOf = (range: Operand): Operand => range.element as Operand;
const isDay = (operand: Operand): boolean => is(operand, 'date', 'timestamp', 'instant');
const widthOf = ({ sql }: Operand): number =>
  ['smallint', 'integer', 'bigint', 'numeric'].findIndex((name) => sql.startsWith(name));
const sampleOf = (range: Operand): Operand => plain(range, range.values.at(-2) as string);

/** For a type with no zone, a `Date` is its reading in UTC, if this process's zone agrees. Else it is refused. */
function dateObjectFor(element: Operand): Operand {
  const value = A_DATE_OBJECT.plain?.value as Date;
  const written = value.toISOString().replace('T', ' ');
  const read =
    is(element, 'date') && value.getDate() === value.getUTCDate()
      ? plain(date, written.slice(0, 10), value)
      : is(element, 'timestamp') && value.getTimezoneOffset() === 0
        ? plain(timestamp, written.slice(0, 19), value)
        : A_DATE_OBJECT;
  return { ...read, js: 'Date' };
}

/** The plain values to try as an element, each with the meaning that it has there. */
function valuesAs(element: Operand): Operand[] {
  if (isNumber(element)) return NUMBERS;
  const strings = is(element, 'timestamp') ? [A_DAY, A_LOCAL_TIME, ...WITH_OFFSET.map(onClock)] : timesFor(element);
  return [...strings, dateObjectFor(element)];
}

/** Whether a value can stand in a range of this element. Only one that loses nothing there must. */
function standing(element: Operand, value: Operand): Verdict {
  if (value.values[0] === null) return 'answer';
  if (isNumber(element))
    return verdictOf(is(value, 'whole') || (is(element, 'decimal') && is(value, 'decimal')), isNumber(value));
  const isWidened = is(value, 'date') || (is(element, 'instant') && is(value, 'timestamp'));
  return verdictOf(value.family === element.family || isWidened, isDay(value));
}

/** Whether a bound would have to be cut or rounded to fit. */
function isTooFine(element: Operand, cell: Cell): boolean {
  if (is(element, 'whole')) return !isFinite(cell) || !isWhole(ratioOf(cell)) || overflows(ratioOf(cell), element);
  return (is(element, 'date') && !is(cell.of, 'date')) || (is(element, 'timestamp') && is(cell.of, 'instant'));
}

function constructing(range: Operand, ...types: string[]): Use[] {
  const [name, element] = [range.sql as 'int4range', elementOf(range)];
  const values = [...valuesAs(element).filter(({ js }) => types.includes(js)), plain(element, null)];
  const own = columnsOf(...types).find(({ sql }) => sql === element.sql) as Operand;
  const operands = [...columnsOf(...types), ...values];
  const [none] = values.slice(-1) as [Operand];
  return [undefined, '[]', '(]', '()'].map((bounds) => ({
    label: bounds,
    combinations: bounds ? [[own, own]] : [[own, own], ...pairs(operands, [none]), ...pairs([none], operands)],
    build: ([lower, upper]) => (bounds ? fn[name](lower, upper, bounds as '[]') : fn[name](lower, upper)),
    verdict(...given) {
      // A time has no one day, and an instant no one reading of the clocks.
      const isCut = given.some(
        (each) =>
          each.values[0] !== null && isDay(element) && isDay(each) && isTooFine(element, { of: each, text: '' }),
      );
      return isCut ? 'refusal' : all(...given.map((each) => standing(element, each)));
    },
    model([lower, upper]: [Cell | null, Cell | null], { zone }) {
      if ([lower, upper].some((cell) => cell && isTooFine(element, cell))) fail();
      if (lower && upper && orders(lower, upper, zone)[0] === 1) fail();
      const given = spanOf(lower, upper, bounds ?? '[)');
      const span = given.map((cut) => canonical(cut, element)) as unknown as Span;
      const isEmpty = [given, span].some((each) => compareCuts(...each, zone) >= 0);
      const isPastEnd = span.some(({ at }) => at && isTooFine(element, at));
      return mayFailIf(isPastEnd, rangeLike(isEmpty ? [] : [span], range, zone));
    },
    returns: 'string',
    nulls: 'never',
    isZoned: isDay(element),
  }));
}

/** The model gets the parts of each range, and what compares cuts. */
function relating(
  returns: string,
  model: (a: Span[], b: Span[], compare: (x: Cut, y: Cut) => number) => boolean | Span[],
  isMissing: (a: Operand, b: Operand) => boolean = () => false,
): Use {
  return {
    combinations: [
      ...pairs(STRINGS),
      ...RANGES.flatMap((range) => [
        [range, sampleOf(range)],
        [sampleOf(range), range],
        [range, plain(range, null)],
      ]),
    ],
    verdict(a, b) {
      const isAlike = is(a, 'range') && is(b, 'range') && elementOf(a) === elementOf(b);
      return verdictOf(isAlike && !isMissing(a, b), isAlike);
    },
    model([a, b]: [Cell, Cell], { zone }) {
      const result = model(spansOf(a), spansOf(b), (x, y) => compareCuts(x, y, zone));
      return typeof result === 'boolean' ? result : rangeLike(result, a.of, zone);
    },
    returns,
  };
}

const shared = (a: Span[], b: Span[], compare: (x: Cut, y: Cut) => number): Span[] =>
  a
    .flatMap((x) => b.map((y): Span => [compare(x[0], y[0]) > 0 ? x[0] : y[0], compare(x[1], y[1]) < 0 ? x[1] : y[1]]))
    .filter((span) => compare(...span) < 0);

const ofRange = (returns: string, model: (spans: Span[], zone: string) => unknown): Use => ({
  // A plain string does not say which type of range it is.
  combinations: singly([...STRINGS, sampleOf(int4range)]),
  verdict: (range) => verdictOf(is(range, 'range') && !range.plain, is(range, 'range')),
  model: ([range], { zone }) => model(spansOf(range), zone),
  returns,
});

const bound = (pick: (spans: Span[]) => Cut | undefined): Use => ({
  ...ofRange('string', (spans, zone) => {
    const at = pick(spans)?.at;
    return at ? printed(at, zone) : null;
  }),
  nulls: 'also',
});

export const ranges: Uses = {
  int4range: constructing(int4range, 'number'),
  int8range: constructing(int8range, 'number', 'bigint'),
  numrange: constructing(numrange, 'string'),
  daterange: constructing(daterange, 'string'),
  tsrange: constructing(tsrange, 'string'),
  tstzrange: constructing(tstzrange, 'Date'),
  rangeHas: {
    combinations: [
      ...pairs(
        STRINGS,
        columnsOf('number', 'bigint', 'string', 'Date').filter((each) => !is(each, 'range')),
      ),
      ...RANGES.flatMap((range) => pairs([range], valuesAs(elementOf(range)))),
      [sampleOf(int4range), number(9)],
    ],
    verdict(range, value) {
      if (!is(range, 'range')) return 'refusal';
      const element = elementOf(range);
      if (value.plain && is(value, 'instant') && is(element, 'date', 'timestamp')) return 'refusal';
      const verdict = standing(element, value);
      // A plain value is read as an element. A column must be of that type, or a narrower number.
      const isElement = value.plain
        ? verdict === 'answer' || is(element, 'decimal')
        : value.sql === element.sql ||
          (verdict === 'answer' && isNumber(element) && widthOf(value) <= widthOf(element));
      return verdictOf(isElement && !range.plain, verdict !== 'refusal');
    },
    model([range, value]: [Cell, Cell], { zone }) {
      const spans = spansOf(range);
      const element = elementOf(range.of);
      // The bounds' types may differ on a float that is one of them.
      if (spans.flat().some(({ at }) => at && new Set(orders(at, value, zone)).size > 1)) return UNMODELLED;
      const point = { at: value, side: 0 };
      const has = spans.some(
        ([lower, upper]) => compareCuts(lower, point, zone) < 0 && compareCuts(point, upper, zone) < 0,
      );
      return mayFailIf(is(element, 'whole') && isTooFine(element, value), has);
    },
    returns: 'boolean',
    needsKnownType: () => true,
  },
  rangeContains: relating('boolean', (a, b, compare) =>
    b.every((y) => a.some((x) => compare(x[0], y[0]) <= 0 && compare(x[1], y[1]) >= 0)),
  ),
  rangeOverlaps: relating('boolean', (a, b, compare) => shared(a, b, compare).length > 0),
  rangeAdjacent: relating('boolean', (a, b, compare) => {
    const meets = (x?: Span, y?: Span): boolean => !!x && !!y && compare(x[1], y[0]) === 0;
    return meets(a.at(-1), b[0]) || meets(b.at(-1), a[0]);
  }),
  rangeIntersection: relating('string', shared, (a, b) => a.sql !== b.sql),
  rangeMerge: relating(
    'string',
    (a, b, compare) => {
      const cuts = [...a, ...b].flat().sort(compare);
      return cuts.length === 0 ? [] : [[cuts[0] as Cut, cuts.at(-1) as Cut]];
    },
    (a, b) => isOneOf(a, multirange) || isOneOf(b, multirange),
  ),
  rangeIsEmpty: ofRange('boolean', (spans) => spans.length === 0),
  rangeLower: bound((spans) => spans[0]?.[0]),
  rangeUpper: bound((spans) => spans.at(-1)?.[1]),
};
