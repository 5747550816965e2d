import { isDeepStrictEqual } from 'node:util';
import { loader } from 'sqlweave/entity';
import { Deadline } from './calls.js';
import type { Step } from './program.js';
import { declareTable, readStatement, streamStatement } from './statements.js';
import { attempt, stalenessOf } from './units.js';
import type { Place } from './world.js';

type Row = Record<string, unknown>;

export async function read(place: Place, step: Step<'read'>): Promise<void> {
  const deadline = new Deadline(step);
  const label = `read ${step.mark}`;
  const { prepare, binary } = step;
  // It has a transaction of its own, whose COMMIT can be lost, though it has no marks.
  const own = binary ? { marks: () => [] } : {};
  const rows = await attempt(place, { label, deadline, reasons: () => stalenessOf(place, step), ...own }, () =>
    place.db.all(readStatement(place.world.store.name, step), { ...deadline.options, prepare, binary }),
  );
  checkRows(place, label, step.mark, rows);
  if (step.hasEnum) checkEnums(place, label, rows);
}

export async function load(place: Place, { marks }: Step<'load'>): Promise<void> {
  const byMark = loader(place.db, declareTable(place.world.store.name).id);
  const label = `load ${marks}`;
  const found = await attempt(place, { label }, () => Promise.all(marks.map((mark) => byMark.all(mark))));
  for (const [index, mark] of marks.entries()) checkRows(place, label, mark, found[index]!);
}

export async function stream(place: Place, step: Step<'stream'>, during: () => Promise<void>): Promise<void> {
  const { world, db } = place;
  const deadline = new Deadline(step);
  // On a pool it has a transaction of its own, whose COMMIT can be lost, though it has no marks.
  const unit = { deadline, marks: () => [] };
  // A cursor sees nothing that is written after it is declared.
  const expected = Array.from({ length: step.rows }, (_, index) => visibleCounts(place, index + 1));
  const rows = db.stream(streamStatement(world.store.name, step), {
    ...deadline.options,
    batchSize: step.batchSize,
    binary: step.binary,
  });
  try {
    for (let mark = 1; ; mark++) {
      const label = `stream step ${mark}`;
      const { value: row } = await attempt(place, { ...unit, label }, () => rows.next());
      const isRight = row ? row.mark === mark && expected[mark - 1]?.includes(row.hits as number) : mark > step.rows;
      if (!isRight) world.complain(`${label} gave ${JSON.stringify(row)}.`);
      if (!row) return;
      if (step.hasEnum) checkEnums(place, label, [row]);
      if (mark === 1) await during();
      if (mark === step.leaveAt) return;
    }
  } finally {
    await attempt(place, { ...unit, label: 'leaving the stream' }, () => rows.return());
  }
}

export function checkEnums({ world }: Place, label: string, rows: readonly Row[]): void {
  if (!rows.every(({ moods }) => isDeepStrictEqual(moods, ['calm'])))
    world.complain(`${label} did not decode its enums: ${JSON.stringify(rows)}.`);
}

function checkRows(place: Place, label: string, mark: number, rows: readonly Row[]): void {
  const count = rows.reduce((sum, { hits }) => sum + (hits as number), 0);
  if (rows.some(({ id }) => id !== mark) || !visibleCounts(place, mark).includes(count))
    place.world.complain(`${label} gave ${JSON.stringify(rows)} for mark ${mark}.`);
}

function visibleCounts({ world, ledger }: Place, mark: number): number[] {
  const verb = world.program.marks.get(mark)?.verb;
  // These marks are no rows of the table.
  return verb === 'alter' || verb === 'history' ? [0] : ledger.counts(mark);
}
