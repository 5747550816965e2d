import { ANY_STRING, kindOf, oneOf, readOptions } from '../../core/internal.js';
import type { Rules } from '../../core/internal.js';
import { badSchema } from './errors.js';

const ACTIONS = ['cascade', 'restrict', 'no action', 'set null', 'set default'] as const;

export interface ReferenceOptions {
  /** The constraint's name. */
  readonly name?: string | undefined;
  readonly onDelete?: (typeof ACTIONS)[number] | undefined;
  readonly onUpdate?: (typeof ACTIONS)[number] | undefined;
  /** Makes it deferrable, and says how it starts out. */
  readonly initially?: 'deferred' | 'immediate' | undefined;
  readonly match?: 'full' | undefined;
}

const REFERENCE_OPTIONS: Rules<ReferenceOptions> = {
  name: ANY_STRING,
  onDelete: oneOf(...ACTIONS),
  onUpdate: oneOf(...ACTIONS),
  initially: oneOf('deferred', 'immediate'),
  match: oneOf('full'),
};

export function checkReference(
  target: unknown,
  options: ReferenceOptions | undefined,
  place: string,
): ReferenceOptions {
  if (typeof target !== 'function')
    throw badSchema(
      place,
      `got ${kindOf(target)}. The other table may be declared later, so pass a function: () => users.id.`,
    );
  return { ...readOptions(options, REFERENCE_OPTIONS, place, 'INVALID_DEFINITION') };
}
