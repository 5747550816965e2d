import type { TableDescription } from '../catalog/internal.js';
import { nameOf, targetsOf } from '../typed/internal.js';
import type { ConstraintInfo, TableInfo } from '../typed/internal.js';
import { isDeclarable } from '../catalog/internal.js';

/** The schema and name that the server's `search_path` gives a declared name. */
export interface Found {
  readonly oid: number | null;
  readonly schema: string | null;
  readonly name: string | null;
}

const KEY_KINDS: Readonly<Record<string, string>> = {
  primaryKey: 'primary key',
  unique: 'unique key',
  foreignKey: 'foreign key',
};

export function compareKeys(
  table: TableInfo,
  actual: TableDescription,
  relations: ReadonlyMap<TableInfo, Found>,
): string[] {
  const list = (names: readonly string[]): string => `(${names.join(', ')})`;
  const to = (target: string, columns: readonly string[], onDelete = 'no action', onUpdate = 'no action'): string =>
    ` to ${target} ${list(columns)}${onDelete === 'no action' ? '' : ` on delete ${onDelete}`}${onUpdate === 'no action' ? '' : ` on update ${onUpdate}`}`;
  const nulls = (key: { readonly nullsNotDistinct?: boolean }): string =>
    key.nullsNotDistinct ? ' nulls not distinct' : '';
  const known = new Set(Array.from(relations.values(), ({ schema, name }) => `${schema}.${name}`));

  const declared = table.constraints
    .filter(({ kind }) => kind in KEY_KINDS)
    .map((constraint) => {
      const key = `${KEY_KINDS[constraint.kind]} ${list(constraint.columns.map(({ name }) => name))}${nulls(constraint)}`;
      if (constraint.reference === undefined) return key;
      const targets = targetsOf(constraint);
      const other = targets[0]?.table as TableInfo;
      const found = relations.get(other);
      const { onDelete, onUpdate } = constraint.reference.options;
      return (
        key +
        to(
          found?.name ? `${found.schema}.${found.name}` : other.path.join('.'),
          targets.map(({ name }) => name),
          onDelete,
          onUpdate,
        )
      );
    });
  // A reference to a table that is not declared can't be declared either.
  const stored = actual.constraints
    .filter(isDeclarable)
    .filter(
      ({ kind, references }) =>
        kind in KEY_KINDS && (references === null || known.has(`${references.schema}.${references.table}`)),
    )
    .map(
      ({ kind, columns, references: other, nullsNotDistinct }) =>
        `${KEY_KINDS[kind]} ${list(columns)}${nulls({ nullsNotDistinct })}${other ? to(`${other.schema}.${other.table}`, other.columns, other.onDelete, other.onUpdate) : ''}`,
    );
  const indexProblem = (index: ConstraintInfo): string | false => {
    const name = nameOf(table, index);
    const found = actual.indexes.find((each) => each.unique && each.name === name);
    const isPartial = (condition: unknown): string => (condition ? 'partial' : 'not partial');
    const [mine, theirs] = [isPartial(index.condition), isPartial(found?.condition)];
    const problem = !found
      ? 'is not in the database'
      : !found.valid
        ? 'is invalid in the database'
        : mine !== theirs && `is declared ${mine}, but is ${theirs}`;
    return problem && `the unique index ${name} ${problem}`;
  };
  const unlike = actual.constraints.filter((each) => each.kind in KEY_KINDS && !isDeclarable(each));
  const instead = unlike.length > 0 ? `, which has ${unlike.map(({ definition }) => definition).join(' and ')}` : '';
  return [
    ...table.constraints.flatMap((each) => (each.isUnique && indexProblem(each)) || []),
    ...declared.filter((key) => !stored.includes(key)).map((key) => `the ${key} is not in the database${instead}`),
    ...stored.filter((key) => !declared.includes(key)).map((key) => `the database has a ${key} that is not declared`),
  ];
}
