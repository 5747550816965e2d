import { SqlweaveError } from '../core/index.js';
import { refusal } from '../core/internal.js';
import { QueryError } from '../running/internal.js';

export function unsupported(what: string, remedy = "Write SQLite's own SQL for it in a template."): SqlweaveError {
  return refusal('UNSUPPORTED', what, `SQLite has nothing with the same meaning. ${remedy}`);
}

/** PostgreSQL's code for each of SQLite's messages. Its own codes are coarser, and each driver spells them its own way. */
const SQLSTATES: readonly (readonly [RegExp, string])[] = [
  [/^UNIQUE constraint failed: (?:index '(?<constraint>.*)'$|(?<table>[^.]+)\.)/, '23505'],
  [/^NOT NULL constraint failed: (?<table>[^.]+)\.(?<column>.*)/, '23502'],
  [/^FOREIGN KEY constraint failed/, '23503'],
  [/^CHECK constraint failed: too long for /, '22001'],
  [/^CHECK constraint failed: out of range for |^integer overflow/, '22003'],
  [/^CHECK constraint failed: not a value of |^cannot store |^datatype mismatch|^malformed JSON/, '22P02'],
  [/^CHECK constraint failed: (?<constraint>.*)/s, '23514'],
  [/^division by zero/, '22012'],
  [/^database (?:table |schema )?is locked/, '55P03'],
  [/^database or disk is full/, '53100'],
  [/^attempt to write a readonly database/, '25006'],
  [/^cannot start a transaction within/, '25001'],
  [/^no such table/, '42P01'],
  [/^no such column|has no column named/, '42703'],
  [/^no such function|^wrong number of arguments/, '42883'],
  [/^ambiguous column/, '42702'],
  [/already exists$/, '42P07'],
  [/syntax error$|^unrecognized token|^incomplete input/, '42601'],
  [/^disk I\/O error/, '58030'],
  [/^database disk image is malformed|^file is not a database/, 'XX001'],
];

const TRIGGER_RAISED = 1811;

/** What this entry throws for a driver's error. */
export function errorOf(error: unknown, text: string): SqlweaveError {
  if (error instanceof SqlweaveError) return error;
  const { message = '', code, errcode } = Object(error) as { message?: string; code?: unknown; errcode?: unknown };
  if (String(code).endsWith('_TRIGGER') || errcode === TRIGGER_RAISED) {
    // SQLite enforces ON DELETE RESTRICT with a trigger.
    if (!message.startsWith('FOREIGN KEY')) return new QueryError({ code: 'P0001', message }, text, error);
  }
  if (/^Cannot add a |after drop column/i.test(message))
    return unsupported(`Altering this table (${message})`, 'Make a new table, and copy the rows.');
  const [pattern, sqlstate = '42000'] = SQLSTATES.find(([each]) => each.test(message)) ?? [];
  if (pattern || /SQLITE/.test(String(code)))
    return new QueryError({ ...pattern?.exec(message)?.groups, code: sqlstate, message }, text, error);
  return new SqlweaveError('DRIVER_ERROR', `The SQLite driver failed: ${message}. See the error's cause.`, {
    cause: error,
  });
}
