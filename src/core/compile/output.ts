import { requireNode } from '../fragment/splice.js';
import { inlineValues } from '../helpers/literals.js';
import type { CompiledQuery, Fragment } from '../types.js';
import { copyOfValues } from '../values.js';
import { compileTree } from './compiler.js';

/**
 * A fresh, plain `{ text, values }`.
 *
 * @example
 * pool.query({ ...compile(query), rowMode: 'array' });
 */
export function compile(fragment: Fragment): CompiledQuery {
  const { text, values } = compileTree(requireNode(fragment, 'compile()'));
  return { text, values: copyOfValues(values) };
}

/** The SQL with its values inlined, which gives the same rows in `psql`. For reading: it shows every value. */
export function debugText(fragment: Fragment): string {
  return inlineValues(compileTree(requireNode(fragment, 'debugText()')));
}
