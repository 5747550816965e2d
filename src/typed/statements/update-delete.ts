import { and, join, sql, where } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { isAbsent, refusal } from '../../core/internal.js';
import { keyword } from '../expression.js';
import { sourceOf } from '../schema/source.js';
import type { AnyTable } from '../schema/table.js';
import { cellsOf, changesOf, targetOf } from './cells.js';
import { addCtes, appended, clauses } from './statement.js';
import type { DeleteStatement, NameOf, UpdateStage } from './write-types.js';
import { WriteBuilder } from './write.js';
import type { WriteState } from './write.js';

interface FilteredState extends WriteState {
  /** The other tables that it reads. */
  readonly others: readonly Fragment[];
  readonly conditions: readonly unknown[];
  readonly allowsAllRows: boolean;
}

/**
 * @example
 * update(users).set({ age: 10 }).where(eq(users.id, 1));
 */
export function update<Of extends AnyTable>(table: Of): UpdateStage<Of, NameOf<Of>> {
  return new BeforeSet(start(table, 'update()')) as never;
}

/**
 * @example
 * deleteFrom(users).where(eq(users.id, 1));
 */
export function deleteFrom<Of extends AnyTable>(table: Of): DeleteStatement<Of, NameOf<Of>> {
  return new DeleteBuilder(start(table, 'deleteFrom()')) as never;
}

function start(table: unknown, place: string): FilteredState {
  return {
    target: targetOf(table, place),
    items: undefined,
    ctes: [],
    others: [],
    conditions: [],
    allowsAllRows: false,
  };
}

function reading({ others }: FilteredState, source: unknown, place: string): { others: Fragment[] } {
  return { others: [...others, sourceOf(source, place).item] };
}

abstract class FilteredBuilder<State extends FilteredState> extends WriteBuilder<State> {
  where(...conditions: readonly unknown[]): this {
    return this.change({ conditions: appended(this.state.conditions, conditions) });
  }

  allRows(): this {
    return this.change({ allowsAllRows: true });
  }

  /** All that follows the target and the changes. */
  protected tail(caller: string, word: 'FROM' | 'USING'): Fragment {
    const { target, others, allowsAllRows } = this.state;
    const conditions = this.state.conditions as Fragment[];
    const isUnfiltered = isAbsent(and(conditions));
    if (isUnfiltered && !allowsAllRows) {
      const place = `${caller}(${target.qualifier.join('.')})`;
      throw refusal(
        'MISSING_CONDITION',
        place,
        'no condition is left, so every row would change. Pass one, or call allRows() to mean that.',
      );
    }
    const sources = others.length > 0 ? sql`${keyword(word)} ${join(others)}` : sql.empty;
    return clauses(sources, isUnfiltered ? sql.empty : where(conditions), this.returningClause());
  }
}

class BeforeSet {
  constructor(private readonly state: FilteredState) {}

  with(...ctes: readonly unknown[]): BeforeSet {
    return new BeforeSet({ ...this.state, ctes: addCtes(this.state.ctes, ctes) });
  }

  from(source: unknown): BeforeSet {
    return new BeforeSet({ ...this.state, ...reading(this.state, source, 'from()') });
  }

  set(changes: unknown): UpdateBuilder {
    const { table } = this.state.target;
    return new UpdateBuilder({
      ...this.state,
      changes: changesOf(table, cellsOf(table, changes, 'set()')),
    });
  }
}

class UpdateBuilder extends FilteredBuilder<FilteredState & { readonly changes: Fragment }> {
  from(source: unknown): this {
    return this.change(reading(this.state, source, 'from()'));
  }

  protected body(): Fragment {
    return clauses(sql`UPDATE ${this.state.target.item}`, this.state.changes, this.tail('update', 'FROM'));
  }
}

class DeleteBuilder extends FilteredBuilder<FilteredState> {
  using(source: unknown): this {
    return this.change(reading(this.state, source, 'using()'));
  }

  protected body(): Fragment {
    return clauses(sql`DELETE FROM ${this.state.target.item}`, this.tail('deleteFrom', 'USING'));
  }
}
