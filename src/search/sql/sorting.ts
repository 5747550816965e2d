import { join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { memoize } from '../../core/internal.js';
import type { Definition } from '../definition.js';
import type { SearchRequest, SortTerm } from '../request/request.js';
import { flat } from './expressions.js';
import { orderClause, orderTermsOf, reversed } from './order.js';
import type { OrderTerm } from './order.js';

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
    private readonly definition: Definition,
    readonly terms: readonly OrderTerm[],
    /** Applied to each fragment that is kept. */
    private readonly finish: (fragment: Fragment) => Fragment,
  ) {
    this.cursorColumns = finish(
      join(terms.map((term, index) => sql`${term.storedText(term.expression)} AS ${sql.id(cursorColumn(index))}`)),
    );
    this.forward = this.direction(terms);
  }

  get backward(): Direction {
    return (this.reverse ??= this.direction(reversed(this.terms)));
  }

  get sortColumns(): Fragment {
    return (this.sortValues ??= this.finish(
      join(this.terms.map((term, index) => sql`${term.expression} AS ${sortColumn(index)}`)),
    ));
  }

  private direction(terms: readonly OrderTerm[]): Direction {
    const { selection } = this.definition;
    const order = orderClause(terms, ({ expression, words }) =>
      words.length > 0 ? expression : selection.forSorting(expression),
    );
    return {
      terms,
      order: this.finish(order),
      unionOrder: this.finish(orderClause(terms, (_, index) => sortColumn(index))),
    };
  }
}

const sortColumn = (index: number): Fragment => sql.id(`sqlweavesort${index}`);

const caches = new WeakMap<Definition, (sort: string) => Sorting>();

/** Most requests share a few sorts, so their SQL is cached. A sort by relevance is not: it holds the request's words. */
export function sortingOf(definition: Definition, request: SearchRequest): Sorting {
  const terms = orderTermsOf(definition, request);
  if (terms.some(({ words }) => words.length > 0)) return new Sorting(definition, terms, (fragment) => fragment);
  let cache = caches.get(definition);
  if (cache === undefined) {
    cache = memoize((key) => {
      const sort = key.split(',').map((term): SortTerm => ({ field: term.slice(1), descending: term.startsWith('-') }));
      return new Sorting(definition, orderTermsOf(definition, { filters: [], sort }), flat);
    });
    caches.set(definition, cache);
  }
  return cache(terms.map(({ field, descending }) => (descending ? '-' : '+') + field).join());
}
