import { ANY_STRING, CALLBACK, FLAG, listOf, orNull, readOptions, refusal, wholeNumber } from '../core/internal.js';
import type { Rule, Rules } from '../core/internal.js';
import type { Database, Queryable } from '../db/index.js';
import type { Loan } from '../driver/internal.js';
import { badMigration, warn } from './errors.js';
import { checkForeign } from './foreign.js';
import { History } from './history.js';
import type { Direction } from './markers.js';
import { readMigrations } from './migrations.js';
import type { Migration, MigrationSource } from './migrations.js';
import { compareVersions, versionOf } from './names.js';
import { Runner } from './runner.js';
import type { Step } from './runner.js';
import { withConnection, withLock } from './session.js';
import { requireInStep, statusOf } from './status.js';
import type { MigrationStatus } from './status.js';

/** A migration that was run, or with `dryRun` would be. */
export interface MigrationRun {
  readonly version: string;
  readonly name: string;
  /** In milliseconds; 0 if nothing ran. */
  readonly duration: number;
  /** None for a module. */
  readonly statements: readonly string[];
}

export type MigrationEvent =
  | { readonly type: 'waiting' }
  | { readonly type: 'started'; readonly version: string; readonly name: string }
  | ({ readonly type: 'finished' } & MigrationRun);

interface Watched extends MigrationSource {
  /** `waiting` means that another runner holds the lock. */
  readonly onEvent?: ((event: MigrationEvent) => void) | undefined;
}

interface RunOptions extends Watched {
  /** Runs a file again that stopped halfway outside a transaction. */
  readonly retry?: boolean | undefined;
  /** How many milliseconds a statement may wait for a table's lock. */
  readonly lockTimeout?: number | undefined;
  /** Checks all, and changes nothing. */
  readonly dryRun?: boolean | undefined;
}

interface OrderOptions {
  readonly allowOutOfOrder?: boolean | undefined;
}

const COUNT = wholeNumber(1, 2 ** 31 - 1);
const SOURCE: Rules<MigrationSource> = {
  dir: orNull(ANY_STRING),
  migrations: listOf(
    { expected: 'an object', accepts: (value) => typeof value === 'object' && value !== null },
    'an array of { name, up, down }',
  ),
};
const RUN: Rules<RunOptions> = { ...SOURCE, onEvent: CALLBACK, retry: FLAG, lockTimeout: COUNT, dryRun: FLAG };
const VERSION: Rule = {
  expected: "a migration's number",
  accepts: (value) => /^(?:string|number|bigint)$/.test(typeof value),
};

/**
 * Applies the pending migrations, in order, and gives them. All are checked before any runs.
 *
 * @throws `INVALID_MIGRATION` or `OUT_OF_STEP`, with nothing changed; `MIGRATION_FAILED`.
 */
export async function migrate(target: Queryable, options?: RunOptions & OrderOptions): Promise<MigrationRun[]> {
  const { allowOutOfOrder, ...run } = readOptions(options, { ...RUN, allowOutOfOrder: FLAG }, 'migrate()');
  return await runSteps(target, run, 'up', (migrations, history) => {
    const retried = retriedOf(migrations, history, 'up', run.retry);
    requireInStep(
      statusOf(migrations, history),
      ({ state, version }) => retried.has(version) || (state === 'out-of-order' && allowOutOfOrder === true),
    );
    const applied = new Set(history.applied.map(({ version }) => version));
    return migrations.filter(({ version }) => !applied.has(version));
  });
}

/** Undoes the migration that was applied last, or the last `steps`. It refuses at the start if one has no way back. */
export async function migrateDown(
  target: Queryable,
  options?: RunOptions & { readonly steps?: number | undefined },
): Promise<MigrationRun[]> {
  const { steps = 1, ...run } = readOptions(options, { ...RUN, steps: COUNT }, 'migrateDown()');
  return await runSteps(target, run, 'down', (migrations, history) => {
    const { length } = history.applied;
    if (length > 0 && steps > length)
      throw refusal(
        'INVALID_VALUE',
        'migrateDown()',
        `\`steps\` is more than the ${length} applied. Pass at most that many.`,
      );
    const versions = history.applied
      .slice(-steps)
      .reverse()
      .map(({ version }) => version);
    const retried = retriedOf(migrations, history, 'down', run.retry);
    requireInStep(statusOf(migrations, history), ({ state, version }) =>
      state === 'unfinished' ? retried.has(version) : !versions.includes(version),
    );
    const byVersion = new Map(migrations.map((migration) => [migration.version, migration]));
    return versions.map((version) => byVersion.get(version) as Migration);
  });
}

