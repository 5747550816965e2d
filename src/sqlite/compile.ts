import { isFragment } from '../core/index.js';
import type { CompiledQuery, Fragment } from '../core/index.js';
import { compilePart, compileTree, excerpt, kindOf, refusal, requireNode } from '../core/internal.js';
import { SQLITE_NOTATION } from '../running/internal.js';
import type { Notation } from '../running/internal.js';
import { TOKEN, finish } from './text.js';
import { translate } from './translate.js';
import { storedOf } from './values.js';
import type { Stored } from './values.js';

const MAX_PARAMETERS = 32_766;

export interface Compiled {
  readonly text: string;
  readonly reusable: string;
  readonly values: Stored[];
  readonly outline: string;
}

/**
 * SQLite's `{ text, values }`, for any driver. The text has a plain `?` for each value. A whole number is a `bigint`,
 * which binds as an INTEGER.
 *
 * @throws `UNSUPPORTED` for what would mean something else on SQLite.
 */
export function compile(query: Fragment): CompiledQuery {
  const { text, values } = compileFor(query, 'compile()', false);
  return Object.defineProperty({ text, values }, SQLITE_NOTATION, { value: NOTATION });
}

export function compileFor(query: unknown, caller: string, hasFunctions: boolean): Compiled {
  if (!isFragment(query)) {
    const problem = `got ${kindOf(query)}. Pass the fragment itself: compiled text no longer says what its helpers meant.`;
    throw refusal('INVALID_QUERY', caller, problem);
  }
  return finished(compileTree(translate(requireNode(query, caller), hasFunctions)), caller);
}

function finished({ text: numbered, values }: CompiledQuery, caller: string): Compiled {
  const { text, reusable, order, outline } = finish(numbered);
  if (order.length > MAX_PARAMETERS)
    throw refusal('TOO_MANY_PARAMETERS', caller, 'SQLite takes at most 32,766 values. Use isIn(), or split the query.');
  if (order.length > 0 && values.length === 0)
    throw refusal('PARAMETER_MISMATCH', excerpt(numbered), 'no value fills its $n. Pass its values to sql.raw().');
  return { text, reusable, values: order.map((index) => storedOf(values[index])), outline };
}

const NOTATION: Notation = {
  value: storedOf,
  query(query) {
    const { text, values = [] } = isFragment(query)
      ? finished(compilePart(translate(requireNode(query, 'A matcher'), false)), 'A matcher')
      : (query as CompiledQuery);
    let count = 0;
    const respell = (token: string): string => {
      if (!/^[`[]/.test(token)) return token === '?' ? `$${++count}` : token;
      return `"${token.slice(1, -1).replaceAll('``', '`').replaceAll('"', '""')}"`;
    };
    // A value that `compile` gave stays as it is, but for a float that is whole. That is so on both sides.
    return { text: text.replace(TOKEN, respell), values: values.map(storedOf) };
  },
};
