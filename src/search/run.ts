import type { CompiledQuery, Fragment } from '../core/index.js';
import { refusal } from '../core/internal.js';
import { KEEPS_KEYS, LENDERS, requireTarget, targetKind } from '../driver/internal.js';
import type { CancelOptions } from '../driver/internal.js';
import { inTurn } from '../running/internal.js';
import { blame } from './blame.js';
import type { Definition } from './definition.js';
import type { SearchRequest } from './request/request.js';
import { makeCursor } from './sql/cursor.js';
import type { Position } from './sql/cursor.js';
import { Queries } from './sql/queries.js';
import { cursorColumn } from './sql/sorting.js';

/** A `pg.Pool`, a client, or anything else with their `query`. */
export interface SearchClient {
  query(query: CompiledQuery): PromiseLike<{ rows: unknown[] }>;
}

/** What `sqlweave/db` has besides `query`. */
interface Database {
  all(query: Fragment, options: CancelOptions): Promise<unknown[]>;
}

export interface Page<Row, Name extends string = string> {
  rows: Row[];
  /** For `after`; `null` on the last page. */
  next: string | null;
  /** For `before`; `null` on the first page. */
  previous: string | null;
  /** With `count=true`: the rows on all pages. */
  total?: number;
  /** With `facets`: each value and its number of rows, the commonest first. */
  facets?: { [Field in Name]?: { value: unknown; count: number }[] };
}

type Row = Record<string, unknown>;

export async function run(
  definition: Definition,
  client: SearchClient,
  request: SearchRequest,
  { context, ...cancelling }: { readonly context?: unknown; readonly label?: string | undefined } & CancelOptions,
): Promise<Page<Row>> {
  const kind = requireTarget(client, ['database', ...LENDERS], 'run()');
  if (kind !== 'database' && (cancelling.signal ?? cancelling.timeout) !== undefined) {
    throw refusal(
      'INVALID_VALUE',
      'run()',
      "`pg` alone can't stop a query. For `signal` and `timeout`, pass database(pool).",
    );
  }
  const queries = new Queries(definition, request, context);
  const facets = request.facets.map((name) => ({ name, ...queries.facet(name) }));
  const fragments = [
    queries.page('decodable'),
    ...facets.map(({ query }) => query),
    ...(request.count ? [queries.total()] : []),
  ];
  // Keys that the definition names are the user's own choice.
  const options = { ...cancelling, [KEEPS_KEYS]: queries.selection.items.size > 0 };
  const [rows = [], ...others] = await rowsOfEach(client, fragments, options, (error, values) =>
    blame(error, values, definition, request, queries.position),
  );

  const page = pageOf(rows, request, queries);
  if (request.count) page.total = Number(others.at(-1)?.[0]?.total);
  if (facets.length > 0) {
    const counted = facets.map(({ name, facet }, index) => [
      name,
      others[index]?.map(({ sqlweavevalue: text, sqlweavecount }) => ({
        value: typeof text === 'string' ? facet.value(text) : null,
        count: Number(sqlweavecount),
      })),
    ]);
    page.facets = Object.fromEntries(counted) as Page<Row>['facets'] & object;
  }
  return page;
}

/** A pool and a database get the queries at once, and others one by one. On a client, whole searches take turns too. */
async function rowsOfEach(
  client: SearchClient,
  fragments: readonly Fragment[],
  cancelling: CancelOptions,
  explain: (error: unknown, values: readonly unknown[]) => unknown,
): Promise<Row[][]> {
  const kind = targetKind(client);
  const send = async (query: Fragment): Promise<Row[]> => {
    const { text, values } = query;
    try {
      // A database decodes by its own codecs, which its `query` does not.
      if (kind === 'database') return (await (client as SearchClient & Database).all(query, cancelling)) as Row[];
      return (await client.query({ text, values })).rows as Row[];
    } catch (error) {
      throw explain(error, values);
    }
  };
  if (kind === 'pool') return Promise.all(fragments.map(send));
  if (kind === 'database') {
    // So they share one timeout. None may outlive the call, as it may be in a transaction.
    const results = await Promise.allSettled(fragments.map(send));
    const failure = results.find((result) => result.status === 'rejected');
    if (failure) throw failure.reason;
    return results.map((result) => (result as PromiseFulfilledResult<Row[]>).value);
  }
  const oneByOne = async (): Promise<Row[][]> => {
    const results: Row[][] = [];
    for (const query of fragments) results.push(await send(query));
    return results;
  };
  return kind === 'client' ? inTurn(client, oneByOne) : oneByOne();
}

function pageOf(fetched: readonly Row[], request: SearchRequest, { selection, terms, skipped }: Queries): Page<Row> {
  const hasMore = fetched.length > request.limit;
  const rows = fetched.slice(0, request.limit);
  if (request.before) rows.reverse();
  const cursorAt = (row: Row | undefined): string | null => {
    const position = terms.map((_, index) => row?.[cursorColumn(index)]);
    return position.includes(undefined) ? null : makeCursor(position as Position, terms);
  };

  const columns = Object.keys(rows[0] ?? {})
    .filter((key) => !/^sqlweave(?:sort)?\d+$/.test(key))
    .map((key) => ({ key, type: selection.items.get(key)?.type }));
  const tidy = (row: Row): Row => {
    const result: Row = {};
    for (const { key, type } of columns) {
      const value = row[key];
      result[key] = type && typeof value === 'string' ? type.decode(value) : value;
    }
    return result;
  };
  return {
    rows: rows.map(tidy),
    next: request.before || hasMore ? cursorAt(rows.at(-1)) : null,
    previous: (request.before ? hasMore : request.after || skipped > 0) ? cursorAt(rows[0]) : null,
  };
}
