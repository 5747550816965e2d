import { readSchema } from '../catalog/internal.js';
import { FLAG, STRINGS, readOptions } from '../core/internal.js';
import type { Rules } from '../core/internal.js';
import type { Queryable } from '../db/index.js';
import { compare } from './compare.js';
import type { Scope } from './scope.js';
import type { SchemaPlan } from './steps.js';

export interface DiffOptions extends Scope {
  /** Uses the forms that keep a busy table writable. */
  readonly online?: boolean | undefined;
}

const OPTIONS: Rules<DiffOptions> = { schemas: STRINGS, include: STRINGS, exclude: STRINGS, online: FLAG };

/**
 * The steps that give one database the schema of another. It only reads both, so the plan has not been tried.
 *
 * @example
 * const { steps, unmanaged } = await diff(production, scratch.pool);
 * @throws `INVALID_VALUE` for a schema or a pattern that neither has; `UNPROVEN_PLAN` if no safe plan exists.
 */
export async function diff(from: Queryable, to: Queryable, options?: DiffOptions): Promise<SchemaPlan> {
  const given = readOptions(options, OPTIONS, 'diff()');
  const [before, after] = await Promise.all([readSchema(from), readSchema(to)]);
  return compare(before, after, given);
}
