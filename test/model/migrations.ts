import { sql } from 'sqlweave';
import type { Database } from 'sqlweave/db';
import { migrate } from 'sqlweave/migrate';
import { chainOf, codeOf, describeError } from './calls.js';
import type { MigrationFile, Program, Step } from './program.js';
import { writeStatement } from './statements.js';
import { failuresOf } from './units.js';
import type { Place } from './world.js';

export async function runMigrations({ world, ledger }: Place, { files }: Step<'migrate'>): Promise<void> {
  const migrations = files.map((file) => migrationOf(world.store.name, file));
  const seen = { waiting: 0, started: 0, finished: 0 };
  const onEvent = ({ type }: { type: keyof typeof seen }): void => void seen[type]++;
  const current = (): MigrationFile | undefined => (seen.started > seen.finished ? files[seen.finished] : undefined);
  const reasons = () => (failuresOf(current()?.writes ?? []).length > 0 ? ['MIGRATION_FAILED'] : []);
  try {
    const ran = await world.calls.watch({ label: 'migrate', reasons, commits: true }, () =>
      migrate(world.target, { migrations, onEvent }),
    );
    if (ran.length !== files.length) world.complain(`migrate ran ${ran.length} of ${files.length} files.`);
    ledger.confirm(files.flatMap(marksOf));
  } catch (error) {
    ledger.confirm(files.slice(0, seen.finished).flatMap(marksOf));
    const file = current();
    if (!file) throw error;
    if (codeOf(error) !== 'MIGRATION_FAILED' && codeOf(error) !== 'COMMIT_UNKNOWN')
      world.complain(`Migration ${file.version} failed with ${describeError(error)}, not MIGRATION_FAILED.`);
    const isUnknown = chainOf(error).some((each) => codeOf(each) === 'COMMIT_UNKNOWN');
    if (file.form === 'no-transaction') {
      // It may have stopped anywhere. `unfinishedProblems` checks that its history says so.
      for (const { mark } of file.writes) ledger.doubt([mark]);
      if (isUnknown) ledger.doubt([file.version]);
    } else if (isUnknown) {
      ledger.doubt(marksOf(file));
    }
    throw error;
  }
}

/** A file outside a transaction is untouched, or `unfinished` with its first statements run, or applied whole. */
export function unfinishedProblems(
  { steps }: Program,
  stored: ReadonlyMap<number, number>,
  unfinished: readonly number[],
): string[] {
  const files = steps.flatMap((step) => (step.kind === 'migrate' ? step.files : []));
  return files.flatMap(({ form, version, writes }) => {
    const ran = writes.map(({ mark }) => (stored.get(mark) ? 'ran' : 'not run'));
    const [isApplied, isUnfinished] = [stored.has(version), unfinished.includes(version)];
    const isRight = isUnfinished
      ? form === 'no-transaction' && !isApplied && !ran.join().includes('not run,ran')
      : ran.every((each) => each === (isApplied ? 'ran' : 'not run'));
    return isRight ? [] : [`Migration ${version} is ${JSON.stringify({ isApplied, isUnfinished, statements: ran })}.`];
  });
}

function marksOf({ version, writes }: MigrationFile): number[] {
  return [version, ...writes.map(({ mark }) => mark)];
}

function migrationOf(table: string, { form, version, writes }: MigrationFile) {
  const name = `${version}_model`;
  if (form === 'function') {
    const up = async (tx: Database): Promise<void> => {
      for (const write of writes) await tx.run(writeStatement(table, write));
    };
    return { name, up };
  }
  const script = writes.map((write) => `${writeStatement(table, write, sql.literal).text};`).join('\n');
  return { name, up: form === 'script' ? script : `-- no-transaction\n${script}` };
}
