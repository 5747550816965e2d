import { and, isFragment } from '../../core/index.js';
import type { Condition, Fragment } from '../../core/index.js';
import { isAbsent, refusal } from '../../core/internal.js';
import { requireContext } from './contextual.js';

export function scopeOf(scope: Fragment | ((context: never) => Condition), context: unknown): Fragment {
  if (!isFragment(scope)) requireContext(context, '`scope`');
  const condition = and(isFragment(scope) ? scope : (scope(context as never) ?? undefined));
  if (!isAbsent(condition)) return condition;
  throw refusal(
    'MISSING_CONDITION',
    '`scope`',
    'no condition is left, so every row would be open. Give one, or sql`true` to mean that.',
  );
}
