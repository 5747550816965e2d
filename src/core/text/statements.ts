import { nestedCode } from './nesting.js';

export interface Statement {
  /** From its first token to its last, without the `;`. */
  readonly text: string;
  readonly start: number;
  /** Its first few tokens, with bare words in lower case and one space between: enough to tell its kind. */
  readonly head: string;
}

const HEAD_TOKENS = 12;
const ROUTINE = /^create (?:or replace )?(?:function|procedure) /;

/** Splits a script where the server would. Empty statements are left out. */
export function splitStatements(script: string): Statement[] {
  const statements: Statement[] = [];
  let head: string[] = [];
  let start = 0;
  let end = 0;

  let inBody = false;
  let previous = '';
  const finish = (): void => {
    if (head.length > 0) statements.push({ text: script.slice(start, end), start, head: head.join(' ') });
    head = [];
  };

  for (const { item: token, word, depth } of nestedCode(script)) {
    if (word === ';' && depth === 0 && !inBody) {
      finish();
    } else {
      if (head.length === 0) start = token.start;
      if (head.length < HEAD_TOKENS) head.push(word);
      end = token.end;
    }
    // The body of a BEGIN ATOMIC routine holds statements of its own. Its END stands where one of them would start,
    // which the END of a CASE never does.
    const startsBody: boolean =
      word === 'atomic' && previous === 'begin' && depth === 0 && !inBody && ROUTINE.test(head.join(' '));
    if (startsBody) inBody = true;
    else if (word === 'end' && previous === ';') inBody = false;
    previous = startsBody ? ';' : word;
  }
  finish();
  return statements;
}

/** The kinds of statement that steer a transaction. `SAVEPOINT` also stands for `RELEASE` and `ROLLBACK TO`. */
export type Control = 'BEGIN' | 'COMMIT' | 'ROLLBACK' | 'SAVEPOINT' | 'PREPARE' | 'SET';

/** The first pattern that fits a statement's head gives its kind. */
const CONTROLS: readonly (readonly [RegExp, Control])[] = [
  [/^(?:savepoint|release|rollback (?:work |transaction )?to) /, 'SAVEPOINT'],
  [/^(?:prepare transaction (?!as |\()|commit prepared |rollback prepared )/, 'PREPARE'],
  [/^(?:begin|start transaction)(?: |$)/, 'BEGIN'],
  [/^set transaction (?!snapshot)/, 'SET'],
  [/^(?:commit|end)(?: |$)/, 'COMMIT'],
  [/^(?:rollback|abort)(?: |$)/, 'ROLLBACK'],
];

export function controlOf({ head }: Statement): Control | undefined {
  return CONTROLS.find(([pattern]) => pattern.test(head))?.[1];
}
