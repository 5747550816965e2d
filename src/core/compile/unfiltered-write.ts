import { memoize } from '../cache.js';
import { excerpt, refusal } from '../errors.js';
import { verbChanges } from '../text/verbs.js';

/** The stretch of a text that one `UPDATE` or `DELETE` governs, without the brackets inside it. */
interface Stretch {
  readonly verb: string;
  readonly start: number;
  end: number;
}

const stretchesIn = memoize((text) => {
  const stretches: Stretch[] = [];
  let open: Stretch | undefined;
  for (const { offset, verb } of verbChanges(text)) {
    if (open) open.end = offset;
    open = verb === 'update' || verb === 'delete' ? { verb, start: offset, end: text.length } : undefined;
    if (open) stretches.push(open);
  }
  return stretches;
});

/** Throws if a `where()` was absent in an `UPDATE` or a `DELETE`. `offsets` are those of the absent ones, in order. */
export function refuseUnfilteredWrite(text: string, offsets: readonly number[]): void {
  if (!/update|delete/i.test(text)) return;
  let next = 0;
  for (const { verb, start, end } of stretchesIn(text)) {
    while ((offsets[next] ?? Infinity) <= start) next++;
    const offset = offsets[next];
    if (offset === undefined || offset > end) continue;
    throw refusal(
      'MISSING_CONDITION',
      `where() in ${excerpt(text, offset)}`,
      `no condition is left, so this would ${verb} every row. Pass a condition, or sql\`true\` to mean every row.`,
    );
  }
}
