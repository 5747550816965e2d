import { join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import {
  FLAG,
  MAX_NAME_BYTES,
  exceedsBytes,
  hash,
  means,
  nestedCode,
  readOptions,
  spelling,
} from '../../core/internal.js';
import type { Rules } from '../../core/internal.js';
import { constraintOf } from '../schema/constraints.js';
import type { Index } from '../schema/constraints.js';
import type { ConstraintInfo, TableInfo } from '../schema/model.js';
import type { Source } from '../schema/source.js';
import { asColumn, tableOf } from '../schema/table-info.js';
import { CREATE_OPTIONS, DROP_OPTIONS, nameList, within, words } from './text.js';
import type { CreateOptions, Ddl, DropOptions } from './text.js';

interface IndexOptions extends CreateOptions {
  /** It can then not run in a transaction. */
  readonly concurrently?: boolean | undefined;
}

const INDEX_OPTIONS: Rules<IndexOptions> = { ...CREATE_OPTIONS, concurrently: FLAG };

/** One statement for each index that the table declares. */
export function createIndexes(of: Source, options?: IndexOptions): Ddl[] {
  const checked = readOptions(options, INDEX_OPTIONS, 'createIndexes()');
  const { table } = tableOf(of, 'createIndexes()');
  return table.constraints.filter(({ kind }) => kind === 'index').map((each) => indexStatement(table, each, checked));
}

export function createIndex(of: Source, index: Index, options?: IndexOptions): Ddl {
  const place = 'createIndex()';
  const checked = readOptions(options, INDEX_OPTIONS, place);
  return indexStatement(tableOf(of, place).table, constraintOf(index, place), checked);
}

/** Takes the index's name, or the same `index(…)` that made it. */
export function dropIndex(
  of: Source,
  index: string | Index,
  options?: DropOptions & { readonly concurrently?: boolean | undefined },
): Ddl {
  const place = 'dropIndex()';
  const { concurrently, ifExists, cascade } = readOptions(options, { ...DROP_OPTIONS, concurrently: FLAG }, place);
  const { table } = tableOf(of, place);
  const name = sql.id(
    ...table.path.slice(0, -1),
    typeof index === 'string' ? index : nameOf(table, constraintOf(index, place)),
  );
  return words('DROP INDEX', concurrently && 'CONCURRENTLY', ifExists && 'IF EXISTS', name, cascade && 'CASCADE');
}

function indexStatement(table: TableInfo, index: ConstraintInfo, { concurrently, ifNotExists }: IndexOptions): Ddl {
  return words(
    index.isUnique ? 'CREATE UNIQUE INDEX' : 'CREATE INDEX',
    concurrently && 'CONCURRENTLY',
    ifNotExists && 'IF NOT EXISTS',
    sql`${sql.id(nameOf(table, index))} ON ${sql.id(...table.path)}`,
    definitionOf(table, index),
  );
}

function definitionOf(
  table: TableInfo,
  { method, terms = [], columns, nullsNotDistinct, condition }: ConstraintInfo,
): Fragment {
  return words(
    method !== undefined && words('USING', sql.id(method)),
    sql`(${join(terms.map((term) => means(elementOf(within(table, term).text), 'bare', term)))})`,
    columns.length > 0 && words('INCLUDE', nameList(columns)),
    nullsNotDistinct && 'NULLS NOT DISTINCT',
    condition && sql`WHERE ${within(table, condition)}`,
  );
}

/** An index's given or made-up name. Two that differ must get different names, or `IF NOT EXISTS` would skip one. */
export function nameOf(table: TableInfo, index: ConstraintInfo): string {
  if (index.name !== undefined) return index.name;
  const { terms = [], method, condition, isUnique, columns } = index;
  const names = terms.map((term) => asColumn(term)?.name);
  const stem = [table.path.at(-1), ...names.filter(Boolean)].join('_');
  // (a, b) and (a_b) would have one stem.
  const isAmbiguous = names.length > 1 && [...table.columns.values()].some(({ name }) => name === names.join('_'));
  const isPlain = names.every(Boolean) && !isAmbiguous && !method && !condition && !isUnique && columns.length === 0;
  if (isPlain && !exceedsBytes(`${stem}_idx`, MAX_NAME_BYTES)) return `${stem}_idx`;
  const characters = [...stem];
  while (exceedsBytes(characters.join(''), 51)) characters.pop();
  return `${characters.join('')}_${hash(`${stem} ${String(isUnique)} ${definitionOf(table, index).text}`)}_idx`;
}

/** A term of an index. Any expression but a column or a call needs parentheses, which must leave out its direction. */
function elementOf(text: string): Fragment {
  const [, expression = text, direction = ''] =
    /^(.*?)((?:\s+(?:asc|desc))?(?:\s+nulls\s+(?:first|last))?)\s*$/is.exec(text) ?? [];
  const outer = [...nestedCode(expression)]
    .filter(({ depth, word }) => depth === 0 && word !== '(' && word !== ')')
    .map(({ item }) => item);
  const isBare = outer.every(
    (token) =>
      token.text === '.' ||
      token.kind === 'name' ||
      (token.kind === 'word' && !/^(?:is|and|or|not|in|i?like|at|case)$/.test(spelling(token))),
  );
  return sql.raw(isBare ? text : `(${expression})${direction}`);
}
