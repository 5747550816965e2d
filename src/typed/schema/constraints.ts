import { and, isFragment } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { COMBINE_CONDITIONS, isAbsent, kindOf, refuseExtra } from '../../core/internal.js';
import type { Column } from '../expression.js';
import { badSchema } from './errors.js';
import type { ColumnInfo, ConstraintInfo } from './model.js';
import { checkReference } from './references.js';
import type { ReferenceOptions } from './references.js';
import { columnOf } from './table-info.js';

/** A constraint or an index of a table. `Key` is the keys of a primary key's columns. */
export interface Constraint<Key = never> {
  /** Exists in types only. */
  readonly '~primaryKey': Key;
  named(name: string): this;
}

export interface UniqueConstraint extends Constraint {
  /** At most one row may be NULL. */
  nullsNotDistinct(): this;
}

export interface Index extends UniqueConstraint {
  unique(): this;
  /** The access method, such as `'gin'`. */
  using(method: string): this;
  include(...columns: readonly Column[]): this;
  /** Makes it partial. */
  where(condition: Fragment): this;
}

const CONSTRAINT = Symbol.for('sqlweave.constraint');

class Builder implements Index {
  declare readonly '~primaryKey': never;
  readonly [CONSTRAINT]: ConstraintInfo;

  constructor(info: ConstraintInfo) {
    this[CONSTRAINT] = info;
  }

  named(name: string): this {
    return this.with({ name });
  }

  nullsNotDistinct(): this {
    return this.with({ nullsNotDistinct: true });
  }

  unique(): this {
    return this.with({ isUnique: true });
  }

  using(method: string): this {
    return this.with({ method });
  }

  include(...columns: readonly Column[]): this {
    return this.with({ columns: columnsOf(columns, 'include()') });
  }

  where(...conditions: readonly Fragment[]): this {
    return this.with({ condition: requireCondition(conditions, 'where()') });
  }

  private with(changes: Partial<ConstraintInfo>): this {
    return new Builder({ ...this[CONSTRAINT], ...changes }) as this;
  }
}

export function primaryKey<Key>(...columns: readonly Column<unknown, string, Key>[]): Constraint<Key>;
export function primaryKey(...columns: readonly Fragment[]): Constraint {
  return new Builder({ kind: 'primaryKey', columns: columnsOf(columns, 'primaryKey()') });
}

export function unique(...columns: readonly Column[]): UniqueConstraint {
  return new Builder({ kind: 'unique', columns: columnsOf(columns, 'unique()') });
}

/** The function gives the other table's columns, in the same order. */
export function foreignKey(columns: readonly Column[], targets: () => void, options?: ReferenceOptions): Constraint {
  const reference = { targets, options: checkReference(targets, options, 'foreignKey()') };
  return new Builder({
    kind: 'foreignKey',
    name: reference.options.name,
    columns: columnsOf(columns, 'foreignKey()'),
    reference,
  });
}

export function check(condition: Fragment): Constraint;
export function check(...conditions: readonly Fragment[]): Constraint {
  return new Builder({ kind: 'check', columns: [], condition: requireCondition(conditions, 'check()') });
}

/** A term is a column or an expression, with `asc` or `desc` if wanted. A template may add an operator class. */
export function index(...terms: readonly Fragment[]): Index {
  if (terms.length === 0 || !terms.every(isFragment))
    throw badSchema('index()', 'a term is missing. Pass columns or expressions.');
  return new Builder({ kind: 'index', columns: [], terms });
}

export function constraintOf(candidate: unknown, place: string): ConstraintInfo {
  const info = (candidate as Partial<Builder> | undefined)?.[CONSTRAINT];
  if (info) return info;
  throw badSchema(
    place,
    `got ${kindOf(candidate)}. Pass what primaryKey(), unique(), foreignKey(), check() or index() gave.`,
  );
}

/** The columns that a foreign key refers to. */
export function targetsOf({ reference, columns }: ConstraintInfo): ColumnInfo[] {
  const place = `The reference of \`${columns.map(({ key }) => key).join(', ')}\``;
  const targets = columnsOf([reference?.targets()].flat() as Fragment[], place);
  if (targets.length !== columns.length)
    throw badSchema(place, 'the two lists differ in length. Give one target for each column.');
  return targets;
}

function columnsOf(columns: readonly Fragment[], place: string): ColumnInfo[] {
  if (!Array.isArray(columns) || columns.length === 0) throw badSchema(place, 'got no column. Pass at least one.');
  const { table } = columnOf(columns[0] as Fragment, place);
  return columns.map((column: Fragment) => columnOf(column, place, table));
}

function requireCondition([condition, ...extra]: readonly Fragment[], place: string): Fragment {
  refuseExtra(extra, place, COMBINE_CONDITIONS);
  if (!condition || isAbsent(and(condition))) throw badSchema(place, 'the condition is absent. Pass one.');
  return condition;
}
