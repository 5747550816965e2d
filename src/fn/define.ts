import { join, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { derived, keyword, operand, typed } from '../typed/internal.js';
import { onOneClock } from './common-type.js';
import { argumentsOf, mayBeNull, resolve } from './parameters.js';
import type { Param, Typing } from './parameters.js';
import type { Nulls } from './types.js';

/** Whether these arguments can give NULL. */
export type NullTest = (args: readonly unknown[]) => boolean;

/** A function that SQL doesn't write as a plain call. `name` is its export's, and `place` that of its errors. */
export interface Syntax {
  readonly name: string;
  write(args: readonly Fragment[], place: string): Fragment;
}

/**
 * Makes a function from its description. `syntax` is its SQL name, or builds its text. The last of `params` repeats.
 * The declaration that it is assigned to gives its TypeScript type.
 */
export function define(
  syntax: string | Syntax,
  params: readonly Param[],
  result: Typing,
  nulls: Nulls | NullTest = 'strict',
): never {
  const place = typeof syntax === 'string' ? `fn: ${syntax}()` : `fn.${syntax.name}()`;
  const name = typeof syntax === 'string' ? syntax : syntax.name;
  const call = (...given: readonly unknown[]): Fragment => {
    const args = onOneClock(given);
    const fragments = argumentsOf(args, params, place);
    const type = resolve(result, args, 0);
    const nullable =
      typeof nulls === 'function' ? nulls(args) : nulls === 'always' || (nulls === 'strict' && args.some(mayBeNull));
    return typed(
      typeof syntax === 'string' ? sql`${keyword(syntax)}(${join(fragments)})` : syntax.write(fragments, place),
      type && derived(type, nullable),
      ['call', name, fragments],
    );
  };
  return call as never;
}

/** An operator between all its arguments. */
export function infix(name: string, operator: string): Syntax {
  return { name, write: (args) => sql`(${join(args.map(operand), keyword(` ${operator} `))})` };
}

export const IF_ALL_NULL: NullTest = (args) => args.every(mayBeNull);
