import { controlOf, nextToken, spelling, splitStatements } from '../core/internal.js';
import type { Statement, Token } from '../core/internal.js';
import { badMigration, locate } from './errors.js';

export type Direction = 'up' | 'down';

/** One direction of a SQL file, ready to run. */
export interface Script {
  readonly file: string;
  /** The whole file, in which each statement has its `start`. */
  readonly text: string;
  readonly statements: readonly Statement[];
  readonly inTransaction: boolean;
}

/** As dbmate, goose, sql-migrate and node-pg-migrate mark a direction. */
const SECTION = /^--[\s-]*(?:(?:migrate:\s*|\+goose\s+|\+migrate\s+)(up|down)\b|(up|down)\s+migration[\s:-]*$)/i;
/** What may be meant to start the way back. Running what follows, and skipping it, could both be wrong. */
const UNCLEAR_DOWN =
  /^--[\s-]*(?:(?:migrate:\s*|\+\w+\s+|!|\/\/\s*@)(?:downs?|undo)\b|down\s+migration\b|down[\s:-]*$|create above)/i;
/** Our marker and that of postgres-migrations; then those of dbmate and sql-migrate, which follow a direction. */
const NO_TRANSACTION =
  /^--\s*(?:no-transaction\s*$|postgres-migrations\s+disable-transaction|(?:migrate:|\+migrate\s+)(?:up|down)\s.*(?:transaction:false|notransaction))/i;
/** It holds for both directions, wherever it stands. */
const GOOSE_NO_TRANSACTION = /^--\s*\+goose\s+no\s+transaction/i;

const REFUSED: readonly (readonly [RegExp, string])[] = [
  [/^discard all/, "DISCARD ALL would release the runner's lock. Remove it: settings are reset after each file."],
  [
    /^set (?:local |session )?(?:client_encoding (?:=|to)|names) (?!'?(?:utf-?8|unicode|default)\b)/i,
    'files are sent as UTF-8, so another encoding would garble their text. Remove this.',
  ],
];

/** The part of a file that runs in one direction. `own` is the direction of the text before any marker. */
export function readScript(file: string, text: string, direction: Direction, own: Direction): Script {
  let section: Direction | undefined;
  const marked = new Set<Direction>();
  let unclear: Token | undefined;
  let previous = '';
  let inTransaction = true;
  // The text with all that doesn't run blanked, so that offsets stay those of the file.
  let kept = '';
  const advance = (to: number, keeps: boolean): void => {
    kept += keeps ? text.slice(kept.length, to) : ' '.repeat(to - kept.length);
  };
  const runs = (): boolean => (section ?? own) === direction;

  for (let token = nextToken(text, 0); token; token = nextToken(text, Math.max(token.end, kept.length))) {
    if (token.unclosed) throw refuse(file, text, token.start, 'this quote or comment is never closed. Close it.');
    if (token.text === '\\') {
      const [line = ''] = text.slice(token.start, token.start + 500).split('\n', 1);
      if (runs() && !/^\\(?:un)?restrict\b/.test(line)) {
        throw refuse(
          file,
          text,
          token.start,
          'this is a command of psql, which the server does not know. Remove it; for data, use INSERT.',
        );
      }
      advance(token.start, runs());
      advance(token.start + line.length, false);
    } else if (token.kind === 'comment') {
      const [, tagged, worded] = (startsLine(text, token) && SECTION.exec(token.text)) || [];
      const next = (tagged ?? worded)?.toLowerCase() as Direction | undefined;
      if (next && marked.size === marked.add(next).size)
        throw refuse(file, text, token.start, `${next} is marked twice. Keep one marker.`);
      advance(token.start, runs());
      section = next ?? section;
      if (next) unclear = undefined;
      else if (direction === 'up' && previous !== '' && runs() && UNCLEAR_DOWN.test(token.text)) unclear ??= token;
      if (
        GOOSE_NO_TRANSACTION.test(token.text) ||
        (NO_TRANSACTION.test(token.text) && (section ?? direction) === direction)
      )
        inTransaction = false;
    } else if (runs()) {
      if (unclear)
        throw refuse(
          file,
          text,
          unclear.start,
          'this may start the way back. Write -- migrate:down on a line of its own, or reword it.',
        );
      // The data that follows is no SQL, so it is refused before it is read.
      if (previous === 'from' && spelling(token) === 'stdin')
        throw refuse(file, text, token.start, 'COPY FROM STDIN needs psql. Use INSERT, as pg_dump --inserts does.');
      previous = spelling(token);
    }
  }
  advance(text.length, runs());

  const statements = splitStatements(kept);
  for (const { head, start } of statements) {
    const [, problem] = REFUSED.find(([pattern]) => pattern.test(head)) ?? [];
    if (problem) throw refuse(file, text, start, problem);
  }
  return {
    file,
    text,
    inTransaction,
    statements: inTransaction ? withoutOwnTransaction(file, text, statements) : statements,
  };
}

/**
 * Drops a `BEGIN` and a `COMMIT` round the whole file, as the runner has its own. It refuses any other, with which the
 * file could be committed without its row in the history.
 */
function withoutOwnTransaction(file: string, text: string, statements: readonly Statement[]): Statement[] {
  const [first, last] = [statements[0], statements.at(-1)];
  const isWrapped = first && last && controlOf(first) === 'BEGIN' && controlOf(last) === 'COMMIT';
  const inner = isWrapped ? statements.slice(1, -1) : [...statements];
  const stray = inner.find((statement) => /^(?:BEGIN|COMMIT|ROLLBACK|PREPARE)$/.test(controlOf(statement) ?? ''));
  if (stray) {
    throw refuse(
      file,
      text,
      stray.start,
      'the file already runs in a transaction. Remove this, or add the comment line -- no-transaction.',
    );
  }
  const modes = isWrapped ? first.head.replace(/^(?:begin|start)(?: work| transaction)? ?/, '') : '';
  return first && modes ? [{ ...first, text: `SET TRANSACTION ${modes}` }, ...inner] : inner;
}

function startsLine(text: string, { start }: Token): boolean {
  let at = start - 1;
  while (text[at] === ' ' || text[at] === '\t') at--;
  return at < 0 || text[at] === '\n';
}

function refuse(file: string, text: string, offset: number, problem: string): Error {
  const { place, shown } = locate(file, text, offset);
  return badMigration(place, `${problem}\n${shown}`);
}
