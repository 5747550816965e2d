import type { Search } from 'sqlweave/search';
import { expect } from 'vitest';

type Client = Parameters<Search<unknown>['run']>[0];

/** The rows of all pages, by cursor. The way back must give the same pages. */
export async function walk<Row, Context>(
  search: Search<Row, string, Context>,
  client: Client,
  query: string,
  context?: Context,
): Promise<Row[]> {
  const pageAt = (cursor: string) => (search as Search<Row>).run(client, search.parse(query + cursor), { context });
  let page = await pageAt('');
  const forwards = [page.rows];
  while (page.next && forwards.length < 100) forwards.push((page = await pageAt(`&after=${page.next}`)).rows);
  const backwards = [page.rows];
  while (page.previous && backwards.length < 100)
    backwards.unshift((page = await pageAt(`&before=${page.previous}`)).rows);
  expect(backwards).toEqual(forwards);
  return forwards.flat();
}
