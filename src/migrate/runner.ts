import { SqlweaveError } from '../core/index.js';
import { controlOf } from '../core/internal.js';
import type { Database } from '../db/index.js';
import { isServerError } from '../driver/internal.js';
import type { Loan } from '../driver/internal.js';
import { offsetOfPosition } from '../running/internal.js';
import { locate } from './errors.js';
import type { History } from './history.js';
import { indexesLeftBy, invalidIndexes } from './indexes.js';
import type { Direction } from './markers.js';
import type { Migration, Routine } from './migrations.js';
import type { Script } from './script.js';
import { noteSettings } from './session.js';

/** A migration in one direction, read and checked. */
export interface Step {
  readonly migration: Migration;
  readonly direction: Direction;
  readonly action: Script | Routine;
}

const CLIENT_CHECK = 'client_connection_check_interval';

/** Runs steps on one connection, and keeps the history in step with them. */
export class Runner {
  private constructor(
    private readonly db: Database,
    private readonly loan: Loan,
    private readonly history: History,
    private readonly restore: Awaited<ReturnType<typeof noteSettings>>,
    private readonly settings: Readonly<Record<string, string>>,
  ) {}

  static async start(db: Database, loan: Loan, history: History, lockTimeout: number | undefined): Promise<Runner> {
    await history.create(db);
    // With this setting the server notices a killed runner, and ends its statement, which would otherwise go on holding
    // the lock. Not every server has it.
    const watchesClient = await db.query(`SELECT pg_catalog.set_config('${CLIENT_CHECK}', '1s', true)`).then(
      () => true,
      () => false,
    );
    const settings = {
      ...(watchesClient && { [CLIENT_CHECK]: '1s' }),
      ...(lockTimeout !== undefined && { lock_timeout: `${lockTimeout}ms` }),
    };
    return new Runner(db, loan, history, await noteSettings(db), settings);
  }

  /** Gives the milliseconds that it took. */
  async run(step: Step): Promise<number> {
    const { db } = this;
    const { migration, action } = step;
    try {
      await this.restore(db, this.settings);
      if (typeof action !== 'function' && !action.inTransaction) return await this.runUnprotected(step, action);
      return await db.transaction(async (tx) => {
        const start = performance.now();
        await (typeof action === 'function' ? action(tx) : send(tx, action));
        return this.finish(
          tx,
          step,
          start,
          this.history.unfinished.some(({ version }) => version === migration.version),
        );
      });
    } catch (cause) {
      throw cause instanceof SqlweaveError && cause.code === 'MIGRATION_FAILED'
        ? cause
        : failure(migration.name, cause);
    } finally {
      // The connection may be the caller's own. If it is gone, the next query says so.
      await db
        .query('DISCARD TEMP')
        .then(() => this.restore(db))
        .catch(() => {});
    }
  }

  /** Runs a file outside a transaction. It is first marked as unfinished, which a runner that is killed leaves behind. */
  private async runUnprotected(step: Step, script: Script): Promise<number> {
    const { db, history } = this;
    const { version, name } = step.migration;
    const earlier = history.unfinished.find((each) => each.version === version);
    const invalidBefore = earlier?.invalidBefore ?? (await invalidIndexes(db)).map(({ oid }) => oid);
    await history.markUnfinished(db, { version, name, direction: step.direction, invalidBefore });

    const start = performance.now();
    // Through a stand-in, or inside the caller's own transaction, the status says nothing of the file's.
    const trustsStatus = this.loan.status === 'idle';
    const controls = script.statements
      .map(controlOf)
      .filter((control) => /^(?:BEGIN|COMMIT|ROLLBACK)$/.test(control ?? ''));
    try {
      await send(db, script);
      if (trustsStatus ? this.loan.status !== 'idle' : controls.at(-1) === 'BEGIN')
        throw failure(name, new Error('it leaves a transaction open. End that with COMMIT.'));
    } catch (error) {
      if (trustsStatus ? this.loan.status !== 'idle' : controls.length > 0) await db.query('ROLLBACK').catch(() => {});
      (error as Error).message +=
        `\nIts earlier statements stay applied. Mend it, then run migrate ${step.direction} --retry.`;
      throw error;
    }

    await this.restore(db, this.settings);
    const left = await indexesLeftBy(db, script, earlier?.invalidBefore);
    if (left.length > 0) {
      throw failure(
        name,
        new Error(
          `it left an invalid index: ${left.join(', ')}. Drop that, mend the cause, and run again with --retry.`,
        ),
      );
    }
    return db.transaction((tx) => this.finish(tx, step, start, true));
  }

  private async finish(
    tx: Database,
    { migration, direction }: Step,
    start: number,
    isMarked: boolean,
  ): Promise<number> {
    const duration = performance.now() - start;
    // The migration may have run SET ROLE, so the session is restored before the history is written.
    await this.restore(tx, this.settings);
    await (direction === 'up'
      ? this.history.record(tx, [migration], duration)
      : this.history.forget(tx, migration.version));
    if (isMarked) await this.history.clearUnfinished(tx, migration.version);
    return duration;
  }
}

/** One statement at a time, so that every failure has a place in the file. */
async function send(on: Database, { file, text, statements }: Script): Promise<void> {
  for (const statement of statements) {
    try {
      await on.query(statement.text);
    } catch (cause) {
      const position = isServerError(cause) ? Number(cause.position ?? 1) : 1;
      const { place, shown } = locate(file, text, statement.start + offsetOfPosition(statement.text, position));
      throw failure(place, cause, shown);
    }
  }
}

function failure(place: string, cause: unknown, shown?: string): SqlweaveError {
  const { message = String(cause), code, detail, where, hint } = Object(cause) as Record<string, string | undefined>;
  const remedy = code === '25001' ? 'Add the comment line -- no-transaction to the file.' : hint;
  return new SqlweaveError(
    'MIGRATION_FAILED',
    [`${place}: ${message}`, shown, detail, where, remedy].filter(Boolean).join('\n'),
    {
      cause,
    },
  );
}
