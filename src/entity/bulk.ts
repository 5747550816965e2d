import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Fragment } from '../core/index.js';
import { readOptions, refusal } from '../core/internal.js';
import type { Rules } from '../core/internal.js';
import { Job, Reading, outsideCurrent, runsOnCitus } from '../db/internal.js';
import type { RowSource } from '../db/internal.js';
import { Batcher } from './batches.js';
import type { Batch, BulkPlan } from './batches.js';
import { bulkStatements } from './bulk-statements.js';
import { Copier } from './copying.js';
import type { Call, Runner } from './limits.js';
import type { Model } from './model.js';
import { METHOD_OPTIONS } from './options.js';
import { conflictOutsideScope } from './scope.js';
import type { Validate } from './validation.js';

export type BulkKind = 'insertMany' | 'upsertMany' | 'updateMany';

export interface BulkOptions {
  readonly on?: readonly Fragment[] | undefined;
  readonly onConflict?: 'ignore' | undefined;
  readonly set?: unknown;
  readonly returning?: boolean | undefined;
  readonly onProgress?: ((written: number) => unknown) | undefined;
}

/** Checks the options of a bulk write. */
function planOf(model: Model, kind: BulkKind, given: BulkOptions | undefined): BulkPlan & Omit<BulkOptions, 'on'> {
  const caller = `${kind}()`;
  const options = readOptions(given, METHOD_OPTIONS[kind] as Rules<BulkOptions>, caller);
  const on = kind === 'insertMany' ? [] : model.identifying(options.on, caller);
  if (kind === 'updateMany' && options.on && on.every((column) => model.scope.texts.has(column))) {
    throw refusal(
      'MISSING_CONDITION',
      caller,
      "`on` names only the scope's columns, so it would match all its rows. Pass those of a unique key.",
    );
  }
  return { ...options, caller, on, inserts: kind !== 'updateMany' };
}

/** Every statement that a bulk write would send. */
export function statementsOfBulk(
  model: Model,
  kind: BulkKind,
  rows: Iterable<unknown>,
  options?: BulkOptions,
): Fragment[] {
  const plan = planOf(model, kind, options);
  const reading = new Reading(rows, plan.caller);
  if (Symbol.asyncIterator in reading.rows)
    throw refusal('INVALID_VALUE', `sql.${plan.caller}`, 'got an async iterable. Collect its rows in an array first.');
  const batcher = new Batcher(model, plan);
  const batches = [...Array.from(reading.rows, (row) => batcher.add(row)), batcher.finish()];
  reading.noteWhetherEmpty(!batches.some(Boolean));
  return batches
    .flatMap((batch) => (batch ? bulkStatements(model, plan, batch) : []))
    .map(({ write }) => (plan.returning ? write.returning() : write));
}

export async function writeBulk(
  { db, wait, model, validate }: Call & Readonly<{ model: Model; validate: Validate }>,
  kind: BulkKind,
  rows: RowSource,
  options: BulkOptions | undefined,
): Promise<number | unknown[]> {
  const plan = planOf(model, kind, options);
  const reading = new Reading(rows, plan.caller);
  const job = new Job();
  const returned: unknown[][] = [];
  let written = 0;
  const copier = kind === 'insertMany' && !plan.returning && !plan.onConflict ? new Copier(model) : undefined;
  const runStatements = async (tx: Runner, batch: Batch): Promise<void> => {
    // After INSERT … SELECT, Citus counts the rows that ON CONFLICT skips, and takes no parameter in that clause.
    const asValues =
      (kind === 'upsertMany' || !!plan.onConflict) && (await (tx.runsOnCitus?.() ?? runsOnCitus(tx, {})));
    for (const { write, rows } of bulkStatements(model, plan, batch, asValues)) {
      const stored = plan.returning ? await tx.all(write.returning()) : undefined;
      const count = stored?.length ?? (await tx.run(write));
      if (stored) returned.push(stored);
      if (kind === 'upsertMany' && count < rows && model.scope.conditions.length > 0)
        throw conflictOutsideScope(plan.caller);
      written += count;
    }
  };
  const send = async (tx: Runner, batch: Batch): Promise<void> => {
    const copied = await copier?.write(tx, batch);
    if (copied === undefined) await runStatements(tx, batch);
    else written += copied;

    await wait(outsideCurrent(() => job.step(() => plan.onProgress?.(written))));
  };

  const batches = batchesOf(reading.rows, new Batcher(model, plan), validate, plan.inserts ? 'whole' : 'changes');
  const nextBatch = (): Promise<IteratorResult<Batch, void>> => wait(job.step(() => batches.next()));
  try {
    // The transaction starts only once there is a batch, so a source with no rows sends no query.
    const first = await nextBatch();
    reading.noteWhetherEmpty(first.done === true);
    if (!first.done) {
      const write = async (tx: Runner): Promise<void> => {
        let sending = send(tx, first.value);
        for (;;) {
          // Lets the query leave first, so that the next batch is read while the server works on this one.
          await Promise.race([sending, nextTurn()]);
          const [next] = await Promise.all([outsideCurrent(nextBatch), sending]);
          if (next.done) return;
          sending = send(tx, next.value);
        }
      };
      await job.step(() => db.transaction(write));
    }
  } finally {
    // Closes the source. One that is stalled must not hold up the error, so it gets only a moment.
    await Promise.race([batches.return().catch(() => {}), nextTurn()]);
  }
  return plan.returning ? returned.flat() : written;
}

/** The batch before is sent in several steps, each of which needs a turn of the event loop. */
const ROWS_A_TURN = 500;

async function* batchesOf(
  rows: RowSource,
  batcher: Batcher,
  validate: Validate,
  extent: 'whole' | 'changes',
): AsyncGenerator<Batch, void, undefined> {
  let count = 0;
  // An await for each row of an array would take longer than encoding it.
  for await (const run of Symbol.asyncIterator in rows ? singly(rows) : [rows]) {
    for (const row of run) {
      const full = batcher.add(row);
      const validating = validate(row, extent, batcher.place);
      if (validating) await validating;
      if (full) yield full;
      else if (++count % ROWS_A_TURN === 0) await nextTurn();
    }
  }
  const last = batcher.finish();
  if (last) yield last;
}

async function* singly(rows: AsyncIterable<unknown>): AsyncGenerator<Iterable<unknown>> {
  for await (const row of rows) yield [row];
}
