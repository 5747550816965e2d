import type TS from 'typescript';
import { basename } from 'node:path';
import { nestedCode } from '../../core/internal.js';
import { unfollowed } from '../evaluate/decide.js';
import type { Run } from '../evaluate/run.js';
import { NotFollowed } from '../evaluate/signals.js';
import { ANY_TEXT, shownCallee } from '../evaluate/stand-ins.js';

// Where the stand-ins for unknown text have ended up in a statement.

export interface MadeUp {
  readonly hasLiteral: boolean;
  /** A value with no type is in it, which might have been a fragment. */
  readonly hasVague: boolean;
  /** Why the text itself is not known, if it isn't. */
  readonly doubt: NotFollowed | undefined;
  /** The text with a NULL in place of each unknown name, unless other names may depend on one. Nothing moves. */
  readonly rest: string | undefined;
}

/** What may stand before a value. After anything else, something with no type is likelier a fragment. */
const BEFORE_VALUE = /^(?:[^a-z,)\d"']+|i?like|limit|offset|between|then|else|when|zone|to|escape|in)$/;
const CLAUSE = /^(?:select|returning|from|join|where|by|having|set|on|into|with|update)$/;

export function madeUpIn({ standIns }: Run, text: string, values: readonly unknown[]): MadeUp {
  let [hasLiteral, hasVague] = [false, false];
  let doubt: NotFollowed | undefined;
  let rest: string | undefined = text;
  const tokens = standIns.size > 0 ? [...nestedCode(text)] : [];
  tokens.forEach(({ item, depth }, index) => {
    const isParameter = item.kind === 'parameter';
    const spelt = isParameter ? String([values[Number(item.text.slice(1)) - 1]].flat()[0]) : item.text;
    const found = spelt.includes(ANY_TEXT) ? [...standIns].find(([standIn]) => spelt.includes(standIn)) : undefined;
    if (found === undefined) return;
    const { unknown, site } = found[1];
    const wordAt = (distance: number): string => tokens[index + distance]?.word ?? '';
    if (item.kind === 'string') {
      hasLiteral = true;
    } else if (!isParameter) {
      doubt ??= unfollowed(unknown, `${shownCallee(site)} at ${placeOf(site)}`);
      let first = 0;
      while (wordAt(first - 1) === '.') first -= 2;
      const start = tokens[index + first]?.item.start ?? item.start;
      const end = item.start + item.text.length;
      const clause = tokens.findLast((each, at) => at < index && each.depth <= depth && CLAUSE.test(each.word))?.word;
      // A query round this one may refer to a column by the name that it has here.
      const namesColumn =
        /^(?:select|returning)$/.test(clause ?? '') && depth > 0 && /^(?:,|from|\)|::)$/.test(wordAt(1));
      rest = namesColumn ? undefined : rest && rest.slice(0, start) + '(NULL)'.padEnd(end - start) + rest.slice(end);
    } else if (unknown.isVague) {
      hasVague = true;
      const isValue =
        BEFORE_VALUE.test(wordAt(-1)) ||
        (wordAt(-1) === ',' && depth > 0) ||
        wordAt(1) === '::' ||
        (wordAt(-1) === 'and' && wordAt(-3) === 'between');
      if (isValue) return;
      doubt ??= new NotFollowed(`${unknown.label} has no type, and may be a fragment`, unknown.provenance.owner);
      rest = undefined;
    }
  });
  return { hasLiteral, hasVague, doubt, rest };
}

function placeOf(node: TS.Node): string {
  const file = node.getSourceFile();
  return `${basename(file.fileName)}:${file.getLineAndCharacterOfPosition(node.getStart()).line + 1}`;
}
