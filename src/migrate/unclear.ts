import { controlOf } from '../core/internal.js';
import type { Statement, Token } from '../core/internal.js';
import { startsLine } from './markers.js';

// A comment may be meant as a marker without being one. To run what follows it, and to skip that, could both be wrong.

/** The markers of tools that aren't read here, and those that are, out of place. */
const FOREIGN_DOWN =
  /^--[\s-]*(?:(?:migrate:\s*|\+\w+\s+|!|\/\/\s*@)(?:downs?|undo)\b|down\s+migration|down[\s:-]*$|create above)/i;
/** node-pg-migrate takes any line that starts so. */
const FOREIGN_UP = /^--[\s-]*up\s+migration/i;
const UP_WORD = /^(?:ups?|upgrade|forward)$/;
const DOWN_WORD = /^(?:downs?|downgrade|undo|revert|reverse|rollback)$/;
/** What a heading may hold beside its direction. A comment with any other word is a sentence. */
const FILLER =
  /^(?:migrate|migrations?|goose|sql|script|section|part|steps?|statements|begin|start|of|the|to|name|below)$/;
const COMMENTED_OUT = /^--\s*(?:drop|alter|delete|update|insert|create|truncate|revoke|grant)\b/i;
const OBJECT = String.raw`(?:table|index|view|type|function|sequence|schema|trigger|policy|column|constraint)\s+(?:concurrently\s+)?(?:if\s+(?:not\s+)?exists\s+)?([\w."]+)`;
const MAKES = new RegExp(String.raw`\b(?:create|add)\s+(?:or\s+replace\s+|unique\s+|materialized\s+)?${OBJECT}`, 'gi');
const DROPS = new RegExp(String.raw`\bdrop\s+(?:materialized\s+)?${OBJECT}`, 'gi');

/** The first comment of a way up that may be meant to start the way back. */
export function unclearDown(
  text: string,
  comments: readonly Token[],
  statements: readonly Statement[],
  hasWayBack: boolean,
): Token | undefined {
  const upHeading = comments.findLast(saysUp);
  return comments.find((comment, index) => {
    const isForeign = FOREIGN_DOWN.test(comment.text);
    const isHeading = says(DOWN_WORD, comment.text);
    const isLabelled = says(DOWN_WORD, comment.text.split(/[:(]/, 1)[0] as string);
    if (!isForeign && (hasWayBack || !(isHeading || isLabelled))) return false;

    const at = statements.findIndex(({ start }) => start > comment.start);
    const after = statements[at];
    if (after === undefined || (at === statements.length - 1 && controlOf(after) === 'COMMIT')) return false;
    const earlier = statements.slice(0, at);
    const before = earlier.at(-1);
    if (before && !text.slice(before.start + before.text.length, comment.start).includes(';')) return false;
    if (before && isForeign) return true;

    const below = comments.slice(index + 1).filter(({ start }) => start < after.start);
    if (earlier.every(({ head }) => /^(?:begin|start|set)\b/.test(head))) {
      // At the top it is a title, unless the way up follows, or has been left empty.
      if (upHeading === undefined || hasWayBack) return false;
      return (
        upHeading.start > after.start || ((isHeading || isForeign) && !below.some((each) => /\p{L}/u.test(each.text)))
      );
    }
    const isNote = !isHeading || !startsLine(text, comment) || below.some((each) => COMMENTED_OUT.test(each.text));
    return !isNote || dropsWhatWasMade(after, earlier);
  });
}

export function saysUp({ text }: Token): boolean {
  return FOREIGN_UP.test(text) || says(UP_WORD, text);
}

/** Whether text says a direction and nothing else, however it is decorated. `-- ROLLBACK;` is a statement. */
function says(direction: RegExp, text: string): boolean {
  const words =
    text
      .toLowerCase()
      .replace('roll back', 'rollback')
      .match(/\p{L}+/gu) ?? [];
  const telling = words.filter((word) => !FILLER.test(word));
  return telling.length > 0 && telling.every((word) => direction.test(word)) && !text.includes(';');
}

function dropsWhatWasMade(statement: Statement, earlier: readonly Statement[]): boolean {
  const namesIn = ({ text }: Statement, pattern: RegExp): string[] =>
    [...text.matchAll(pattern)].map(([, name = '']) => name.replaceAll('"', '').toLowerCase());
  const made = new Set(earlier.flatMap((each) => namesIn(each, MAKES)));
  return namesIn(statement, DROPS).some((name) => made.has(name));
}
