import { nestedCode } from './nesting.js';

/** These lead up to a statement, which gives the verb. */
const PREAMBLE = /^(?:with|explain|prepare)$/;
const VERB = /^(?:select|insert|update|delete|merge|values|table)$/;
const WRITE = /^(?:insert|update|delete|merge)$/;
/** The word after one of these is a name, even if it is spelt `update`. */
const BEFORE_NAME = /^(?:with|recursive|prepare|,|by|cycle|set|using)$/;

/** The verb that holds from an offset of the text until the next change. */
export interface VerbChange {
  readonly offset: number;
  /** The first word of the innermost statement or pair of brackets, or its verb after a preamble. Empty before any. */
  readonly verb: string;
  /** It is the verb of the whole statement or of one of its CTEs, and not a word in other brackets. */
  readonly isTopLevel: boolean;
}

/** Tells which statement each part of a text lies in. */
export function* verbChanges(text: string): Generator<VerbChange, void> {
  // One for each depth of brackets.
  const levels = [{ verb: '', isTopLevel: true }];
  let previous = '';
  for (const { item, word, depth, opens, closes } of nestedCode(text)) {
    const level = levels[depth] as (typeof levels)[number];
    if (opens) {
      const isCte = level.verb === 'with' && (previous === 'as' || previous === 'materialized');
      const inner = { verb: '', isTopLevel: level.isTopLevel && (isCte || level.verb === '') };
      levels[depth + 1] = inner;
      yield { offset: item.start, ...inner };
    } else if (closes) {
      yield { offset: item.start, ...level };
    } else if (word === ';' || givesVerb(word, previous, level.verb)) {
      level.verb = word === ';' ? '' : word;
      yield { offset: item.start, ...level };
    }
    previous = word;
  }
}

function givesVerb(word: string, previous: string, verbSoFar: string): boolean {
  return verbSoFar === '' || (PREAMBLE.test(verbSoFar) && VERB.test(word) && !BEFORE_NAME.test(previous));
}

/** Whether a statement, or one of its CTEs, is an `INSERT`, an `UPDATE`, a `DELETE` or a `MERGE`. */
export function isWrite(text: string): boolean {
  for (const { verb, isTopLevel } of verbChanges(text)) if (isTopLevel && WRITE.test(verb)) return true;
  return false;
}
