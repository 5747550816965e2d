import type { Client } from 'pg';
import { SqlweaveError, sql } from '../core/index.js';
import { controlOf, splitStatements } from '../core/internal.js';
import type { Statement } from '../core/internal.js';
import { isServerError } from '../driver/internal.js';
import { locate } from '../migrate/internal.js';
import { offsetOfPosition } from '../running/internal.js';

// Runs a .sql file, which may be the output of `pg_dump`.

/** They would reach past the scratch database, or name what only the server of the dump has. */
const NOT_RUN = [
  /^(?:create|drop|alter) (?:database|tablespace|subscription)\b/,
  /^(?:comment|security label(?: for \S+)?) on (?:database|tablespace|subscription|role)\b/,
  /^(?:grant|revoke) .*\bon (?:database|tablespace|parameter)\b(?! (?:to |from |[.,]))/,
  /^(?:alter system|alter (?:role|user) .* in database|(?:drop|reassign) owned)\b/,
  /^set (?:session authorization|default_tablespace)\b/,
];
const ABOUT_ROLES = /^(?:create|alter|drop) (?:role|user|group) (?!mapping)/;
const PRIVILEGES = /^(?:grant|revoke|alter default privileges)\b/;
/** `pg_dump --clean` starts by dropping what a new database never had. */
const DROPS = /^drop\b/;
/** After the first `CREATE TABLE`, one of these that finds nothing is a slip. */
const DROPS_PART = /^alter table .* drop\b/;

const UNDEFINED_OBJECT = '42704';
const DUPLICATE_SCHEMA = '42P06';
const NOT_PERMITTED = '42501';
/** No such schema, table, function or other object. */
const NOT_THERE = new Set(['3F000', '42P01', '42883', UNDEFINED_OBJECT]);
export const NO_SUCH_ROLE = /\brole "(.*)" does not exist/;

export interface Loading {
  /** The database is the server's only one, so roles may be made too. */
  readonly ownsServer: boolean;
  /** A grant to a role that the server lacks is an error, and is not passed over. */
  readonly needsGrants?: boolean;
}

export async function runScript(client: Client, file: string, script: string, loading: Loading): Promise<void> {
  const { ownsServer } = loading;
  const text = withoutPsql(script);
  let hasTables = false;
  for (const statement of splitStatements(text)) {
    const { head } = statement;
    hasTables ||= /^create (?:unlogged )?table\b/.test(head);
    // In a transaction, a harmless failure would undo the rest.
    if (controlOf(statement) || NOT_RUN.some((each) => each.test(head))) continue;
    if (/^copy\s.*\bfrom\s+stdin\b/is.test(statement.text)) continue;
    if (!ownsServer && (ABOUT_ROLES.test(head) || (PRIVILEGES.test(head) && !/\bon\b/i.test(statement.text)))) continue;
    await run(client, statement, loading).catch((cause: unknown) => {
      if (!isServerError(cause)) throw cause;
      if (NOT_THERE.has(cause.code) && (DROPS.test(head) || (!hasTables && DROPS_PART.test(head)))) return;
      const offset = statement.start + offsetOfPosition(statement.text, Number(cause.position ?? 1));
      const { place, shown } = locate(file, text, offset);
      // For a quote that is never closed, the server repeats all the rest of the file.
      const problem = cause.message.replace(/(?<=^.{300}).+/s, '…');
      const message = [`${place}: ${problem}`, shown, cause.hint ?? remedyFor(cause.message)];
      throw new SqlweaveError('INVALID_SCHEMA', message.join('\n'), { cause });
    });
  }
}

function remedyFor(message: string): string {
  if (NO_SUCH_ROLE.test(message))
    return 'Roles belong to the whole server, so a .sql file makes none there. Create it on the server first.';
  if (message.endsWith('"\\"'))
    return 'Only psql runs its own commands, such as \\i. Put all of the schema in this file.';
  if (message.includes('\u00a0')) return 'That text has a no-break space. Type a plain one.';
  return 'Mend the schema, or the server that it is loaded on.';
}

/** A dump names the roles and the settings of the server that it came from, which this one may lack. */
async function run(client: Client, statement: Statement, loading: Loading): Promise<void> {
  const { text, head } = statement;
  try {
    await client.query(text);
  } catch (error) {
    if (!isServerError(error)) throw error;
    const [, role] = NO_SUCH_ROLE.exec(error.message) ?? [];
    if (role !== undefined && loading.ownsServer) {
      await client.query(sql`CREATE ROLE ${sql.id(role)}`.text);
      return run(client, statement, loading);
    }
    const isAboutAccess = PRIVILEGES.test(head) || /^alter\s.*\sowner\s+to\s/is.test(text);
    const isHarmless =
      (role !== undefined && isAboutAccess && !(loading.needsGrants && PRIVILEGES.test(head))) ||
      (error.code === NOT_PERMITTED && (isAboutAccess || head.startsWith('comment on '))) ||
      (error.code === UNDEFINED_OBJECT && head.startsWith('set ')) ||
      (error.code === DUPLICATE_SCHEMA && head === 'create schema public') ||
      (ABOUT_ROLES.test(head) && /already exists/.test(error.message));
    if (!isHarmless) throw error;
  }
}

/** Blanks out psql's own commands and the rows of a `COPY`, and keeps the lines where they are. */
function withoutPsql(script: string): string {
  let isData = false;
  const lines = script.split('\n').map((line) => {
    const isSkipped = isData || /^\s*\\(?:restrict|unrestrict|connect|c|set|echo|encoding)\b/.test(line);
    isData = isData ? line.trim() !== '\\.' : /^\s*COPY\s.*\sFROM\s+stdin\b.*;\s*$/i.test(line);
    return isSkipped ? '' : line;
  });
  return lines.join('\n');
}
