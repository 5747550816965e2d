import { join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { memoize } from '../../core/internal.js';
import type { Definition } from '../definition.js';
import type { SearchRequest, SortTerm } from '../request/request.js';
import { flat } from './expressions.js';
import { orderClause, reversed, sortKeysOf, termOf } from './order.js';
import type { OrderTerm } from './order.js';
import type { Selection } from './selection.js';

/** The helper column with the text of a sort value. Its name survives a client that rewrites names to camelCase. */
export function cursorColumn(index: number): string {
  return `sqlweave${index}`;
}

/** A sort in one direction of travel. A union can be sorted only by its own columns, so it has its own clause. */
export interface Direction {
  readonly terms: readonly OrderTerm[];
  readonly order: Fragment;
  readonly unionOrder: Fragment;
}

/** All the SQL that follows from a sort. */
export class Sorting {
  readonly cursorColumns: Fragment;
  readonly forward: Direction;
  private reverse: Direction | undefined;
  private sortValues: Fragment | undefined;

  constructor(
    private readonly selection: Selection,
    readonly terms: readonly OrderTerm[],
    /** Applied to each fragment that is kept. */
    private readonly finish: (fragment: Fragment) => Fragment,
  ) {
    this.cursorColumns = finish(
      join(
        terms.map(
          ({ order, expression }, index) => sql`${order.storedText(expression)} AS ${sql.id(cursorColumn(index))}`,
        ),
      ),
    );
    this.forward = this.direction(terms);
  }

  get backward(): Direction {
    return (this.reverse ??= this.direction(reversed(this.terms)));
  }

  get sortColumns(): Fragment {
    return (this.sortValues ??= this.finish(
      join(this.terms.map((term, index) => sql`${wrapped(term)} AS ${sortColumn(index)}`)),
    ));
  }

  private direction(terms: readonly OrderTerm[]): Direction {
    const order = orderClause(terms, ({ expression, words }) =>
      words.length > 0 ? expression : this.selection.forSorting(expression),
    );
    return {
      terms,
      order: this.finish(order),
      unionOrder: this.finish(orderClause(terms, (_, index) => sortColumn(index))),
    };
  }
}

const sortColumn = (index: number): Fragment => sql.id(`sqlweavesort${index}`);

/** A row sorts as its one value does, and no client decodes it. A bare `infinity` would fail the page. */
function wrapped({ expression, isNullable }: OrderTerm): Fragment {
  return isNullable ? sql`CASE WHEN num_nulls(${expression}) = 0 THEN ROW(${expression}) END` : sql`ROW(${expression})`;
}

const caches = new WeakMap<Definition, (sort: string) => Sorting>();

/** Most requests share a few sorts, so their SQL is cached, unless it holds the request's words or the context. */
export function sortingOf(
  definition: Definition,
  request: SearchRequest,
  selection: Selection,
  context: unknown,
): Sorting {
  const keys = sortKeysOf(definition, request);
  if (!definition.selection.isFixed || keys.some(({ order }) => order.rank || !order.expression.isFixed))
    return new Sorting(
      selection,
      keys.map((key) => termOf(key, context)),
      (fragment) => fragment,
    );
  let cache = caches.get(definition);
  if (cache === undefined) {
    cache = memoize((text) => {
      const sort = text
        .split(',')
        .map((term): SortTerm => ({ field: term.slice(1), descending: term.startsWith('-') }));
      const terms = sortKeysOf(definition, { filters: [], sort }).map((key) => termOf(key, undefined));
      return new Sorting(definition.selection(undefined), terms, flat);
    });
    caches.set(definition, cache);
  }
  return cache(keys.map(({ field, descending }) => (descending ? '-' : '+') + field).join());
}
