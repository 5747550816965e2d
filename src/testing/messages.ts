import { abridge, diff } from './diff.js';
import type { DiffLine } from './diff.js';
import { unusedValues, withValue } from './format.js';
import { layOut, lineText } from './layout.js';
import type { Query } from './query.js';
import { numbering, termsOf } from './terms.js';
import type { Term } from './terms.js';

const MAX_LINES = 60;
const MAX_WIDTH = 400;
const MAX_VALUE_WIDTH = 120;

/** A heading, then the query: formatted, indented, and with each value beside its `$n`. */
export function section(heading: string, query: Query): string {
  const lines = linesOf(query, true, numbering()).map(({ text }) => `  ${text}`);
  return [heading, ...abridge(lines, MAX_LINES, 0)].join('\n');
}

export function difference(expected: Query, received: Query): string {
  const compareValues = expected.values !== undefined;
  const numberOf = numbering();
  const lines = diff(linesOf(expected, compareValues, numberOf), linesOf(received, compareValues, numberOf));
  const wasCut = lines.some((line) => /^[-+].* … /.test(line));
  return ['- expected', '+ received', '', ...lines, ...(wasCut ? firstDifference(expected, received) : [])].join('\n');
}

function linesOf(query: Query, compareValues: boolean, numberOf: (text: string) => number): DiffLine[] {
  const terms = [...termsOf(query)];
  const lines = layOut(terms).map((line) => ({
    key: line.terms.map(({ key, value = '' }) => [numberOf(key), compareValues && numberOf(value)]).join(),
    text: shorten(
      lineText(line, (term) => withValue({ ...term, value: term.value && shorten(term.value, MAX_VALUE_WIDTH) })),
    ),
  }));
  const unused = compareValues ? unusedValues(query, terms) : [];
  return [...lines, ...unused.map((text) => ({ key: text, text: shorten(text) }))];
}

/** A close-up, for a difference that may lie in the part of a long line that was cut. */
function firstDifference(expected: Query, received: Query): string[] {
  const [left, right] = [expected, received].map((query) => [...termsOf(query)]) as [Term[], Term[]];
  const index = left.findIndex(
    ({ key, value }, index) => key !== right[index]?.key || (expected.values && value !== right[index]?.value),
  );
  const isValue = left[index]?.key === right[index]?.key;
  const [a = '', b = ''] = [left[index], right[index]].map((term) => (isValue ? term?.value : term?.token.text));
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const closeUp = (text: string): string => text.slice(Math.max(0, at - 30), at + 30);
  return index < 0 ? [] : ['', 'Around the first difference:', `- ${closeUp(a)}`, `+ ${closeUp(b)}`];
}

function shorten(text: string, width = MAX_WIDTH): string {
  return text.length > width ? `${text.slice(0, width / 2)} … ${text.slice(-width / 2)}` : text;
}
