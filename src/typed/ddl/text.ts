import { debugText, isFragment, join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { FLAG, codeTokens, means, readOptions } from '../../core/internal.js';
import type { Rules } from '../../core/internal.js';
import { keyword } from '../expression.js';
import type { TableInfo } from '../schema/model.js';

/** A statement that changes the schema. It holds no parameter. */
export type Ddl = Fragment<Record<string, never>, never>;

export interface CreateOptions {
  readonly ifNotExists?: boolean | undefined;
}

export interface DropOptions {
  readonly ifExists?: boolean | undefined;
  readonly cascade?: boolean | undefined;
}

export const CREATE_OPTIONS: Rules<CreateOptions> = { ifNotExists: FLAG };
export const DROP_OPTIONS: Rules<DropOptions> = { ifExists: FLAG, cascade: FLAG };

const SPACE = sql` `;

/** Joins the parts with spaces. A string is this package's own SQL, and `false` or `undefined` is left out. */
export function words(...parts: readonly (Fragment | string | false | undefined)[]): Ddl {
  return join(
    parts.flatMap((part) => (isFragment(part) ? part : part ? keyword(part) : [])),
    SPACE,
  ) as Ddl;
}

export function drop(kind: string, name: Fragment, options: DropOptions | undefined, place: string): Ddl {
  const { ifExists, cascade } = readOptions(options, DROP_OPTIONS, place);
  return words('DROP', kind, ifExists && 'IF EXISTS', name, cascade && 'CASCADE');
}

export function nameList(columns: readonly { readonly name: string }[]): Fragment {
  return sql`(${join(columns.map(({ name }) => sql.id(name)))})`;
}

/** An expression over one table as DDL takes it: with its values inlined, and its columns unqualified. */
export function within({ path }: TableInfo, expression: Fragment): Fragment {
  const text = debugText(expression);
  const qualifier = `${sql.id(...path).text}.`;
  const tokens = codeTokens(text);
  let result = '';
  let copied = 0;
  tokens.forEach(({ start }, index) => {
    if (start < copied || !text.startsWith(`${qualifier}"`, start) || /^(?:\.|::)$/.test(tokens[index - 1]?.text ?? ''))
      return;
    result += text.slice(copied, start);
    copied = start + qualifier.length;
  });
  return means(sql.raw(result + text.slice(copied)), 'bare', expression);
}
