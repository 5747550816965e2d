import { sql } from 'sqlweave';
import { Abandoned, codeOf } from './calls.js';
import { Ledger } from './ledger.js';
import { runMigrations } from './migrations.js';
import type { Step } from './program.js';
import { load, read, stream } from './reads.js';
import { attempt } from './units.js';
import type { Place } from './world.js';
import { bulk, discard, pipeline, write } from './writes.js';

/** Runs steps in order. In a transaction, the first failure that is not caught ends them. */
export async function perform(place: Place, steps: readonly Step[]): Promise<void> {
  for (const step of steps) {
    try {
      await performOne(place, step);
    } catch (error) {
      if (!place.world.calls.hasSeen(error)) place.world.complain(`The model failed: ${Object(error).stack}`);
      if (place.ledger.inTransaction && !step.isCaught) throw error;
    }
  }
}

function performOne(place: Place, step: Step): Promise<void> {
  switch (step.kind) {
    case 'write':
      return write(place, step);
    case 'read':
      return read(place, step);
    case 'pipeline':
      return pipeline(place, step);
    case 'stream':
      return stream(place, step, () => perform(place, step.during ? [step.during] : []));
    case 'load':
      return load(place, step);
    case 'bulk':
      return bulk(place, step);
    case 'transaction':
      return transaction(place, step);
    case 'conflict':
      return conflict(place, step);
    case 'together':
      return together(place, step);
    case 'discard':
      return discard(place, step);
    case 'migrate':
      return runMigrations(place, step);
  }
}

async function transaction(place: Place, step: Step<'transaction'>): Promise<void> {
  const { steps, throws, retries, usesDb } = step;
  const { world, db, ledger } = place;
  const label = ledger.inTransaction ? 'savepoint' : 'transaction';
  let attempts = 0;
  /** The last attempt's ledger, if its callback returned. */
  let finished: Ledger | undefined;

  async function callback(tx: Place['db']): Promise<void> {
    const inner = new Ledger(ledger);
    finished = undefined;
    if (++attempts > (retries ?? 0) + 1)
      world.complain(`A ${label} with ${retries ?? 0} retries ran ${attempts} times.`);
    const used = usesDb ? world.root : tx;
    used.afterCommit(() => world.calledBack.push(inner));
    await perform({ world, db: used, ledger: inner }, steps);
    if (throws) throw new Abandoned('on purpose');
    finished = inner;
  }

  const reasons = () => [
    ...(finished?.mayBeAborted ? ['TRANSACTION_ROLLED_BACK'] : []),
    ...(finished?.marks.some((mark) => world.program.marks.get(mark)?.twist === 'fails at commit') ? ['23514'] : []),
  ];
  const options = retries === undefined ? {} : ({ retries, isolation: 'repeatable read' } as const);
  try {
    const unit = { label, reasons, marks: () => finished?.marks ?? [], isSavepoint: true };
    await attempt(place, unit, () => db.transaction(callback, options));
  } catch (error) {
    if (codeOf(error) === '40001' && attempts <= (retries ?? 0))
      world.complain(`A ${label} gave up with retries left.`);
    checkCallbacks(place);
    throw error;
  }
  if (finished) ledger.keep(finished);
  else world.complain(`A ${label} resolved, though its callback did not.`);
  checkCallbacks(place);
}

/** A callback has run once if its attempt was reported as committed, and else not at all. */
function checkCallbacks({ world, ledger }: Place): void {
  const { calledBack } = world;
  const due = ledger.outermost.lasting;
  if (calledBack.length !== due.length || due.some((attempt, index) => attempt !== calledBack[index]))
    world.complain(`The ${calledBack.length} afterCommit callbacks that ran are not the ${due.length} that were due.`);
}

async function conflict(place: Place, step: Step<'conflict'>): Promise<void> {
  const { world, db } = place;
  const runs = (world.runs.get(step) ?? 0) + 1;
  world.runs.set(step, runs);
  if (runs > step.times) return;
  await attempt(place, { label: 'snapshot' }, () => db.run(sql`select 1`));
  await world.store.contest();
  await attempt(place, { label: 'conflict', reasons: () => ['40001'] }, () =>
    db.run(sql`update contested set name = name where name = ${world.store.name}`),
  );
  world.complain('The update of a contested row met no conflict, so it ran outside its transaction.');
}

async function together(place: Place, { steps }: Step<'together'>): Promise<void> {
  for (const outcome of await Promise.allSettled(steps.map((step) => performOne(place, step))))
    if (outcome.status === 'rejected') throw outcome.reason;
}
