import { isFragment } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { isRecord, kindOf, refusal } from '../../core/internal.js';
import type { ColumnInfo, TableInfo } from '../schema/model.js';

/** Values that a repository fixes, by their columns. */
export type Bindings = ReadonlyMap<ColumnInfo, unknown>;

/** A relation, from any installed copy of the package. */
interface Includable {
  '~within'(key: string, owners: readonly TableInfo[], bindings: Bindings | undefined): unknown;
}

/** The selection with what it includes, each relation checked against its owner and bound by the repository's scope. */
export function withIncludes(
  selection: Readonly<Record<string, unknown>>,
  includes: unknown,
  owners: readonly TableInfo[],
  bindings: Bindings | undefined,
): Record<string, Fragment> {
  const entries = Object.entries({ ...selection, ...readIncludes(includes) });
  return Object.fromEntries(
    entries.map(([key, item]) => [
      key,
      item instanceof Object && '~within' in item ? (item as Includable)['~within'](key, owners, bindings) : item,
    ]),
  ) as Record<string, Fragment>;
}

export function readIncludes(given: unknown): Readonly<Record<string, unknown>> {
  if (isRecord(given) && !isFragment(given)) return given;
  throw refusal(
    'INVALID_VALUE',
    '`include`',
    `got ${kindOf(given)}. Pass an object of relations, such as { posts: postsOf }.`,
  );
}
