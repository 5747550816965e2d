import type { Client } from 'pg';
import { SqlweaveError, sql } from '../core/index.js';
import { controlOf, splitStatements } from '../core/internal.js';
import type { Statement } from '../core/internal.js';
import { isServerError, offsetOfPosition } from '../driver/internal.js';
import { locate } from '../migrate/internal.js';

// Runs a .sql file, which may be the output of `pg_dump`.

/** They would reach past the scratch database, or make one failure undo the rest. */
const NOT_RUN = /^(?:(?:create|drop|alter|comment on) (?:database|tablespace|subscription)|alter system)\b/;
const ABOUT_ROLES = /^(?:create|alter|drop) (?:role|user|group) (?!mapping)/;
const PRIVILEGES = /^(?:grant|revoke|alter default privileges)\b/;

const UNDEFINED_OBJECT = '42704';
const DUPLICATE_SCHEMA = '42P06';

export async function runScript(client: Client, file: string, script: string, ownsServer: boolean): Promise<void> {
  const text = withoutPsql(script);
  for (const statement of splitStatements(text)) {
    const { head } = statement;
    if (controlOf(statement) || NOT_RUN.test(head) || /^copy .*\bfrom\s+stdin\b/is.test(statement.text)) continue;
    if (!ownsServer && (ABOUT_ROLES.test(head) || (PRIVILEGES.test(head) && !/\bon\b/i.test(statement.text)))) continue;
    await run(client, statement, ownsServer).catch((cause: unknown) => {
      if (!isServerError(cause)) throw cause;
      const offset = statement.start + offsetOfPosition(statement.text, Number(cause.position ?? 1));
      const { place, shown } = locate(file, text, offset);
      const message = [
        `${place}: ${cause.message}`,
        shown,
        cause.hint ?? 'Mend the schema, or the server that it is loaded on.',
      ];
      throw new SqlweaveError('INVALID_SCHEMA', message.join('\n'), { cause });
    });
  }
}

/** A dump names the roles and the settings of the server that it came from, which this one may lack. */
async function run(client: Client, statement: Statement, ownsServer: boolean): Promise<void> {
  const { text, head } = statement;
  try {
    await client.query(text);
  } catch (error) {
    if (!isServerError(error)) throw error;
    const [, role] = /^role "(.*)" does not exist/.exec(error.message) ?? [];
    if (role !== undefined && ownsServer) {
      await client.query(sql`CREATE ROLE ${sql.id(role)}`.text);
      return run(client, statement, ownsServer);
    }
    const isHarmless =
      (role !== undefined && (PRIVILEGES.test(head) || /\sowner\s+to\s/i.test(text))) ||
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
    const isSkipped = isData || /^\\(?:restrict|unrestrict|connect|c|set|echo|encoding)\b/.test(line);
    isData = isData ? line !== '\\.' : /^COPY .* FROM stdin;\s*$/i.test(line);
    return isSkipped ? '' : line;
  });
  return lines.join('\n');
}
