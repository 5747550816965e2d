import { controlOf, nextToken, spelling, splitStatements } from '../core/internal.js';
import type { Statement, Token } from '../core/internal.js';
import { badMigration, locate } from './errors.js';
import { GOOSE_ENVSUB, GOOSE_NO_TRANSACTION, NO_TRANSACTION, SKIPS_WHAT_PRECEDES, sectionOf } from './markers.js';
import type { Direction } from './markers.js';
import { saysUp, unclearDown } from './unclear.js';

/** A SQL file, and what its folder says of it. */
export interface SqlFile {
  readonly file: string;
  readonly text: string;
  /** The direction of the text before any marker. */
  readonly own: Direction;
  readonly hasDownFile?: boolean;
  readonly forbidsTransaction?: boolean;
}

/** One direction of a SQL file, ready to run. */
export interface Script {
  readonly file: string;
  /** The whole file, in which each statement has its `start`. */
  readonly text: string;
  readonly statements: readonly Statement[];
  readonly inTransaction: boolean;
  /** Where the tool that the file was written for would do something else. */
  readonly warnings: readonly string[];
}

const REFUSED: readonly (readonly [RegExp, string])[] = [
  [/^discard all/, "DISCARD ALL would release the runner's lock. Remove it: settings are reset after each file."],
  [
    /^set (?:local |session )?(?:client_encoding (?:=|to)|names) (?!'?(?:utf-?8|unicode|default)\b)/i,
    'files are sent as UTF-8, so another encoding would garble their text. Remove this.',
  ],
];
/** The heads of statements that the server refuses in a transaction. */
const NEEDS_NO_TRANSACTION =
  /^(?:(?:create (?:unique )?|drop )index concurrently|(?:reindex|alter table) .*\bconcurrently|reindex (?:schema|database|system)|vacuum|alter system|(?:create|drop) (?:database|tablespace))\b/;
/** It looks like a space or like nothing, and the server takes it for a letter. */
const FALSE_SPACE = /[\p{Z}\u0085\u200B\u2060\uFEFF]/u;

/** The part of a file that runs in one direction. */
export function readScript(source: SqlFile, direction: Direction): Script {
  const { file, text } = source;
  const scanned = scan(source, direction);
  const { kept, markers, allowsTransaction } = scanned;
  const statements = splitStatements(kept);
  for (const { head, start } of statements) {
    const [, problem] = REFUSED.find(([pattern]) => pattern.test(head)) ?? [];
    if (problem) throw refuse(file, text, start, problem);
  }
  if (direction === 'up') refuseUnclear(source, scanned, statements);
  refuseVariables(file, text, statements);

  const standsAlone = statements.length === 1 && statements.every(({ head }) => NEEDS_NO_TRANSACTION.test(head));
  const inTransaction = allowsTransaction && !standsAlone;
  return {
    file,
    text,
    inTransaction,
    statements: inTransaction ? withoutOwnTransaction(file, text, statements) : statements,
    warnings: warningsOf(source, statements, markers.get('up')),
  };
}

interface Scanned {
  /** The text with all that doesn't run blanked, so that offsets stay those of the file. */
  readonly kept: string;
  readonly comments: readonly Token[];
  readonly markers: ReadonlyMap<Direction, Token>;
  readonly allowsTransaction: boolean;
}

function scan({ file, text, own, forbidsTransaction }: SqlFile, direction: Direction): Scanned {
  const comments: Token[] = [];
  const markers = new Map<Direction, Token>();
  let section: Direction | undefined;
  let allowsTransaction = !forbidsTransaction;
  let previous = '';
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
      const next = sectionOf(text, token);
      if (next && markers.has(next)) throw refuse(file, text, token.start, `${next} is marked twice. Keep one marker.`);
      if (next) markers.set(next, token);
      advance(token.start, runs());
      section = next ?? section;
      comments.push(token);
      if (
        GOOSE_NO_TRANSACTION.test(token.text) ||
        (NO_TRANSACTION.test(token.text) && (section ?? direction) === direction)
      )
        allowsTransaction = false;
    } else if (runs()) {
      checkToken(file, text, token, previous);
      previous = spelling(token);
    }
  }
  advance(text.length, runs());
  return { kept, comments, markers, allowsTransaction };
}

function checkToken(file: string, text: string, token: Token, previous: string): void {
  // The data that follows is no SQL, so it is refused before it is read.
  if (previous === 'from' && spelling(token) === 'stdin')
    throw refuse(file, text, token.start, 'COPY FROM STDIN needs psql. Use INSERT, as pg_dump --inserts does.');
  const space = (token.kind === 'word' || token.kind === 'number') && FALSE_SPACE.exec(token.text);
  if (space) {
    const code = space[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
    const problem = `this is a no-break or other special space (U+${code}), which the server reads as part of a name. Type a plain space, or put the name in double quotes.`;
    throw refuse(file, text, token.start + space.index, problem);
  }
}

function refuseUnclear(
  { file, text, hasDownFile }: SqlFile,
  { kept, comments, markers }: Scanned,
  statements: readonly Statement[],
): void {
  const isKept = ({ start }: Token): boolean => kept[start] !== ' ';
  const unclear = ({ start }: Token, way: string, marker: Direction): Error =>
    refuse(
      file,
      text,
      start,
      `this may start the way ${way}. If it does, write -- migrate:${marker} on a line of its own; if not, reword it.`,
    );
  const down = unclearDown(text, comments.filter(isKept), statements, markers.has('down') || hasDownFile === true);
  if (down) throw unclear(down, 'back', 'down');
  const up = statements.length === 0 && !markers.has('up') && comments.find((each) => !isKept(each) && saysUp(each));
  if (up) throw unclear(up, 'up', 'up');
}

function refuseVariables(file: string, text: string, statements: readonly Statement[]): void {
  for (const region of text.matchAll(GOOSE_ENVSUB)) {
    const offset = [...region[0].matchAll(/\$[{a-z_]/gi)]
      .map(({ index }) => region.index + index)
      .find((at) => statements.some((each) => at >= each.start && at < each.start + each.text.length));
    const problem =
      'under +goose ENVSUB ON, goose puts an environment variable here. Write its value, or use a .js migration; to keep the text as it is, remove that comment.';
    if (offset !== undefined) throw refuse(file, text, offset, problem);
  }
}

function warningsOf({ file, text }: SqlFile, statements: readonly Statement[], upMarker: Token | undefined): string[] {
  const warnings: string[] = [];
  const warn = (offset: number, problem: string): unknown =>
    warnings.push(`${locate(file, text, offset).place}: ${problem}`);
  const [first] = statements;
  if (first && upMarker && first.start < upMarker.start && SKIPS_WHAT_PRECEDES.test(upMarker.text))
    warn(
      first.start,
      'this stands above the up marker. It runs here, though sql-migrate and node-pg-migrate skip it. Move or remove it.',
    );
  const placeholder = /^V[\d_]+__/.test(file) && statements.find((each) => /\$\{[\w.:-]+\}/.test(each.text));
  if (placeholder)
    warn(
      placeholder.start + placeholder.text.indexOf('${'),
      'Flyway would fill in this placeholder, and here it is sent as written. Write its value.',
    );
  return warnings;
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

function refuse(file: string, text: string, offset: number, problem: string): Error {
  const { place, shown } = locate(file, text, offset);
  return badMigration(place, `${problem}\n${shown}`);
}
