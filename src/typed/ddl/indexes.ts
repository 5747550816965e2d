import { join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { checkOptions, codeTokens, exceedsBytes, hash, spelling } from '../../core/internal.js';
import { constraintOf } from '../schema/constraints.js';
import type { Index } from '../schema/constraints.js';
import type { ConstraintInfo, TableInfo } from '../schema/model.js';
import type { Source } from '../schema/source.js';
import { asColumn, tableOf } from '../schema/table-info.js';
import { nameList, within, words } from './text.js';
import type { CreateOptions, Ddl, DropOptions } from './text.js';

interface IndexOptions extends CreateOptions {
  /** It can then not run in a transaction. */
  readonly concurrently?: boolean;
}

/** One statement for each index that the table declares. */
export function createIndexes(of: Source, options?: IndexOptions): Ddl[] {
  const { table } = tableOf(of, 'createIndexes()');
  return table.constraints.filter(({ kind }) => kind === 'index').map((each) => indexStatement(table, each, options));
}

export function createIndex(of: Source, index: Index, options?: IndexOptions): Ddl {
  return indexStatement(tableOf(of, 'createIndex()').table, constraintOf(index, 'createIndex()'), options);
}

/** Takes the index's name, or the same `index(…)` that made it. */
export function dropIndex(
  of: Source,
  index: string | Index,
  options?: DropOptions & { readonly concurrently?: boolean },
): Ddl {
  const place = 'dropIndex()';
  checkOptions(options, ['ifExists', 'cascade', 'concurrently'], place);
  const { table } = tableOf(of, place);
  const name = sql.id(
    ...table.path.slice(0, -1),
    typeof index === 'string' ? index : nameOf(table, constraintOf(index, place)),
  );
  return words(
    'DROP INDEX',
    options?.concurrently && 'CONCURRENTLY',
    options?.ifExists && 'IF EXISTS',
    name,
    options?.cascade && 'CASCADE',
  );
}

function indexStatement(table: TableInfo, index: ConstraintInfo, options: IndexOptions | undefined): Ddl {
  checkOptions(options, ['ifNotExists', 'concurrently'], 'An index');
  return words(
    index.isUnique ? 'CREATE UNIQUE INDEX' : 'CREATE INDEX',
    options?.concurrently && 'CONCURRENTLY',
    options?.ifNotExists && 'IF NOT EXISTS',
    sql`${sql.id(nameOf(table, index))} ON ${sql.id(...table.path)}`,
    definitionOf(table, index),
  );
}

function definitionOf(
  table: TableInfo,
  { method, terms = [], columns, nullsNotDistinct, condition }: ConstraintInfo,
): Fragment {
  return words(
    method !== undefined && sql`USING ${sql.id(method)}`,
    sql`(${join(terms.map((term) => elementOf(within(table, term).text)))})`,
    columns.length > 0 && sql`INCLUDE ${nameList(columns)}`,
    nullsNotDistinct && 'NULLS NOT DISTINCT',
    condition && sql`WHERE ${within(table, condition)}`,
  );
}

/** Two indexes that differ must differ in name too, or `IF NOT EXISTS` would skip the second. */
export function nameOf(table: TableInfo, index: ConstraintInfo): string {
  if (index.name !== undefined) return index.name;
  const { terms = [], method, condition, isUnique, columns } = index;
  const names = terms.map((term) => asColumn(term)?.name);
  const stem = [table.path.at(-1), ...names.filter(Boolean)].join('_');
  // (a, b) and (a_b) would have one stem.
  const isAmbiguous = names.length > 1 && [...table.columns.values()].some(({ name }) => name === names.join('_'));
  const isPlain = names.every(Boolean) && !isAmbiguous && !method && !condition && !isUnique && columns.length === 0;
  if (isPlain && !exceedsBytes(`${stem}_idx`, 63)) return `${stem}_idx`;
  const characters = [...stem];
  while (exceedsBytes(characters.join(''), 51)) characters.pop();
  return `${characters.join('')}_${hash(`${stem} ${String(isUnique)} ${definitionOf(table, index).text}`)}_idx`;
}

/** Only a column, a call or a group in parentheses may stand bare, before its collation, class and direction. */
function elementOf(text: string): Fragment {
  const [, expression = text, direction = ''] =
    /^(.*?)((?:\s+(?:asc|desc))?(?:\s+nulls\s+(?:first|last))?)\s*$/is.exec(text) ?? [];
  let depth = 0;
  const outer = codeTokens(expression).filter(({ text }) =>
    text === '(' ? depth++ < 0 : text === ')' ? --depth < 0 : depth === 0,
  );
  const isBare = outer.every(
    (token) =>
      token.text === '.' ||
      token.kind === 'name' ||
      (token.kind === 'word' && !/^(?:is|and|or|not|in|i?like|at|case)$/.test(spelling(token))),
  );
  return sql.raw(isBare ? text : `(${expression})${direction}`);
}
