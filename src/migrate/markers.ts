import { controlOf } from '../core/internal.js';
import type { Statement, Token } from '../core/internal.js';

export type Direction = 'up' | 'down';

/** As dbmate, goose, sql-migrate and node-pg-migrate mark a direction. */
const SECTION = /^--[\s-]*(?:(?:migrate:\s*|\+goose\s+|\+migrate\s+)(up|down)\b|(up|down)\s+migration[\s:-]*$)/i;
/** Our marker, then those of postgres-migrations and Atlas; then dbmate's and sql-migrate's, which follow a direction. */
export const NO_TRANSACTION =
  /^--\s*(?:no-transaction\s*$|postgres-migrations\s+disable-transaction|atlas:txmode\s+none|(?:migrate:|\+migrate\s+)(?:up|down)\s.*(?:transaction:false|notransaction))/i;
/** It holds for both directions, wherever it stands. */
export const GOOSE_NO_TRANSACTION = /^--\s*\+goose\s+no\s+transaction/i;
export const GOOSE_ENVSUB = /^--\s*\+goose\s+envsub\s+(on|off)\b/i;
/** sql-migrate and node-pg-migrate skip what stands above these. */
export const SKIPS_WHAT_PRECEDES = /^--[\s-]*(?:\+migrate\s+up|up\s+migration)/i;

/** The markers of tools that aren't read here, and those that are, out of place. */
const FOREIGN_DOWN =
  /^--[\s-]*(?:(?:migrate:\s*|\+\w+\s+|!|\/\/\s*@)(?:downs?|undo)\b|down\s+migration\b|down[\s:-]*$|create above)/i;
const UP_WORD = /^(?:ups?|upgrade|forward)$/;
const DOWN_WORD = /^(?:downs?|downgrade|undo|revert|reverse|rollback)$/;
/** What a heading may hold beside its direction. A comment with any other word is a sentence. */
const FILLER =
  /^(?:migrate|migrations?|goose|sql|script|section|part|steps?|statements|begin|start|of|the|name|below)$/;
const COMMENTED_OUT = /^--\s*(?:drop|alter|delete|update|insert|create|truncate|revoke|grant)\b/i;
const UNDOES = /^(?:delete|truncate|revoke)\b|\bdrop\b/;

/** The direction that a comment starts, if it is a marker on a line of its own. */
export function sectionOf(text: string, comment: Token): Direction | undefined {
  const [, tagged, worded] = (startsLine(text, comment) && SECTION.exec(comment.text)) || [];
  return (tagged ?? worded)?.toLowerCase() as Direction | undefined;
}

/**
 * The first comment of a way up that may be meant to start the way back. Running what follows it, and skipping that,
 * could both be wrong.
 */
export function unclearMarker(
  text: string,
  comments: readonly Token[],
  statements: readonly Statement[],
  hasWayBack: boolean,
): Token | undefined {
  const hasUpHeading = comments.some((comment) => isHeading(comment, UP_WORD));
  return comments.find((comment, index) => {
    const isForeign = FOREIGN_DOWN.test(comment.text);
    if (!isForeign && (hasWayBack || !isHeading(comment, DOWN_WORD))) return false;
    const at = statements.findIndex(({ start }) => start > comment.start);
    const [before, after] = [statements[at - 1], statements[at]];
    if (after === undefined || (at === statements.length - 1 && controlOf(after) === 'COMMIT')) return false;
    if (before === undefined) return hasUpHeading && !hasWayBack;
    const isWithinStatement = !text.slice(before.start + before.text.length, comment.start).includes(';');
    if (isWithinStatement) return false;
    if (isForeign) return true;
    // After a statement on its line, or above SQL that is commented out, it is a note: unless something is then undone.
    const next = comments[index + 1];
    const isNote =
      !startsLine(text, comment) || (next !== undefined && next.start < after.start && COMMENTED_OUT.test(next.text));
    return !isNote || UNDOES.test(after.head);
  });
}

/** Whether a comment says a direction and nothing else, however it is decorated. `-- ROLLBACK;` is a statement. */
function isHeading({ text }: Token, direction: RegExp): boolean {
  const words = (
    text
      .toLowerCase()
      .replace('roll back', 'rollback')
      .match(/\p{L}+/gu) ?? []
  ).filter((word) => !FILLER.test(word));
  return words.length > 0 && words.every((word) => direction.test(word)) && !text.includes(';');
}

function startsLine(text: string, { start }: Token): boolean {
  let at = start - 1;
  while (text[at] === ' ' || text[at] === '\t') at--;
  return at < 0 || text[at] === '\n';
}
