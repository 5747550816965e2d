import { sql, type Fragment } from 'sqlweave';
import { defineSearch, field, SearchError, type Field, type Search } from 'sqlweave/search';
import { expect, test } from 'vitest';
import { expectWords, refusalOf, type Words } from '../core/support.js';

export const id = field.integer('id');

/** A search of the table `t`, keyed by `id`. */
export function searchOf(fields: Record<string, Field<never>> = {}, changes: object = {}): Search<any, string> {
  return defineSearch({ select: sql`id`, from: sql`t`, fields: { id, ...fields }, key: ['id'], ...changes }) as never;
}

/** A to-many field on the table `o`. */
export const many = (changes: object = {}) => field.many({ from: sql`o`, on: sql`true`, fields: { id }, ...changes });

/** Expects a bad request with one issue, of this code and at this key. */
export function expectIssue(action: () => unknown, code: string, path: string, ...words: Words): void {
  const error = refusalOf(action) as SearchError;
  expect(error).toBeInstanceOf(SearchError);
  expect(error.issues).toMatchObject([{ code, path }]);
  expectWords(error.issues[0]?.message, words);
}

/** A test for each row, named "refuses …", of the one issue that `search` finds in its input. */
export function testIssues(
  search: Search<any, string>,
  code: string,
  rows: [what: string, input: unknown, path: string, ...words: Words][],
): void {
  for (const [what, input, path, ...words] of rows) {
    test(`refuses ${what}`, () => expectIssue(() => search.parse(input), code, path, ...words));
  }
}

/** A request's tidy query string. */
export const spellingOf = (search: Search<any, string>, input: unknown, timeZone?: string) =>
  decodeURIComponent(search.stringify(search.parse(input, { timeZone })));

export const shown = ({ text, values }: Fragment) =>
  values.length === 0
    ? text
    : `${text} -- ${JSON.stringify(values).replace(/\\?"/g, (quote) => (quote === '"' ? "'" : '"'))}`;

/** A request's `WHERE` clause with its values. */
export const whereOf = (search: Search<any, string>, input: unknown, context?: unknown) =>
  shown(search.where(search.parse(input), { context }));
