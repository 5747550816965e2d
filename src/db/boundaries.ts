import { serverZone } from '../codecs/internal.js';
import { SqlweaveError } from '../core/index.js';
import { refusal } from '../core/internal.js';
import { connectionFailed, uniqueName } from '../driver/internal.js';
import { IN_FAILED_TRANSACTION, commitUnknown, endedByOthers, rolledBack } from '../running/internal.js';
import { isCitus } from './citus.js';
import type { Connection } from './connection.js';
import type { Deadline } from './deadline.js';
import { forwarding } from './forwarding.js';
import type { TransactionOptions } from './types.js';

/** How an open transaction or savepoint ends. */
export interface Boundary {
  commit(deadline: Deadline | undefined): Promise<void>;
  /** Never throws: the error that led here matters more, and a connection that can't roll back is given up. */
  rollBack(deadline: Deadline | undefined): Promise<void>;
}

/** Starts a transaction, or a savepoint if one is open. */
export async function begin(
  connection: Connection,
  options: TransactionOptions,
  deadline: Deadline | undefined,
): Promise<Boundary> {
  const isNested = connection.isInTransaction;
  if (isNested && (options.isolation !== undefined || options.retries)) {
    throw refusal(
      'INVALID_VALUE',
      'transaction()',
      'inside another it is a savepoint, which has no `isolation` or `retries`. Pass them to the outer one.',
    );
  }
  const settings = Object.entries(options.settings ?? {}).map(([name, value]) => settingOf(name, String(value)));
  // A savepoint's settings would outlive it, so the earlier ones are put back.
  const earlier = isNested ? await currentSettings(connection, settings, deadline) : [];
  const boundary = await (isNested
    ? savepoint(connection, earlier, deadline)
    : transaction(connection, options, deadline));
  try {
    if (isNested && options.readOnly) await connection.command('SET TRANSACTION READ ONLY', deadline);
    await apply(connection, settings, deadline);
    return boundary;
  } catch (error) {
    await boundary.rollBack(deadline);
    throw error;
  }
}

async function transaction(
  connection: Connection,
  { isolation, readOnly }: TransactionOptions,
  opening: Deadline | undefined,
): Promise<Boundary> {
  const { loan } = connection;
  const rollBack = async (deadline: Deadline | undefined): Promise<void> => {
    await undo(connection, 'ROLLBACK', deadline);
    connection.leaveTransaction();
  };
  const modes = `${isolation ? ` ISOLATION LEVEL ${isolation.toUpperCase()}` : ''}${readOnly ? ' READ ONLY' : ''}`;
  try {
    await connection.command(`BEGIN${modes}`, opening);
  } catch (error) {
    // A mode that the server refuses, or a cancel, can leave the transaction open and aborted.
    if (connection.isInTransaction || loan.hasUnconfirmed) await rollBack(opening);
    throw error;
  }
  connection.enterTransaction();
  connection.abortedBy = undefined;
  return {
    async commit(deadline) {
      if (loan.failure !== undefined || deadline?.hasPassed) {
        const error = loan.failure === undefined ? deadline?.error('COMMIT') : connectionFailed(loan.failure);
        await rollBack(deadline);
        throw error;
      }
      const { abortedBy } = connection;
      const mark = loan.transactionMark;
      let tag: string;
      try {
        tag = (await connection.command('COMMIT', deadline)).command;
      } catch (error) {
        if (loan.failure !== undefined)
          throw commitUnknown('The connection was lost during COMMIT, so the outcome is unknown.', error);
        // A cancel that comes before the COMMIT has begun only aborts the transaction.
        if (loan.status === 'aborted') await rollBack(deadline);
        throw error;
      } finally {
        connection.leaveTransaction();
      }
      // A query of other code may have got in before the COMMIT, which then had nothing to commit.
      if (loan.transactionMark > mark + 1) throw endedByOthers();
      // The server answers the COMMIT of an aborted transaction with success, and this tag.
      if (tag === 'ROLLBACK') throw rolledBack('transaction', abortedBy);
    },
    rollBack,
  };
}

async function savepoint(
  connection: Connection,
  earlier: readonly Setting[],
  opening: Deadline | undefined,
): Promise<Boundary> {
  const name = uniqueName();
  // To cancel this statement would abort the transaction round it.
  await connection.finish(`SAVEPOINT ${name}`, opening);
  connection.enterTransaction();
  const rollBack = (deadline: Deadline | undefined): Promise<void> =>
    undo(connection, `ROLLBACK TO ${name}; RELEASE ${name}`, deadline);
  return {
    async commit(deadline) {
      try {
        await apply(connection, earlier, deadline);
        await connection.finish(`RELEASE ${name}`, deadline);
      } catch (error) {
        const { abortedBy } = connection;
        await rollBack(deadline);
        throw (error as SqlweaveError).code === IN_FAILED_TRANSACTION ? rolledBack('savepoint', abortedBy) : error;
      }
    },
    rollBack,
  };
}

async function undo(connection: Connection, text: string, deadline: Deadline | undefined): Promise<void> {
  // Whatever is open by now is theirs.
  if (connection.wasEndedByOthers) return;
  try {
    await connection.finish(text, deadline);
    connection.abortedBy = undefined;
  } catch (error) {
    connection.loan.abandonTransaction((error as Error).cause ?? error);
  }
}

/** A `null` value resets the setting. */
type Setting = readonly [name: string, value: string | null];

function settingOf(name: string, value: string): Setting {
  // This setting reads a plain number, such as 5.5, as hours east.
  const isZone = name.toLowerCase() === 'timezone' && !/^[+-]?\d\d?(?:\.\d+)?$/.test(value);
  return [name, isZone ? serverZone(value, '`settings` of transaction()') : value];
}

async function apply(
  connection: Connection,
  settings: readonly Setting[],
  deadline: Deadline | undefined,
): Promise<void> {
  if (settings.length === 0) return;
  const calls = settings.map((_, index) => `pg_catalog.set_config($${2 * index + 1}, $${2 * index + 2}, true)`);
  const { fields } = await connection.finish(`SELECT ${calls.join(', ')}`, deadline, settings.flat());
  // Only a server describes its answer. A test double is asked nothing that it doesn't expect.
  if (fields?.[0]?.name !== 'set_config' || !(await isCitus(connection, deadline))) return;
  await connection.finish(forwarding(settings.map(([name]) => name)), deadline);
}

async function currentSettings(
  connection: Connection,
  settings: readonly Setting[],
  deadline: Deadline | undefined,
): Promise<Setting[]> {
  if (settings.length === 0) return [];
  const text =
    'SELECT name, pg_catalog.current_setting(name, true) AS value FROM pg_catalog.unnest($1::text[]) AS name';
  const { rows } = await connection.finish(text, deadline, [settings.map(([name]) => name)]);
  return rows.map(({ name, value }) => [name as string, value as string | null]);
}
