import { exists, join, limit, offset, sql, where } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import type { Definition } from '../definition.js';
import { Fault, SearchError } from '../errors.js';
import { fieldAt } from '../fields/model.js';
import type { Facet } from '../fields/model.js';
import { positionConflict } from '../request/control-reader.js';
import { POSITIONS } from '../request/request.js';
import type { Filter, SearchRequest } from '../request/request.js';
import { conditionsOf, notParsed } from './conditions.js';
import { openCursor } from './cursor.js';
import type { Position } from './cursor.js';
import { rangesAfter } from './order.js';
import type { OrderTerm } from './order.js';
import { scopeOf } from './scope.js';
import { sortingOf } from './sorting.js';
import type { Sorting } from './sorting.js';

export function checkRequest(definition: Definition, request: SearchRequest): void {
  if (![request?.filters, request?.sort, request?.fields, request?.facets].every(Array.isArray)) throw notParsed();
  const [, second] = POSITIONS.filter((word) => request[word] !== undefined && request[word] !== null);
  if (second) throw new SearchError([positionConflict(definition).at(definition.parameters[second])]);
}

/** The queries of one request. */
export class Queries {
  private readonly sorting: Sorting;
  private readonly scope: Fragment | undefined;

  constructor(
    private readonly definition: Definition,
    private readonly request: SearchRequest,
    private readonly context: unknown,
  ) {
    checkRequest(definition, request);
    this.scope = definition.scope && scopeOf(definition.scope, context);
    this.sorting = sortingOf(definition, request);
  }

  get terms(): readonly OrderTerm[] {
    return this.sorting.terms;
  }

  /** The rows that come before the page, when it is not found by a cursor. */
  get skipped(): number {
    const { page, offset, limit } = this.request;
    return offset ?? ((page ?? 1) - 1) * limit;
  }

  get position(): Position | undefined {
    const word = this.request.after ? 'after' : 'before';
    const cursor = this.request[word];
    const position = cursor ? openCursor(cursor, this.terms) : undefined;
    if (position instanceof Fault) throw new SearchError([position.at(this.definition.parameters[word])]);
    return position;
  }

  /** One row more than the page, to tell whether it is the last; backwards for `before`; with the cursor columns. */
  page(form: 'plain' | 'decodable'): Fragment {
    const { request, position, skipped, sorting } = this;
    const { terms, order, unionOrder } = request.before ? sorting.backward : sorting.forward;
    const { from, conditions } = this.sortable();
    const columns = sql`${this.definition.selection.list(request.fields, form)}, ${sorting.cursorColumns}`;
    const size = limit(request.limit + 1);
    const select = (list: Fragment, range: readonly Fragment[] = []): Fragment =>
      sql`SELECT ${list} FROM ${from} ${where([...conditions, ...range])} ${order} ${size}`;

    if (position === undefined) return skipped === 0 ? select(columns) : sql`${select(columns)} ${offset(skipped)}`;
    const ranges = rangesAfter(terms, position);
    if (ranges.length === 1) return select(columns, ranges[0]);
    const branches = ranges.map((range) => sql`(${select(sql`${columns}, ${sorting.sortColumns}`, range)})`);
    return sql`${join(branches, sql` UNION ALL `)} ${unionOrder} ${size}`;
  }

  everyRow(): Fragment {
    const { from, conditions } = this.sortable();
    const { order } = this.sorting.forward;
    return sql`SELECT ${this.definition.selection.list(this.request.fields, 'plain')} FROM ${from} ${where(conditions)} ${order}`;
  }

  total(): Fragment {
    const conditions = this.matching(this.request.filters);
    return sql`SELECT count(*) AS total FROM ${this.from} ${where(conditions)}`;
  }

  /** Leaves out the field's own filter, so that the counts show what choosing another value would give. */
  facet(name: string): { readonly query: Fragment; readonly facet: Facet } {
    const field = fieldAt(this.definition.fields, name);
    if (field?.kind !== 'value' || field.facet === undefined) throw notParsed();
    const { facet } = field;
    const conditions = this.matching(
      this.request.filters.filter((filter) => filter.kind !== 'field' || filter.field !== name),
    );
    const from = this.definition.joins.use(facet.source ? [...field.joins, facet.source] : field.joins, this.from);
    const query = sql`SELECT ${facet.text} AS sqlweavevalue, count(*) AS sqlweavecount FROM ${from} ${where(conditions)} GROUP BY ${facet.expression} ORDER BY count(*) DESC, ${facet.expression}`;
    return { query, facet };
  }

  where(): Fragment {
    const { joins } = this.definition;
    const conditions = conditionsOf(this.definition, this.request.filters, this.context);
    if (!joins.areUsedBy(conditions)) return where([this.scope, ...conditions]);
    // The caller's FROM lacks the joins, so they are made here, from one empty row.
    return where(this.scope, exists(sql`SELECT FROM ${joins.after(sql`(SELECT) AS sqlweave`)} ${where(conditions)}`));
  }

  private get from(): Fragment {
    return this.definition.joins.after(this.definition.from);
  }

  private matching(filters: readonly Filter[]): (Fragment | undefined)[] {
    return [this.scope, ...conditionsOf(this.definition, filters, this.context)];
  }

  private sortable(): { from: Fragment; conditions: (Fragment | undefined)[] } {
    const from = this.terms.reduce((used, term) => this.definition.joins.use(term.joins, used), this.from);
    return { from, conditions: this.matching(this.request.filters) };
  }
}
