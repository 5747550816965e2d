import { and, eq, exists, isNull, optional, sql } from '../../core/index.js';
import type { Fragment, Value } from '../../core/index.js';
import { Deferred, excerpt, isRecord, kindOf, refusal } from '../../core/internal.js';
import type { Count } from '../../core/internal.js';
import { isOpaque } from '../casts.js';
import { typed } from '../expression.js';
import type { ColumnInfo, TableInfo } from '../schema/model.js';
import type { ColumnBuilders } from '../schema/column-builder.js';
import { BOOLEAN, COUNT } from '../schema/sql-type.js';
import { tableFrom } from '../schema/table.js';
import type { Table } from '../schema/table.js';
import type { Select } from '../statements/select-types.js';
import { from, select } from '../statements/select.js';
import { appended } from '../statements/statement.js';
import { readIncludes, withIncludes } from './includes.js';
import type { Bindings } from './includes.js';
import { tableOfColumns } from './keys.js';
import type { Pairing } from './keys.js';

/** How the rows are reached. `first` leads from the owner, and `second` from a link table, if there is one. */
export interface Route {
  readonly first: Pairing;
  readonly second?: Pairing | undefined;
}

interface State {
  /** It is asked on first use, by when the tables that refer to each other are all declared. */
  readonly route: () => Route;
  readonly gives: 'list' | 'row' | 'count' | 'exists';
  readonly conditions: readonly unknown[];
  readonly order: readonly unknown[];
  readonly limit: Count | undefined;
  readonly selection: Readonly<Record<string, unknown>> | undefined;
  readonly includes: Readonly<Record<string, unknown>>;
  readonly bindings: Bindings | undefined;
}

const OWNER = 'sqlweave_owner';
type SomeTable = Table<string, ColumnBuilders>;

export function relation(route: () => Route, gives: 'list' | 'row'): never {
  let known: Route | undefined;
  const state = {
    conditions: [],
    order: [],
    limit: undefined,
    selection: undefined,
    includes: {},
    bindings: undefined,
  };
  return new RelationBuilder({ ...state, gives, route: () => (known ??= route()) }) as never;
}

class RelationBuilder extends Deferred {
  constructor(private readonly state: State) {
    super();
  }

  where(...conditions: readonly unknown[]): RelationBuilder {
    return this.change({ conditions: appended(this.state.conditions, conditions) });
  }

  orderBy(...terms: readonly unknown[]): RelationBuilder {
    return this.change({ order: appended(this.state.order, terms) });
  }

  limit(count: Count): RelationBuilder {
    // Checked now, so that `undefined` is refused and doesn't lift the limit.
    select({ one: sql`1` }).limit(count);
    return this.change({ limit: count });
  }

  select(selection: Readonly<Record<string, unknown>>): RelationBuilder {
    if (isRecord(selection)) return this.change({ selection: { ...selection } });
    throw refusal('INVALID_VALUE', "A relation's select()", `got ${kindOf(selection)}. Pass an object of expressions.`);
  }

  include(includes: unknown): RelationBuilder {
    return this.change({ includes: { ...this.state.includes, ...readIncludes(includes) } });
  }

  count(): RelationBuilder {
    return this.change({ gives: 'count' });
  }

  exists(): RelationBuilder {
    return this.change({ gives: 'exists' });
  }

  '~within'(key: string, owners: readonly TableInfo[], bindings: Bindings | undefined): RelationBuilder {
    const owner = tableOfColumns(this.state.route().first.near);
    if (owners.includes(owner)) return bindings?.size ? this.change({ bindings }) : this;
    // It would attach to a table of that name further out, and give every row here the same value.
    throw refusal(
      'INVALID_QUERY',
      `The relation ${excerpt(key)}`,
      `it belongs to ${excerpt(owner.path.join('.'))}, and not to ${excerpt((owners[0] as TableInfo).path.join('.'))}. Include it there.`,
    );
  }

  protected build(): Fragment {
    const { gives, selection, includes, order, limit, bindings } = this.state;
    const { first, second } = this.state.route();
    const target = tableOfColumns((second ?? first).far);
    const rows = this.rows().limit(limit ?? optional(undefined));
    if (gives === 'exists') return typed(sql`(${exists(rows.select({ one: sql`1` }))})`, BOOLEAN, ['standard']);
    if (gives === 'count')
      return typed(sql`(SELECT count(*) FROM ${rows.select({ one: sql`1` })} AS sqlweave_counted)`, COUNT, [
        'standard',
      ]);

    const owners = [target, ...(second ? [tableOfColumns(second.near)] : [])];
    const items = withIncludes(selection ?? { ...tableFrom(target) }, includes, owners, bindings);
    const query = rows.orderBy(order as Fragment[]).select(items) as Select<unknown>;
    return gives === 'list' ? query.asList() : query.asRow();
  }

  private rows(): ReturnType<typeof from<SomeTable>> {
    const { conditions, bindings } = this.state;
    const { first, second } = this.state.route();
    const [owner, entered] = [tableOfColumns(first.near), tableOfColumns(first.far)];
    const tables = second ? [entered, tableOfColumns(second.far)] : [entered];
    let keys = expressionsOf(first.near);
    let rows = from(tableFrom(entered));
    if (tables.some(({ path }) => path.at(-1) === owner.path.at(-1))) {
      // A table of the owner's name would hide it. A subquery beside that table still sees the owner.
      const outer = select(
        Object.fromEntries(keys.map((key, index) => [`k${index}`, key as Fragment<unknown, never>])),
      ).as(OWNER);
      keys = keys.map((_, index) => outer[`k${index}`] as Fragment);
      rows = rows.crossJoin(outer);
    }
    if (second) rows = rows.innerJoin(tableFrom(tableOfColumns(second.far)), linking(second));
    return rows.where(
      matching(first.far, keys),
      ...tables.map((table) => boundBy(table, bindings)),
      conditions as Fragment[],
    );
  }

  private change(changes: Partial<State>): RelationBuilder {
    return new RelationBuilder({ ...this.state, ...changes });
  }
}

function expressionsOf(columns: readonly ColumnInfo[]): Fragment[] {
  const table = tableFrom(tableOfColumns(columns));
  return columns.map(({ key }) => table[key] as Fragment);
}

function matching(columns: readonly ColumnInfo[], others: readonly Fragment[]): Fragment {
  return and(expressionsOf(columns).map((column, index) => eq(column, others[index] as Fragment)));
}

/** With `=`, the planner may hash the whole of a small table anew for each owner. With `ANY` it looks each link up. */
function linking({ near, far }: Pairing): Fragment {
  const [link, target] = [expressionsOf(near), expressionsOf(far)];
  const isPlain = near.length === 1 && [...near, ...far].every(({ type }) => !type.element && !isOpaque(type));
  return isPlain ? sql`${target[0] as Fragment} = ANY(ARRAY[${link[0] as Fragment}])` : matching(far, link);
}

/** A table has a scope's column if it has one of that name or key. */
function boundBy(table: TableInfo, bindings: Bindings | undefined): Fragment[] {
  return [...(bindings ?? [])].flatMap(([scoped, value]) => {
    const column = [...table.columns.values()].find(({ name, key }) => name === scoped.name || key === scoped.key);
    const [expression] = column ? expressionsOf([column]) : [];
    return expression === undefined ? [] : value === null ? isNull(expression) : eq(expression, value as Value);
  });
}
