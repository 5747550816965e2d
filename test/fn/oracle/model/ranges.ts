// Ranges, as pairs of cuts in the line of their element's values.
import { is } from '../operands.js';
import type { Cell, Operand } from '../operands.js';
import { Check } from './expected.js';
import { DAY, writeDate } from './times.js';
import { isFinite, orders, timeOf } from './values.js';

/** Just below (-1) or just above (1) a value, or the value itself (0). With no value, it is that end of the line. */
export interface Cut {
  readonly at: Cell | null;
  readonly side: number;
}
export type Span = readonly [lower: Cut, upper: Cut];

export function compareCuts(a: Cut, b: Cut, zone: string): number {
  if (a.at && b.at) return orders(a.at, b.at, zone)[0] || Math.sign(a.side - b.side);
  return Math.sign((a.at ? 0 : a.side) - (b.at ? 0 : b.side));
}

/** Among whole numbers and days, just above a value is just below the next. */
export function canonical(cut: Cut, element: Operand): Cut {
  const { at, side } = cut;
  if (!at || side < 0 || !isFinite(at) || !is(element, 'whole', 'date')) return cut;
  const text = is(element, 'date')
    ? writeDate(timeOf(at) + DAY)
    : String(BigInt(Number.isSafeInteger(Number(at.text)) ? Number(at.text) : at.text) + 1n);
  return { at: { of: element, text }, side: -1 };
}

export function spanOf(lower: Cell | null, upper: Cell | null, bounds: string): Span {
  return [
    { at: lower, side: lower && bounds[0] === '(' ? 1 : -1 },
    { at: upper, side: upper && bounds[1] === ')' ? -1 : 1 },
  ];
}

/** The parts of a range or a multirange. An empty one has none. */
export function spansOf({ of, text }: Cell): Span[] {
  const bound = (given = ''): Cell | null =>
    given ? { of: of.element as Operand, text: given.replaceAll('"', '') } : null;
  return [...text.matchAll(/([[(])(.*?),(.*?)([\])])/g)].map(([, open, lower, upper, close]) =>
    spanOf(bound(lower), bound(upper), `${open}${close}`),
  );
}

/** The text of a range of this type, or of a multirange, that has just these parts. */
export function rangeLike(spans: readonly Span[], type: Operand, zone: string): Check {
  const write = ([lower, upper]: Span): string =>
    `${lower.side < 0 && lower.at ? '[' : '('}${lower.at?.text ?? ''},${upper.at?.text ?? ''}${upper.side > 0 && upper.at ? ']' : ')'}`;
  return new Check(
    () => spans.map(write).join() || 'empty',
    (got) => {
      if (spans.length === 0) return got === 'empty' || got === '{}';
      const cuts = typeof got === 'string' ? spansOf({ of: type, text: got }).flat() : [];
      return (
        cuts.length === 2 * spans.length &&
        spans.flat().every((cut, at) => compareCuts(cut, cuts[at] as Cut, zone) === 0)
      );
    },
  );
}
