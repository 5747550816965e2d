import { isFragment, limit, offset, orderBy, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { annotate, kindOf, means, rankOf, refusal } from '../../core/internal.js';
import type { Count } from '../../core/internal.js';
import { keyword, sqlTypeOf, typed } from '../expression.js';
import { listType, objectOf } from '../nested.js';
import type { SqlType } from '../schema/model.js';
import { columnsUnder, publish } from '../schema/source.js';
import { derived } from '../schema/sql-type.js';
import { selectList, typesOf } from './selection.js';
import type { Items } from './selection.js';
import { Statement, appended, clauses, itemsOfStatement } from './statement.js';
import type { StatementState } from './statement.js';

export interface QueryState extends StatementState {
  readonly items: Items;
  readonly order: readonly unknown[];
  readonly limit: Fragment;
  readonly offset: Fragment;
  /** It refers to tables outside itself. */
  readonly isCorrelated: boolean;
}

export const UNPAGED = { ctes: [], order: [], limit: sql.empty, offset: sql.empty } as const;

const NESTED = 'sqlweave_row';
const NESTED_ROWS = ['postgres', 'A row or a list inside a row'] as const;

/** What a select and a set operation share. */
export abstract class QueryBuilder<State extends QueryState = QueryState> extends Statement<State> {
  orderBy(...terms: readonly unknown[]): this {
    return this.change({ order: appended(this.state.order, terms) });
  }

  limit(count: Count): this {
    return this.change({ limit: limit(count) });
  }

  offset(count: Count): this {
    return this.change({ offset: offset(count) });
  }

  as(name: string): unknown {
    const item = sql`${this.state.isCorrelated ? keyword('LATERAL ') : sql.empty}${this} AS ${sql.id(name)}`;
    return publish({ qualifier: [name], item, columns: columnsUnder(name, typesOf(this.state.items)) });
  }

  asValue(): Fragment {
    const { length } = this.state.items;
    if (length !== 1)
      throw refusal('INVALID_QUERY', 'asValue()', `the select has ${length} columns. Select one, or use asRow().`);
    return typed(sql`${this}`, this.valueType(), ['standard']);
  }

  asRow(): Fragment {
    const { rows, type } = this.asObjects();
    return typed(rows, derived(type, true), NESTED_ROWS);
  }

  asList(): Fragment {
    const { rows, type } = this.asObjects();
    // ARRAY keeps its subquery's order, which an aggregate need not.
    return typed(sql`to_jsonb(ARRAY${rows})`, listType(type), NESTED_ROWS);
  }

  union(other: unknown): CompoundBuilder {
    return this.combine('UNION', other);
  }

  unionAll(other: unknown): CompoundBuilder {
    return this.combine('UNION ALL', other);
  }

  intersect(other: unknown): CompoundBuilder {
    return this.combine('INTERSECT', other);
  }

  intersectAll(other: unknown): CompoundBuilder {
    return this.combine('INTERSECT ALL', other);
  }

  except(other: unknown): CompoundBuilder {
    return this.combine('EXCEPT', other);
  }

  exceptAll(other: unknown): CompoundBuilder {
    return this.combine('EXCEPT ALL', other);
  }

  protected override build(): Fragment {
    return annotate(super.build(), { rank: 'query', type: this.valueType(), meaning: ['query', this.state.items] });
  }

  protected paging(): Fragment[] {
    const { order, limit, offset } = this.state;
    return [orderBy(order as Fragment[]), limit, offset];
  }

  /** A select of one column can stand for its value. */
  private valueType(): SqlType | undefined {
    const { items } = this.state;
    const type = items.length === 1 ? sqlTypeOf((items[0] as Items[number])[1]) : undefined;
    return type && derived(type, true);
  }

  private asObjects(): { rows: Fragment; type: SqlType } {
    const object = objectOf([...columnsUnder(NESTED, typesOf(this.state.items))]);
    return { rows: sql`(SELECT ${object} FROM ${this} AS ${sql.id(NESTED)})`, type: sqlTypeOf(object) as SqlType };
  }

  private combine(operator: string, other: unknown): CompoundBuilder {
    const { items, isCorrelated } = this.state;
    const right = armOf(other, items, operator);
    const otherItems = new Map(itemsOfStatement(other));
    return new CompoundBuilder({
      ...UNPAGED,
      // A template has no decoder, so the other arm's serves.
      items: items.map(([key, item]) => [key, sqlTypeOf(item) ? item : (otherItems.get(key) ?? item)]),
      isCorrelated: isCorrelated || (other as Partial<{ state: QueryState }>).state?.isCorrelated === true,
      arms: compound(this, operator, right, false),
    });
  }
}

class CompoundBuilder extends QueryBuilder<QueryState & { readonly arms: Fragment }> {
  protected body(): Fragment {
    return clauses(this.state.arms, ...this.paging());
  }
}

export function compound(left: Fragment, operator: string, right: Fragment, isRecursive: boolean): Fragment {
  return means(sql`${left} ${keyword(operator)} ${right}`, 'compound', left, keyword(operator), right, isRecursive);
}

/** The server pairs columns by position, so an arm whose keys come in another order is put in this one. */
export function armOf(other: unknown, items: Items, place: string): Fragment {
  if (!isFragment(other))
    throw refusal('INVALID_QUERY', place, `got ${kindOf(other)}. Pass a select, with its .select() called.`);
  const keys = items.map(([key]) => key);
  const otherKeys = itemsOfStatement(other)?.map(([key]) => key) ?? keys;
  if (otherKeys.length !== keys.length || otherKeys.some((key) => !keys.includes(key))) {
    throw refusal(
      'INVALID_QUERY',
      place,
      `one arm selects ${keys.join(', ')} and the other ${otherKeys.join(', ')}. Give both the same keys.`,
    );
  }
  const arm = rankOf(other) === 'query' ? other : sql`(${other})`;
  if (otherKeys.every((key, index) => key === keys[index])) return arm;
  const reordered = sql`SELECT ${selectList(keys.map((key) => [key, sql.id(NESTED, key)]))} FROM ${arm} AS ${sql.id(NESTED)}`;
  const given = new Map(itemsOfStatement(other));
  return sql`(${means(
    reordered,
    'query',
    keys.map((key) => [key, given.get(key) as Fragment] as const),
  )})`;
}
