import { isFragment } from '../core/index.js';
import { layOut, lineText } from './layout.js';
import { readQuery } from './query.js';
import type { Query, QueryLike } from './query.js';
import { termsOf } from './terms.js';
import type { Term } from './terms.js';
import { showValue } from './values.js';

/** The query's text, indented, with a line for each clause and condition. Only whitespace changes. */
export function formatSql(query: QueryLike | string): string {
  const text = typeof query === 'string' ? query : readQuery(query, 'formatSql()').text;
  return layOut([...termsOf({ text, values: undefined }, true)])
    .map((line) => lineText(line))
    .join('\n');
}

/** Prints queries in snapshots, formatted and with their values. Pass it to `expect.addSnapshotSerializer`. */
export const serializer: {
  test(value: unknown): boolean;
  serialize(value: unknown, config?: unknown, indentation?: string): string;
} = {
  test: (value) => isFragment(value) || isPlainQuery(value),
  serialize(value, _config, indentation = '') {
    const query = readQuery(value, 'serializer');
    const terms = [...termsOf(query, true)];
    const lines = layOut(terms).map((line) => lineText(line, withValue));
    return [...lines, ...unusedValues(query, terms)].join(`\n${indentation}`);
  },
};

export function withValue({ token, value }: Term): string {
  return value === undefined ? token.text : `${token.text} /* ${value} */`;
}

/** A line for each value that no `$n` shows, since it counts all the same. */
export function unusedValues({ values = [] }: Query, terms: readonly Term[]): string[] {
  const used = new Set(
    terms.filter(({ value }) => value !== undefined).map(({ token }) => Number(token.text.slice(1))),
  );
  return [...values].flatMap((value, index) =>
    used.has(index + 1) ? [] : `-- unused $${index + 1}: ${showValue(value)}`,
  );
}

/** An object with more keys than these is something else, and a snapshot must not hide them. */
function isPlainQuery(value: unknown): boolean {
  const candidate = Object(value) as Partial<Query>;
  return typeof candidate.text === 'string' && Array.isArray(candidate.values) && Object.keys(candidate).length === 2;
}
