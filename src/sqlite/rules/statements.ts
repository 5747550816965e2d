import { isFragment, join, sql } from '../../core/index.js';
import type { Fragment, Value } from '../../core/index.js';
import {
  annotate,
  codeTokens,
  compilePart,
  spelling,
  rankOf,
  requireNode,
  unquoted,
  withChildren,
  write,
} from '../../core/internal.js';
import type { DeclaredColumn, Node, Token } from '../../core/internal.js';
import { unsupported } from '../errors.js';
import { store } from '../storage.js';
import { childrenOf } from '../translator.js';
import type { Rules, Translator } from '../translator.js';
import { alikeNames, columnsIn, requireAlike, wrappedBy } from '../typing.js';

/** SQLite has no `DEFAULT` in a row or a `SET`, so the declared one is written out. A key numbers itself for NULL. */
export function defaultOf({ type, default: declared }: DeclaredColumn, to: Translator): Fragment {
  const value = declared?.value ?? null;
  if (isFragment(value)) return sql`(${to.beside(type.reconcile?.(value, type) ?? value, type)})`;
  const isNull = value === null && (declared === undefined || type.nullable);
  return isNull ? sql`NULL` : to.value(store(type.encode(value), type));
}

function cellOf(cell: Node, column: DeclaredColumn, to: Translator): Node {
  return cell.form.meaning?.[0] === 'default' ? (defaultOf(column, to) as Node) : to.beside(cell, column.type);
}

function columnAt(id: Node, columns: ReadonlyMap<string, DeclaredColumn>): DeclaredColumn {
  const name = unquoted(codeTokens(id.text)[0] as Token);
  return [...columns.values()].find((column) => column.name === name) as DeclaredColumn;
}

/** Such a subquery would see the rows that the statement has written so far. On PostgreSQL it sees none of them. */
function refuseReading(table: string | undefined, clause: Node): void {
  const tokens = codeTokens(compilePart(clause).text);
  const isRead = (token: Token, at: number): boolean =>
    unquoted(token) === table && /^(?:from|join|,)$/.test(spelling(tokens[at - 1])) && tokens[at + 1]?.text !== '.';
  if (tokens.some((token) => spelling(token) === 'select') && tokens.some(isRead))
    throw unsupported(
      `A subquery on \`${table}\` in its own SET or RETURNING`,
      'Read it first, or join it with from().',
    );
}

/** A query without its parentheses, which SQLite refuses round an arm or an insert's rows. */
function opened(query: Fragment): Fragment {
  const node = requireNode(query, 'A query');
  const inner = node.form.length > 0 ? (wrappedBy(node) ?? node) : node;
  return rankOf(inner) === 'query' ? annotate(inner, { rank: 'unknown' }) : inner;
}

/** It keeps its own `WITH`, `ORDER BY` and `LIMIT`. */
function armOf(query: Fragment): Fragment {
  return sql`SELECT * FROM (${opened(query)})`;
}

export const STATEMENT_RULES: Rules<
  | 'default'
  | 'rows'
  | 'changes'
  | 'defaults'
  | 'query'
  | 'selected'
  | 'returning'
  | 'compound'
  | 'values'
  | 'inlined'
  | 'bare'
> = {
  default() {
    throw unsupported("sql.values() with missing: 'default'", 'Give each row the same keys, or use insertInto().');
  },

  rows(node, [, declared], to) {
    const [whole] = childrenOf(node);
    const [names, ...rows] = childrenOf(whole);
    const columns = childrenOf(names).map((id) => columnAt(id, declared));
    const cellsOf = (row: Node): Node[] =>
      childrenOf(row).map((cell, index) => cellOf(cell, columns[index] as DeclaredColumn, to));
    return withChildren(whole, [names, ...rows.map((row) => withChildren(row, cellsOf(row)))]);
  },

  changes(node, [, declared], to) {
    const [whole] = childrenOf(node);
    refuseReading([...declared.values()][0]?.table.path.at(-1), whole);
    const assignments = childrenOf(whole).map((assignment) => {
      const [id, cell] = childrenOf(assignment);
      return withChildren(assignment, [id, cellOf(cell, columnAt(id, declared), to)]);
    });
    return withChildren(whole, assignments);
  },

  defaults(_, [, declared, count], to) {
    const column = [...declared.values()].find(({ generated }) => !generated) as DeclaredColumn;
    const rounds = JSON.stringify(Array<Value>(count).fill(0));
    return sql`(${sql.id(column.name)}) SELECT ${defaultOf(column, to)} FROM json_each(${rounds}) WHERE TRUE`;
  },

  query(node, [, items], to) {
    const keys = items.map(([key]) => key.toLowerCase());
    const twin = items.find((_, at) => keys.indexOf(keys[at] as string) < at);
    if (twin) throw alikeNames(twin[0]);
    return to.at({ items }).inside(node);
  },

  selected(node, [, columns], to) {
    const [query] = childrenOf(childrenOf(node)[0]);
    requireAlike(
      columnsIn(query),
      columns.map(({ type }) => type),
    );
    // Without a WHERE, SQLite takes the ON of an upsert for that of a join.
    return sql`${armOf(to.of(query))} WHERE TRUE`;
  },

  returning(node, [, table, alias], to) {
    refuseReading(table, node);
    const words = codeTokens(compilePart(node).text).map(unquoted);
    const isOfAnother = (word: string, at: number): boolean => words[at + 1] === '.' && word !== alias;
    if (!words.includes('select') && words.some(isOfAnother))
      throw unsupported("Another table's column in RETURNING", 'Select it afterwards.');
    return to.at({ target: { table, alias } }).inside(node);
  },

  compound(_, [, left, operator, right, isRecursive], to) {
    requireAlike(columnsIn(left), columnsIn(right));
    // A recursive step must read its own table directly.
    return sql`${armOf(to.of(left))} ${to.of(operator)} ${(isRecursive ? opened : armOf)(to.of(right))}`;
  },

  values(node, [, name, columns, count], to) {
    const cells = write(node).values;
    const rows = Array.from({ length: Math.max(count, 1) }, (_, row) => {
      const values = columns.map(([, type], index) => to.value(store(cells[row * columns.length + index], type)));
      return sql`(${join(values)})`;
    });
    const names = columns.map(([key], index) => sql`${sql.raw(`column${index + 1}`)} AS ${sql.id(key)}`);
    return sql`(SELECT ${join(names)} FROM (VALUES ${join(rows)})${count > 0 ? sql.empty : sql` LIMIT 0`}) AS ${sql.id(name)}`;
  },

  inlined: (_, [, original], to) => to.at({ isInline: true }).of(original),
  bare: (_, [, original], to) => to.at({ isInline: true, isBare: true }).of(original),
};
