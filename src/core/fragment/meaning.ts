import type { ExpressionType, Fragment, Value } from '../types.js';

/**
 * What a form's text means, for a writer of another database's SQL. PostgreSQL's never reads it. A helper's form has
 * none if its text is standard SQL.
 */
export type Meaning =
  // A user's text, and words of this package's own.
  | readonly [kind: 'template' | 'raw' | 'keyword']
  /** It has no equal elsewhere. With no name, its text names it. */
  | readonly [kind: 'postgres', name?: string]

  // The core's helpers.
  /** With a `column` the node is a leaf. Else its children are the operands. */
  | readonly [kind: 'operator', infix: string, column?: string]
  /** A `LIKE` pattern that holds its child's text as it is. */
  | readonly [kind: 'pattern', before: string, after: string]
  | readonly [kind: 'direction', words: string]
  | readonly [kind: 'literal', value: Value]
  | readonly [kind: 'order' | 'offset' | 'json' | 'default']

  // Typed expressions: a column's name, one value, and standard SQL.
  | readonly [kind: 'name' | 'value' | 'standard']
  | readonly [kind: 'over', aggregate: string]
  | readonly [kind: 'call', name: string, args: readonly Fragment[]]
  | readonly [kind: 'aggregate', name: string, args: readonly Fragment[], inside: Fragment, filter: Fragment]

  // The parts of typed statements.
  /** Round a `sql.values`, or a `sql.set`, of these columns. */
  | readonly [kind: 'rows' | 'changes', columns: ReadonlyMap<string, DeclaredColumn>]
  /** This many rows that give no column. */
  | readonly [kind: 'defaults', columns: ReadonlyMap<string, DeclaredColumn>, count: number]
  /** A select, or a set operation, with what it selects. */
  | readonly [kind: 'query', items: readonly (readonly [key: string, expression: Fragment])[]]
  /** The query that an insert takes these columns from. */
  | readonly [kind: 'selected', columns: readonly DeclaredColumn[]]
  | readonly [kind: 'returning', table: string, alias: string]
  | readonly [kind: 'compound', left: Fragment, operator: Fragment, right: Fragment, isRecursive: boolean]
  /** A source whose parameters are its cells, row by row. */
  | readonly [kind: 'values', name: string, columns: readonly (readonly [string, ExpressionType])[], count: number]
  /** The text of this fragment with its values inlined. A `bare` one has no table's name before a column's. */
  | readonly [kind: 'inlined' | 'bare', original: Fragment]

  // DDL.
  | readonly [kind: 'table']
  | readonly [kind: 'drop', table: string]
  | readonly [kind: 'column', column: DeclaredColumn, isWholeKey: boolean]
  | readonly [kind: 'key', columns: readonly DeclaredColumn[]];

export interface DeclaredColumn {
  readonly table: { readonly path: readonly string[] };
  readonly name: string;
  readonly type: ExpressionType;
  readonly serial?: string | undefined;
  readonly identity?: string;
  readonly default?: { readonly value: unknown };
  readonly generated?: Fragment;
  readonly isVirtual?: boolean;
}
