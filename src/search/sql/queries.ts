import { and, exists, join, limit, offset, or, sql, where } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { compilePart, isAbsent } from '../../core/internal.js';
import type { Definition } from '../definition.js';
import { Fault, SearchError } from '../errors.js';
import type { Facet, Leaf } from '../fields/model.js';
import { positionConflict, requireRowKey } from '../request/control-reader.js';
import { POSITIONS } from '../request/request.js';
import type { Filter, SearchRequest } from '../request/request.js';
import { Conditions, notParsed } from './conditions.js';
import type { Level } from './conditions.js';
import { openCursor } from './cursor.js';
import type { Position } from './cursor.js';
import { filtersAround, valuesOf } from './facets.js';
import { rangesAfter } from './order.js';
import type { OrderTerm } from './order.js';
import { isCheapToRepeat } from './planning.js';
import { scopeOf } from './scope.js';
import type { Selection } from './selection.js';
import { sortingOf } from './sorting.js';
import type { Sorting } from './sorting.js';

export function checkRequest(definition: Definition, request: SearchRequest): void {
  if (![request?.filters, request?.sort, request?.fields, request?.facets].every(Array.isArray)) throw notParsed();
  const [, second] = POSITIONS.filter((word) => request[word] !== undefined && request[word] !== null);
  if (second) throw new SearchError([positionConflict(definition).at(definition.parameters[second])]);
}

type MaybeCondition = Fragment | undefined;

/** The queries of one request, in one context. */
export class Queries {
  private readonly scope: MaybeCondition;
  private readonly level: Level;
  private selected: Selection | undefined;
  private sorted: Sorting | undefined;

  constructor(
    private readonly definition: Definition,
    private readonly request: SearchRequest,
    private readonly context: unknown,
  ) {
    checkRequest(definition, request);
    this.scope = definition.scope && scopeOf(definition.scope, context);
    this.level = { fields: definition.fields, joins: definition.joins(context) };
  }

  get selection(): Selection {
    if (this.selected) return this.selected;
    const { selection, rowKeys, parameters } = this.definition;
    const selected = selection(this.context);
    try {
      // `parse()` could not know the keys that a function gives.
      if (rowKeys === undefined) for (const key of this.request.fields) requireRowKey(key, selected.items);
    } catch (fault) {
      throw new SearchError([(fault as Fault).at(parameters.fields)]);
    }
    return (this.selected = selected);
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
    const from = this.sortable(this.selectable);
    const conditions = this.matching();
    const columns = sql`${this.selection.list(request.fields, form)}, ${sorting.cursorColumns}`;
    const size = limit(request.limit + 1);
    const select = (list: Fragment, range: readonly Fragment[] = []): Fragment =>
      sql`SELECT ${list} FROM ${from} ${where([...conditions, ...range])} ${order} ${size}`;

    if (position === undefined) return skipped === 0 ? select(columns) : sql`${select(columns)} ${offset(skipped)}`;
    const ranges = rangesAfter(terms, position);
    if (ranges.length === 1) return select(columns, ranges[0]);
    if (!isCheapToRepeat(request.filters, ranges.length))
      return select(columns, [or(ranges.map((range) => and(range)))]);
    const branches = ranges.map((range) => sql`(${select(sql`${columns}, ${sorting.sortColumns}`, range)})`);
    return sql`${join(branches, sql` UNION ALL `)} ${unionOrder} ${size}`;
  }

  everyRow(): Fragment {
    const columns = this.selection.list(this.request.fields, 'plain');
    return sql`SELECT ${columns} FROM ${this.sortable(this.selectable)} ${where(this.matching())} ${this.sorting.forward.order}`;
  }

  /** This and the next two are parts of the page, for `verify()`: the fault of one would hide those of the others. */
  joinAlone(): Fragment {
    return sql`SELECT FROM ${this.level.joins.use(this.definition.selectJoins, this.from)}`;
  }

