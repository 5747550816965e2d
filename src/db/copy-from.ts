import { sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { excerpt, kindOf, refusal } from '../core/internal.js';
import { CopyIn, SourceFailure } from '../driver/internal.js';
import type { CancelOptions, Chunks, Exchange } from '../driver/internal.js';
import { QueryError } from '../running/internal.js';
import type { Connection, Execution } from './connection.js';
import { outsideCurrent } from './context.js';
import { listOfNames, namesOf } from './copy-columns.js';
import { readHeader } from './copy-header.js';
import { formatClause } from './copy-options.js';
import { bytesOf, trimmed, withoutMark } from './copy-source.js';
import type { Bytes } from './copy-source.js';
import type { Deadline } from './deadline.js';
import { Job } from './jobs.js';
import { withLease } from './lease.js';
import type { Lessor } from './lease.js';
import type { CopyOptions } from './types.js';

const PLACE = 'copyFrom()';

/** PGlite takes the statement, and then waits for ever. */
export const IS_PGLITE = "pg_catalog.version() ~ 'PGlite|emscripten'";

const LOOK_UP = `SELECT attname, ${IS_PGLITE} AS "isPglite" FROM (SELECT $1::pg_catalog.regclass AS id) AS target
  LEFT JOIN pg_catalog.pg_attribute ON attrelid = id AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum`;

/** A member of a `tx` that only this package uses. */
export const RAW_COPY = Symbol.for('sqlweave.rawCopy');
export type RawCopy = (text: string, bytes: Chunks, limits: CancelOptions) => Promise<number>;

/** Sends bytes that are ready for the server. It is one statement, so it stores all or nothing. */
export async function sendCopy(
  connection: Connection,
  text: string,
  bytes: Chunks,
  { label, deadline }: Pick<Execution, 'label' | 'deadline'>,
): Promise<number> {
  const copy = new CopyIn();
  deadline?.whenPassed(() => copy.abandon());
  try {
    const exchange: Exchange = (client) => copy.run(client, text, bytes);
    const statement = { text, values: [], source: {}, exchange };
    return (await connection.execute(statement, { prepare: false, label, deadline, discardRows: true })).rowCount ?? 0;
  } catch (error) {
    const { cause } = error as Error;
    throw cause instanceof SourceFailure ? cause.thrown : error;
  }
}

export function requireCopy({ loan }: Connection, place: string): void {
  if (!loan.isWired)
    throw refusal(
      'INVALID_VALUE',
      place,
      'COPY needs a connection of pg itself, and this is a stand-in. Pass a pg.Pool or a client.',
    );
}

/** A transaction of its own lets a lost connection say for sure that nothing was stored. */
export async function copyFrom(
  lessor: Lessor,
  table: unknown,
  chunks: AsyncIterable<unknown>,
  options: CopyOptions,
  deadline: Deadline | undefined,
): Promise<number> {
  const name = nameOf(table);
  const { label, format, encoding, onProgress } = options;
  formatClause(options, PLACE);
  const isText = format !== 'binary' && /^(?:utf-?8|unicode)$/i.test(encoding ?? 'utf8');
  const bytes = bytesOf(chunks, isText ? undefined : refuseText);
  const job = new Job();
  // The source may use `db`, as it runs outside our transaction.
  const aside = <Result>(run: () => Result): Promise<Awaited<Result>> => outsideCurrent(() => job.step(run));
  const waitFor = <Result>(work: Promise<Result>): Promise<Result> =>
    deadline?.wait(work, () => {}, `COPY ${name}`) ?? work;

  async function* paced(): Bytes {
    let count = 0;
    for (let next = await aside(() => bytes.next()); !next.done; next = await aside(() => bytes.next())) {
      count += next.value.length;
      yield next.value;
      if (onProgress) await aside(() => onProgress(count));
    }
  }

  const load = (tx: Lessor): Promise<number> =>
    withLease(tx, `COPY ${name}`, undefined, async ({ connection, queue }) => {
      requireCopy(connection, PLACE);
      queue?.whenWanted(refuseSharing);
      const { rows } = await connection.command(LOOK_UP, deadline, [name]);
      if (rows[0]?.isPglite === 't')
        throw refusal(
          'INVALID_VALUE',
          PLACE,
          "PGlite can't take a COPY over a connection. Use insertMany(), or a server.",
        );
      const columns = rows.flatMap(({ attname }) => (attname as string | null) ?? []);
      const { text, data, skipped } = await waitFor(prepare(name, paced(), columns, options));
      return await sendCopy(connection, text, data, { label, deadline }).catch((error: Error) =>
        Promise.reject(located(error, skipped)),
      );
    });
  return await job.step(() => lessor.transact(load, { label }, { text: `COPY ${name}`, deadline, isUndone: false }));
}

/** `skipped` lines come before those that the server gets. */
async function prepare(
  table: string,
  source: Bytes,
  columns: readonly string[],
  options: CopyOptions,
): Promise<{ text: string; data: Bytes; skipped: number }> {
  const allowed = namesOf(options.columns);
  const statement = (names: readonly string[] | undefined, format: CopyOptions, more?: string[]): string =>
    `COPY ${table} ${names ? `(${listOfNames(names)}) ` : ''}FROM STDIN ${formatClause(format, PLACE, more)}`;
  if (options.format === 'binary') return { text: statement(allowed, options), data: source, skipped: 0 };

  const { bytes, isUtf8 } = await withoutMark(source);
  const format = { ...options, header: false, ...(isUtf8 && { encoding: 'UTF8' }) };
  const isCsv = options.format !== 'text';
  // Where NULL has a mark, a blank line is how a single column writes an empty text.
  const hasBlankRows = ({ length }: readonly string[]): boolean => length === 1 && (!isCsv || Boolean(options.null));
  if (!options.header) {
    const data = trimmed(bytes, { isCsv, delimiter: undefined, hasBlankRows: hasBlankRows(allowed ?? columns) });
    return { text: statement(allowed, format), data, skipped: 0 };
  }
  const { delimiter, rows, lines, quotesAll, columns: named } = await readHeader(bytes, allowed ?? columns, format);
  const ending = {
    isCsv,
    delimiter: isCsv && !options.null ? delimiter : undefined,
    hasBlankRows: hasBlankRows(named),
  };
  const more = quotesAll && isCsv && options.null === undefined ? [`FORCE_NULL (${listOfNames(named)})`] : [];
  return { text: statement(named, { ...format, delimiter }, more), data: trimmed(rows, ending), skipped: lines };
}

function nameOf(table: unknown): string {
  if (typeof table === 'string') return sql.id(...(table.split('.') as [string])).text;
  const name = typeof table === 'object' && table !== null ? sql`${table as Fragment}` : undefined;
  if (name?.values.length === 0) return name.text;
  throw refusal(
    'INVALID_VALUE',
    PLACE,
    `its table is ${kindOf(table)}. Pass a name, a fragment of one, or a declared table.`,
  );
}

const REMEDIES: Readonly<Record<string, string>> = {
  '22021': " Save the file as UTF-8, or name its `encoding`, such as 'WIN1252'.",
  '22P04': ' Check the delimiter, the quotes and the line ends there.',
};

/** The server counts lines from where its data starts, and says so only in the error's context. */
function located(error: Error, skipped: number): Error {
  if (!(error instanceof QueryError) || error.code === '57014') return error;
  const { where = '' } = (error.cause ?? {}) as { where?: string };
  const [, line, column = error.column] =
    /^COPY .*?, line (\d+)(?:, column (.*?)(?:: (?:"|null input)|$))?/m.exec(where) ?? [];
  if (line === undefined) return error;
  const place = `Line ${Number(line) + skipped}${column ? `, column ${excerpt(column)},` : ''} of ${PLACE}`;
  const message = `${place}: ${error.message}.${REMEDIES[error.code] ?? ''}`;
  return new QueryError(
    { ...(error.cause as object), code: error.code, message, ...(column && { column }) },
    error.text,
    error.cause,
  );
}

function refuseText(): Error {
  return refusal(
    'INVALID_VALUE',
    PLACE,
    "its source gave text, but the format or the `encoding` is for bytes. Pass the file's bytes.",
  );
}

function refuseSharing(): never {
  const problem =
    'its source or its onProgress uses the connection that the COPY holds, and would wait for ever. Read through another connection, or collect the data first.';
  throw refusal('INVALID_QUERY', PLACE, problem);
}
