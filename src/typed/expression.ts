import { sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { annotate, isCondition, means, memoize, rankOf, typeOf } from '../core/internal.js';
import type { Meaning } from '../core/internal.js';
import type { SqlType } from './schema/model.js';
import { BOOLEAN, derived } from './schema/sql-type.js';

/** A typed expression. It reads the tables in `From`, and is also NULL when one of those in `NullIf` is outer-joined. */
export interface Expr<T = unknown, From extends string = never, NullIf extends string = From> extends Fragment<
  T,
  From
> {
  /** Exists in types only. */
  readonly '~nullIf': NullIf;
}

/** A column of a table or of another source. `Key` is its key there, `Row` a row of it, and `Trait` what else was declared. */
export interface Column<
  T = unknown,
  From extends string = string,
  Key = string,
  Row = unknown,
  Trait = unknown,
> extends Expr<T, From> {
  /** Exists in types only. */
  readonly '~trait': Trait;
  /** Exists in types only. */
  readonly '~row': Row;
  /** Exists in types only. */
  readonly '~key': Key;
}

// `fn/types.ts` has a copy of these three, and says why.
export type TypeOf<E> = E extends Fragment ? E['~sqlweave']['type'] : E;
export type FromOf<E> = E extends Fragment
  ? 0 extends 1 & E['~sqlweave']['from']
    ? never
    : E['~sqlweave']['from']
  : never;
export type NullIfOf<E> = E extends { readonly '~nullIf': infer NullIf extends string } ? NullIf : FromOf<E>;

const CONDITION = /* @__PURE__ */ derived(BOOLEAN, true);

export function sqlTypeOf(fragment: Fragment): SqlType | undefined {
  return typeOf(fragment) ?? (isCondition(fragment) ? CONDITION : undefined);
}

const POSTGRES: Meaning = ['postgres'];

/** Gives a fragment its SQL type, and marks it as needing no parentheses. With no `meaning` it runs on PostgreSQL alone. */
export function typed(fragment: Fragment, type: SqlType | undefined, meaning = POSTGRES): Fragment {
  return annotate(fragment, { rank: 'atom', type, meaning });
}

/** The fragment, in parentheses if an operator beside it could split it. A select gets its own when it is spliced. */
export function operand(fragment: Fragment): Fragment {
  const rank = rankOf(fragment);
  return rank === 'atom' || rank === 'query' ? fragment : sql`(${fragment})`;
}

/** Trusted text as a fragment: this package's own SQL, or the name of a type. */
export const keyword: (text: string) => Fragment = memoize((text) => means(sql.raw(text), 'keyword'));
