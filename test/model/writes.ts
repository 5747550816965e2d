import { sql } from 'sqlweave';
import { repository } from 'sqlweave/entity';
import { Deadline } from './calls.js';
import type { Step, Write } from './program.js';
import { checkEnums } from './reads.js';
import { TOO_BIG, declareTable, writeStatement } from './statements.js';
import { attempt, failuresOf, stalenessOf } from './units.js';
import type { Place } from './world.js';

const ROWS_IN_A_BATCH = 10_000;
const ROWS_FOR_COPY = 100;

export async function write(place: Place, step: Step<'write'>): Promise<void> {
  const { world, db } = place;
  const deadline = new Deadline(step);
  const label = `${step.verb} ${step.mark}`;
  const reasons = () => [...failuresOf([step]), ...stalenessOf(place, step)];
  const statement = writeStatement(world.store.name, step);
  const options = { ...deadline.options, prepare: step.prepare };
  const result = await attempt<number | Record<string, unknown>[]>(
    place,
    { label, deadline, reasons, marks: () => [step.mark] },
    () => (step.returning ? db.all(statement, options) : db.run(statement, options)),
  );
  if (typeof result !== 'number') checkReturned(place, label, step, result);
  else if (result !== (step.verb === 'alter' ? 0 : 1)) world.complain(`${label} counted ${result} rows.`);
}

export async function pipeline(place: Place, step: Step<'pipeline'>): Promise<void> {
  const deadline = new Deadline(step);
  const marks = step.writes.map(({ mark }) => mark);
  const label = `pipeline ${marks}`;
  const reasons = () => [...failuresOf(step.writes), ...stalenessOf(place, step)];
  const statements = step.writes.map((each) => writeStatement(place.world.store.name, each));
  const results = await attempt(place, { label, deadline, reasons, marks: () => marks, isSavepoint: true }, () =>
    place.db.pipeline(statements, { ...deadline.options, prepare: step.prepare }),
  );
  for (const [index, each] of step.writes.entries())
    if (each.returning) checkReturned(place, label, each, results[index]!);
}

export async function bulk(place: Place, step: Step<'bulk'>): Promise<void> {
  const { world, db } = place;
  const label = `${step.method} ${step.marks}`;
  const entered = rowsOf(step);
  const rows: unknown[] = step.method === 'copyFrom' ? entered.map(({ id, hits }) => `${id},${hits}\n`) : entered;
  const isSpent = world.generators.has(step);
  const reasons = () => [...(step.twist === 'overflows' ? ['22003'] : []), ...(isSpent ? ['INVALID_VALUE'] : [])];
  if (step.source === 'outer generator' && !isSpent) world.generators.set(step, generate(rows));
  const source = world.generators.get(step) ?? (step.source === 'array' ? rows : generateLater(rows));
  const entries = repository(db, declareTable(world.store.name));
  const count = await attempt(place, { label, reasons, marks: () => step.marks, isSavepoint: true }, () =>
    step.method === 'copyFrom'
      ? db.copyFrom(world.store.name, source as never, { columns: ['id', 'hits'] })
      : entries[step.method](source as never),
  );
  if (count !== rows.length) world.complain(`${label} wrote ${count} of ${rows.length} rows.`);
}

export async function discard(place: Place, step: Step<'discard'>): Promise<void> {
  const deadline = new Deadline(step);
  await attempt(place, { label: 'discard', deadline, marks: () => [] }, () =>
    place.db.run(sql`discard all`, deadline.options),
  );
}

function rowsOf({ marks, twist, isPadded }: Step<'bulk'>): { id: number; hits: number }[] {
  const rows = marks.map((id) => ({ id, hits: twist === 'overflows' && id === marks.at(-1) ? TOO_BIG : 1 }));
  const padding = Array.from(
    { length: twist === 'two batches' ? ROWS_IN_A_BATCH : isPadded ? ROWS_FOR_COPY : 0 },
    () => ({ id: 0, hits: 0 }),
  );
  return [...rows.slice(0, 1), ...padding, ...rows.slice(1)];
}

function* generate<Row>(rows: readonly Row[]): Generator<Row> {
  yield* rows;
}

async function* generateLater<Row>(rows: readonly Row[]): AsyncGenerator<Row> {
  yield* rows;
}

function checkReturned(place: Place, label: string, { mark, returning }: Write, rows: Record<string, unknown>[]): void {
  if (rows.length !== 1 || rows[0]!.id !== mark) place.world.complain(`${label} returned ${JSON.stringify(rows)}.`);
  if (returning === 'enum') checkEnums(place, label, rows);
}
