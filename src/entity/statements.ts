import { and, exists, optional, sql } from '../core/index.js';
import type { Condition, Fragment } from '../core/index.js';
import { isAbsent, readOptions, refusal } from '../core/internal.js';
import { count } from '../fn/index.js';
import { deleteFrom, from, insertInto, select, update } from '../typed/index.js';
import type { InsertStatement, Upsert } from '../typed/index.js';
import { BOOLEAN, typed, withIncludes } from '../typed/internal.js';
import type { ColumnInfo } from '../typed/internal.js';
import { uniqueWhere } from './arbiter.js';
import { missingKey } from './model.js';
import type { Model, Row, SomeTable } from './model.js';
import { METHOD_OPTIONS, includingOptions } from './options.js';
import { equalsGiven } from './scope.js';
import type { FindOptions } from './types.js';

export type Including = { readonly include?: unknown };
type On = { readonly on?: readonly Fragment[] | undefined; readonly set?: unknown };

/** The statement of each operation on single rows, or by a condition. */
export class Statements {
  constructor(private readonly model: Model) {}

  find(key: unknown, options?: Including): Fragment {
    const rows = from(this.model.table).where(this.model.keyConditions(key, 'find()'));
    return this.selected(rows, includingOptions(options, 'find()'));
  }

  /** Two rows are enough to tell that there is more than one. */
  findOne(condition: Condition, options?: Including): Fragment {
    const rows = from(this.model.table).where(this.required(condition, 'findOne()')).limit(2);
    return this.selected(rows, includingOptions(options, 'findOne()'));
  }

  findMany(options?: FindOptions<string> & Including): Fragment {
    const { where, orderBy = [], limit, offset, include } = readOptions(options, METHOD_OPTIONS.findMany, 'findMany()');
    return this.selected(this.matching(where).orderBy(orderBy).limit(optional(limit)).offset(optional(offset)), {
      include,
    });
  }

  count(condition?: Condition): Fragment {
    return this.matching(condition).select({ count: count() });
  }

  exists(condition?: Condition): Fragment {
    return select({
      exists: typed(exists(this.matching(condition).select({ one: sql`1` })), BOOLEAN) as Fragment<boolean, never>,
    });
  }

  insert(row: unknown): Fragment {
    return this.inserting(this.model.filled(row, 'insert()')).returning();
  }

  update(key: unknown, changes: unknown): Fragment {
    const { model } = this;
    return update(model.table)
      .set(model.unscoped(changes, 'update()'))
      .where(model.keyConditions(key, 'update()'))
      .returning();
  }

  updateWhere(condition: Condition, changes: unknown): Fragment {
    const conditions = this.required(condition, 'updateWhere()');
    return update(this.model.table).set(this.model.unscoped(changes, 'updateWhere()')).where(conditions);
  }

  delete(key: unknown): Fragment {
    return deleteFrom(this.model.table).where(this.model.keyConditions(key, 'delete()'));
  }

  deleteWhere(condition: Condition): Fragment {
    return deleteFrom(this.model.table).where(this.required(condition, 'deleteWhere()'));
  }

  upsert(given: unknown, options?: On): Fragment {
    const { on: columns, set } = readOptions(options, METHOD_OPTIONS.upsert, 'upsert()');
    const { row, on } = this.identified(given, { on: columns }, 'upsert()');
    return overwriting(this.model, this.inserting(row), on, Object.keys(row), set).returning();
  }

  findOrInsert(given: unknown, options?: Omit<On, 'set'>): { readonly find: Fragment; readonly insert: Fragment } {
    const { model } = this;
    const { row, on, conditions } = this.identified(given, options, 'findOrInsert()');
    const partial = uniqueWhere(model.target.table, on);
    if (partial.length > 1) {
      throw refusal(
        'INVALID_VALUE',
        'findOrInsert()',
        'several partial unique indexes have the columns of `on`, so the row could be looked for in the wrong one. Use findOne() and insert(), or upsert().',
      );
    }
    return {
      find: this.findOne(and([...conditions, ...partial])),
      insert: this.inserting(row)
        .onConflict(...on.map((column) => model.expression(column)))
        .where(partial)
        .doNothing()
        .returning(),
    };
  }

  private selected(rows: ReturnType<typeof from<SomeTable>>, { include }: Including): Fragment {
    if (include === undefined) return rows.select();
    const { table, target, scope } = this.model;
    const bindings = new Map(Array.from(scope.texts.keys(), (column) => [column, scope.values[column.key]]));
    return rows.select(withIncludes({ ...table }, include, [target.table], bindings));
  }

  private matching(condition: Condition | readonly Condition[]): ReturnType<typeof from<SomeTable>> {
    return from(this.model.table).where(this.model.scope.conditions, condition);
  }

  /** The scope alone is no condition: it would let the statement reach all of a tenant's rows. */
  private required(condition: Condition, place: string): Fragment[] {
    const checked = and([condition].flat());
    if (isAbsent(checked))
      throw refusal('MISSING_CONDITION', place, 'no condition is left. Pass one, or sql`true` to mean every row.');
    return [...this.model.scope.conditions, checked];
  }

  private inserting(row: Row): InsertStatement<SomeTable> {
    return insertInto(this.model.table).values(row);
  }

  private identified(
    given: unknown,
    options: Omit<On, 'set'> | undefined,
    place: string,
  ): { row: Row; on: readonly ColumnInfo[]; conditions: Fragment[] } {
    const { on: columns } = readOptions(options, METHOD_OPTIONS.findOrInsert, place);
    const row = this.model.filled(given, place);
    const on = this.model.identifying(columns, place);
    const lacking = on.find((column) => (row[column.key] ?? null) === null);
    if (lacking) throw missingKey(lacking, place);
    const conditions = on.map((column) => equalsGiven(this.model.expression(column), column, row[column.key], place));
    return { row, on, conditions };
  }
}

/** Turns an insert of these keys into an upsert that changes only them, or else what `set` says, and only in the scope. */
export function overwriting(
  model: Model,
  insert: InsertStatement<SomeTable>,
  on: readonly ColumnInfo[],
  keys: readonly string[],
  set: unknown,
): Upsert<SomeTable> {
  const changed = keys.filter(
    (key) => !on.some((column) => column.key === key) && !Object.hasOwn(model.scope.values, key),
  );
  // With nothing to change, a stored row must still be written for it to be returned.
  const unchanged = Object.fromEntries(on.slice(0, 1).map((column) => [column.key, model.expression(column)]));
  return insert
    .onConflict(...on.map((column) => model.expression(column)))
    .where(uniqueWhere(model.target.table, on))
    .doUpdate((excluded) => {
      if (set) return model.unscoped(typeof set === 'function' ? set(excluded) : set, '`set` of an upsert') as never;
      return changed.length > 0 ? Object.fromEntries(changed.map((key) => [key, excluded[key]])) : unchanged;
    })
    .where(and(model.scope.conditions));
}
