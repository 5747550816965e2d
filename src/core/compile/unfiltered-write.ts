import { excerpt, refusal } from '../errors.js';
import { verbChanges } from '../text/verbs.js';

/** Throws if a `where()` was absent in an `UPDATE` or a `DELETE`. `offsets` are those of the absent ones, in order. */
export function refuseUnfilteredWrite(text: string, offsets: readonly number[]): void {
  if (!/update|delete/i.test(text)) return;
  const changes = verbChanges(text);
  let next = changes.next().value;
  let verb = '';
  for (const offset of offsets) {
    for (; next && next.offset < offset; next = changes.next().value) verb = next.verb;
    if (verb === 'update' || verb === 'delete') {
      throw refusal(
        'MISSING_CONDITION',
        `where() in ${excerpt(text, offset)}`,
        `no condition is left, so this would ${verb} every row. Pass a condition, or sql\`true\` to mean every row.`,
      );
    }
  }
}