/** Every migration that the files or the database know of. It changes nothing, and needs no lock. */
export async function migrationStatus(target: Queryable, options?: MigrationSource): Promise<MigrationStatus[]> {
  const { migrations } = readMigrations(readOptions(options, SOURCE, 'migrationStatus()'));
  return statusOf(migrations, await withConnection(target, History.read));
}

/** Checks that `migrate` would start, and gives the status. Pending migrations are no fault. */
export async function verifyMigrations(
  target: Queryable,
  options?: MigrationSource & OrderOptions,
): Promise<MigrationStatus[]> {
  const { allowOutOfOrder, ...source } = readOptions(
    options,
    { ...SOURCE, allowOutOfOrder: FLAG },
    'verifyMigrations()',
  );
  await migrate(target, { ...source, allowOutOfOrder, dryRun: true });
  return await migrationStatus(target, source);
}

/** Records the migrations up to `version` as applied, without running them, and gives those that it recorded. */
export async function baseline(
  target: Queryable,
  options: Watched & { readonly version: string | number | bigint },
): Promise<MigrationRun[]> {
  const given = readOptions(options ?? null, { ...SOURCE, onEvent: CALLBACK, version: VERSION }, 'baseline()');
  const { migrations } = readMigrations(given);
  const last = versionOf(String(given.version).replace(/^v/i, ''));
  if (!migrations.some(({ version }) => version === last)) {
    throw refusal(
      'INVALID_VALUE',
      'baseline',
      'no migration has that number. Pass the number of the last one that the database has.',
    );
  }
  return await exclusively(target, given, async (db, history) => {
    const applied = new Set(history.applied.map(({ version }) => version));
    const recorded = migrations.filter(({ version }) => !applied.has(version) && compareVersions(version, last) <= 0);
    await db.transaction(async (tx) => {
      await history.create(tx);
      await history.record(tx, recorded, 0);
      // This is also how a file that was finished by hand is accepted.
      for (const { version } of history.unfinished)
        if (recorded.some((each) => each.version === version)) await history.clearUnfinished(tx, version);
    });
    return recorded.map(({ version, name }) => ({ version, name, duration: 0, statements: [] }));
  });
}

async function runSteps(
  target: Queryable,
  options: RunOptions,
  direction: Direction,
  choose: (migrations: readonly Migration[], history: History) => Migration[],
): Promise<MigrationRun[]> {
  const { onEvent, lockTimeout, dryRun } = options;

  const { migrations, foreign } = readMigrations(options);
  const work = async (db: Database, history: History, loan: Loan): Promise<MigrationRun[]> => {
    const chosen = choose(migrations, history);
    if (direction === 'up') checkForeign(chosen, foreign, history);
    const steps: Step[] = [];
    for (const migration of chosen) {
      // Once an empty file is recorded, filling it in counts as a change. Only the newest can still be unwritten.
      if (direction === 'up' && migration.isUnwritten && migration === migrations.at(-1))
        throw badMigration(migration.name, 'it is still empty. Write its SQL, or a comment to apply it as it is.');
      const action = await migration.load(direction);
      if (action === undefined)
        throw badMigration(migration.name, 'it has no way back, so nothing was undone. Add a .down.sql file for it.');
      if (typeof action !== 'function') action.warnings.forEach(warn);
      steps.push({ migration, direction, action });
    }
    const runner = dryRun || steps.length === 0 ? undefined : await Runner.start(db, loan, history, lockTimeout);
    const runs: MigrationRun[] = [];
    for (const step of steps) {
      const { version, name } = step.migration;
      const statements = typeof step.action === 'function' ? [] : step.action.statements.map(({ text }) => text);
      if (runner) onEvent?.({ type: 'started', version, name });
      const run = { version, name, statements, duration: (await runner?.run(step)) ?? 0 };
      if (runner) onEvent?.({ type: 'finished', ...run });
      runs.push(run);
    }
    return runs;
  };
  return await (dryRun
    ? withConnection(target, async (db, loan) => work(db, await History.read(db), loan))
    : exclusively(target, options, work));
}

/** The history is read under the lock, as the runner before may have changed it. */
function exclusively<Result>(
  target: Queryable,
  { onEvent }: Watched,
  work: (db: Database, history: History, loan: Loan) => Promise<Result>,
): Promise<Result> {
  return withConnection(target, (db, loan) =>
    withLock(
      db,
      () => onEvent?.({ type: 'waiting' }),
      async () => work(db, await History.read(db), loan),
    ),
  );
}

/** The unfinished migrations that this run takes up again. */
function retriedOf(
  migrations: readonly Migration[],
  history: History,
  direction: Direction,
  retry: boolean | undefined,
): Set<string> {
  const resumable = history.unfinished.filter(
    (each) => retry && each.direction === direction && migrations.some(({ version }) => version === each.version),
  );
  return new Set(resumable.map(({ version }) => version));
}