  selectAlone(): Fragment {
    return sql`SELECT ${this.selection.list(this.request.fields, 'decodable')} FROM ${this.selectable}`;
  }

  sortAlone(): Fragment {
    const { cursorColumns, forward } = this.sorting;
    return sql`SELECT ${cursorColumns} FROM ${this.sortable(this.selectable)} ${forward.order}`;
  }

  total(): Fragment {
    return sql`SELECT count(*) AS total FROM ${this.from} ${where(this.matching())}`;
  }

  facet(name: string): { readonly query: Fragment; readonly facet: Facet } {
    const leaf = this.definition.facets.get(name);
    const facet = leaf?.field.facet;
    if (leaf === undefined || facet === undefined) throw notParsed();
    const [outer = [], ...inner] = filtersAround(leaf, this.request.filters);
    const conditions = this.newConditions();
    const expression = facet.expression(this.context);
    const matching = where(this.matching(outer, conditions));
    const counting = (value: Fragment, from: Fragment): Fragment =>
      sql`SELECT ${facet.text(value)} AS sqlweavevalue, count(*) AS sqlweavecount FROM ${from} ${matching} GROUP BY ${value} ORDER BY count(*) DESC, ${value}`;
    // With a parameter, the server would not see the same expression in the list and in GROUP BY.
    if (!facet.isArray && leaf.relations.length === 0 && compilePart(expression).values.length === 0)
      return { facet, query: counting(expression, this.level.joins.use(leaf.field.joins, this.from)) };

    const values = valuesOf(
      leaf,
      facet.isArray ? sql`unnest(${expression})` : expression,
      this.level,
      conditions,
      inner,
    );
    // DISTINCT, so that a facet counts rows and not repeats within one.
    const distinct = sql`(SELECT DISTINCT * FROM (${values}) AS sqlweave_values) AS sqlweave_values`;
    return { facet, query: counting(sql`sqlweave_value`, sql`${this.from} CROSS JOIN LATERAL ${distinct}`) };
  }

  /** A NULL of the type that an expression of a field has. */
  nullOf(leaf: Leaf, expression: Fragment): Fragment {
    const values = valuesOf(leaf, expression, this.level, this.newConditions(), []);
    return sql`(SELECT sqlweave_value FROM ${this.from} CROSS JOIN LATERAL (${values}) AS sqlweave_values LIMIT 0)`;
  }

  where(): Fragment {
    return where(this.standalone());
  }

  condition(): Fragment {
    const condition = and(this.standalone());
    return isAbsent(condition) ? sql.literal(true) : condition;
  }

  /** The scope and the filters, for a statement whose `FROM` lacks the joins. They are made from one empty row. */
  private standalone(): MaybeCondition[] {
    const { joins } = this.level;
    const conditions = this.newConditions().all(this.request.filters, this.level);
    if (!joins.areUsedBy(conditions)) return [this.scope, ...conditions];
    return [this.scope, exists(sql`SELECT FROM ${joins.after(sql`(SELECT) AS sqlweave`)} ${where(conditions)}`)];
  }

  private get sorting(): Sorting {
    return (this.sorted ??= sortingOf(this.definition, this.request, this.selection, this.context));
  }

  private get from(): Fragment {
    return this.level.joins.after(this.definition.from(this.context));
  }

  private get selectable(): Fragment {
    return this.level.joins.useRequired(this.definition.selectJoins, this.from);
  }

  private sortable(from: Fragment): Fragment {
    return this.terms.reduce((used, term) => this.level.joins.use(term.joins, used), from);
  }

  private matching(
    filters: readonly Filter[] = this.request.filters,
    conditions = this.newConditions(),
  ): MaybeCondition[] {
    return [this.scope, ...conditions.all(filters, this.level)];
  }

  private newConditions(): Conditions {
    return new Conditions({ context: this.context, timeZone: this.definition.timeZone });
  }
}
