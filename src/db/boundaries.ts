import { SqlweaveError } from '../core/index.js';
import { refusal } from '../core/internal.js';
import { IN_FAILED_TRANSACTION, connectionFailed, uniqueName } from '../driver/internal.js';
import type { Connection } from './connection.js';
import type { TransactionOptions } from './types.js';

/** How an open transaction or savepoint ends. */
export interface Boundary {
  commit(): Promise<void>;
  /** Never throws: the error that led here matters more, and a connection that can't roll back is given up. */
  rollBack(): Promise<void>;
}

/** Starts a transaction, or a savepoint if one is open. */
export async function begin(connection: Connection, options: TransactionOptions, isNested: boolean): Promise<Boundary> {
  if (isNested && (options.isolation !== undefined || options.retries)) {
    throw refusal(
      'INVALID_VALUE',
      'transaction()',
      'inside another it is a savepoint, which has no `isolation` or `retries`. Pass them to the outer one.',
    );
  }
  const settings = Object.entries(options.settings ?? {}).map(([name, value]): Setting => [name, String(value)]);
  // A savepoint's settings would outlive it, so the earlier ones are put back.
  const earlier = isNested ? await currentSettings(connection, settings) : [];
  const boundary = await (isNested ? savepoint(connection, earlier) : transaction(connection, options));
  try {
    if (isNested && options.readOnly) await connection.command('SET TRANSACTION READ ONLY');
    await apply(connection, settings);
    return boundary;
  } catch (error) {
    await boundary.rollBack();
    throw error;
  }
}

async function transaction(connection: Connection, { isolation, readOnly }: TransactionOptions): Promise<Boundary> {
  await connection.command(
    `BEGIN${isolation ? ` ISOLATION LEVEL ${isolation.toUpperCase()}` : ''}${readOnly ? ' READ ONLY' : ''}`,
  );
  connection.inTransaction = true;
  connection.abortedBy = undefined;
  const rollBack = async (): Promise<void> => {
    await undo(connection, 'ROLLBACK');
    connection.inTransaction = false;
  };
  return {
    async commit() {
      if (connection.loan.failure !== undefined) {
        await rollBack();
        throw connectionFailed(connection.loan.failure);
      }
      const { abortedBy } = connection;
      let tag: string;
      try {
        tag = (await connection.command('COMMIT')).command;
      } catch (error) {
        if (connection.loan.failure === undefined) throw error;
        const message =
          'The connection was lost during COMMIT, so the outcome is unknown. Look for its changes before you run it again.';
        throw new SqlweaveError('COMMIT_UNKNOWN', message, { cause: (error as Error).cause });
      } finally {
        connection.inTransaction = false;
      }
      // The server answers the COMMIT of an aborted transaction with success, and this tag.
      if (tag === 'ROLLBACK') throw rolledBack('transaction', abortedBy);
    },
    rollBack,
  };
}

async function savepoint(connection: Connection, earlier: readonly Setting[]): Promise<Boundary> {
  const name = uniqueName();
  await connection.command(`SAVEPOINT ${name}`);
  const rollBack = (): Promise<void> => undo(connection, `ROLLBACK TO ${name}; RELEASE ${name}`);
  return {
    async commit() {
      try {
        await apply(connection, earlier);
        await connection.command(`RELEASE ${name}`);
      } catch (error) {
        const { abortedBy } = connection;
        await rollBack();
        throw (error as SqlweaveError).code === IN_FAILED_TRANSACTION ? rolledBack('savepoint', abortedBy) : error;
      }
    },
    rollBack,
  };
}

async function undo(connection: Connection, text: string): Promise<void> {
  try {
    // Sent even after a failure: a caller's own client is not thrown away, and must not be left in a transaction.
    await connection.send(text);
    connection.abortedBy = undefined;
  } catch (error) {
    connection.loan.failure ??= error;
  }
}

function rolledBack(what: string, cause: unknown): SqlweaveError {
  return new SqlweaveError(
    'TRANSACTION_ROLLED_BACK',
    `The ${what} was rolled back: one of its queries failed, and the callback went on. Rethrow the error, or run that query in a nested transaction().`,
    { cause },
  );
}

/** A `null` value resets the setting. */
type Setting = readonly [name: string, value: string | null];

async function apply(connection: Connection, settings: readonly Setting[]): Promise<void> {
  if (settings.length === 0) return;
  const calls = settings.map((_, index) => `pg_catalog.set_config($${2 * index + 1}, $${2 * index + 2}, true)`);
  await connection.command(`SELECT ${calls.join(', ')}`, settings.flat());
}

async function currentSettings(connection: Connection, settings: readonly Setting[]): Promise<Setting[]> {
  if (settings.length === 0) return [];
  const text =
    'SELECT name, pg_catalog.current_setting(name, true) AS value FROM pg_catalog.unnest($1::text[]) AS name';
  const { rows } = await connection.command(text, [settings.map(([name]) => name)]);
  return rows.map(({ name, value }) => [name as string, value as string | null]);
}
