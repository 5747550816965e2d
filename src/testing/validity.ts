import { MAX_PARAMETERS, excerpt, refusal, splitStatements, withCaret } from '../core/internal.js';
import { isServerError } from '../driver/internal.js';
import type { Loan, Queryable } from '../driver/internal.js';
import { SQLITE_DATABASE, inTurn, offsetOfPosition } from '../running/internal.js';
import type { Prepare, ServerError, SqliteDatabase } from '../running/internal.js';
import type { Verdict } from './compare.js';
import { section } from './messages.js';
import { readQuery } from './query.js';
import { undoing } from './session.js';

const CALLER = 'toBeValidSql()';
// With its options in parentheses, no text that follows can add ANALYZE.
const EXPLAIN = 'EXPLAIN (ANALYZE FALSE) ';
const PLANNABLE = /^(?:\( )*(?:select|with|values|table|insert|update|delete|merge)(?: |$)|^(?:\( )+\($/;
/** The characters to show on each side of a fault. */
const CONTEXT = 50;
const WRONG_VALUE_COUNT = '08P01';
/** A lost connection, an aborted transaction, a lack of resources, a lock or a time-out says nothing of the SQL. */
const NO_VERDICT = /^(?:080|25P|40|53|55P|57|58)/;

export async function beValidSql(received: unknown, target: Queryable | SqliteDatabase): Promise<Verdict> {
  const query = readQuery(received, CALLER);
  const prepare = (Object(target) as { [SQLITE_DATABASE]?: Prepare })[SQLITE_DATABASE]?.bind(target);
  const fault = await (prepare
    ? prepare(received)
    : inTurn(Object(target) as object, () => undoing(target as Queryable, CALLER, (loan) => faultIn(query, loan))));
  return {
    pass: fault === undefined,
    message: () =>
      fault === undefined
        ? section('Expected the SQL to be invalid, but the server plans it:', query)
        : `${fault}\n\n${section('The query:', query)}`,
  };
}

async function faultIn({ text, values }: { text: string; values: unknown[] }, loan: Loan): Promise<string | undefined> {
  const [statement, ...others] = splitStatements(text);
  if (statement === undefined) return 'The query holds no statement.';
  if (others.length > 0) return `The query holds ${others.length + 1} statements. Check each one alone.`;
  const isPlannable = PLANNABLE.test(statement.head);
  // EXPLAIN can't take other statements. They get too many values, so the server parses them and fails before running them.
  const probe = isPlannable
    ? { text: EXPLAIN + text, values }
    : { text, values: new Array<null>(Math.min(text.split('$').length, MAX_PARAMETERS)).fill(null) };
  try {
    // The extended protocol takes one statement only. Older `pg` can't be told to use it, so there the lexer's count
    // must hold, and the server must read strings as the lexer does.
    await loan.query('SET LOCAL standard_conforming_strings = on');
    await loan.query({ ...probe, queryMode: 'extended' });
    return undefined;
  } catch (error) {
    if (!isServerError(error) || NO_VERDICT.test(error.code)) throw error;
    if (isPlannable || error.code !== WRONG_VALUE_COUNT) return describe(error, text, isPlannable ? EXPLAIN.length : 0);
    throw refusal(
      'INVALID_QUERY',
      CALLER,
      `${excerpt(statement.text)} parses, but the server can't check such a statement without running it. Run it in withRollback().`,
    );
  }
}

function describe({ message, code, position, hint }: ServerError, text: string, prefixLength: number): string {
  const lines = [`The server refuses the SQL: ${message} (${code})`];
  if (position !== undefined)
    lines.push(withCaret(text, offsetOfPosition(text, Number(position) - prefixLength), CONTEXT, '  '));
  if (hint !== undefined) lines.push(`Hint: ${hint}`);
  return lines.join('\n');
}
