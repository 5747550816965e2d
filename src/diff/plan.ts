import type { Schema, SchemaObject } from '../catalog/internal.js';
import { changesBetween, isShare } from './changes.js';
import type { Changes } from './changes.js';
import { kindOf } from './kinds/index.js';
import type { Sides } from './kinds/kind.js';
import { refresh } from './kinds/views.js';
import { stillServing, stillUsed } from './lingering.js';
import { matchNames, underName } from './new-names.js';
import { inOrder } from './order.js';
import type { Placed } from './order.js';
import { sameSql } from './printed-sql.js';
import { Schedule } from './schedule.js';
import { settle } from './settings.js';
import type { Draft, Step } from './steps.js';
import { passingName } from './text.js';
import { rulesForDropping, rulesForMaking } from './wishes.js';

export interface PlanOptions {
  readonly online?: boolean | undefined;
  readonly rebuildsEnums?: boolean | undefined;
}

/** The stage before the main transaction. */
const LABELS_STAGE = -2;
const UNQUALIFIED_SINCE = 16;
/** A body may name what a later step makes. */
const UNCHECKED_BODIES = 'SET check_function_bodies = false';

export function sidesOf(from: Schema, to: Schema, { online = false, rebuildsEnums = false }: PlanOptions = {}): Sides {
  const [left, right] = [from, to].map(({ server }) => server.version < UNQUALIFIED_SINCE);
  const qualifies = left === right ? undefined : left ? 'left' : 'right';
  return { from, to, online, rebuildsEnums, same: (one, other) => sameSql(one, other, qualifies) };
}

/** The steps that turn one schema into another: renames, drops, what is made or altered, and the drops that had to wait. */
export function stepsBetween(start: Schema, to: Schema, options: PlanOptions): { steps: Step[]; changes: Changes } {
  const { drafts: renames, from } = matchNames({ from: start, to });
  const changes = changesBetween(sidesOf(from, to, options));
  const [used, serving] = [stillUsed(changes), stillServing(changes)];
  const waiting = new Set([...used, ...serving]);
  const schedule = new Schedule();

  schedule.add(
    dropAll(
      changes.gone.filter((object) => !waiting.has(object)),
      changes,
    ),
  );

  const aside = new Map([...waiting].map((object) => [object, setAside(object, changes, schedule)]));
  const asNow = (object: SchemaObject): SchemaObject => aside.get(object) ?? object;
  // A table has one primary key, so the old one goes in the transaction that brings the new.
  schedule.add(dropAll(serving.filter(({ kind }) => kind === 'constraint').map(asNow), changes), 2);
  const { labels, refreshes } = makeAll(changes, schedule);
  for (const index of serving.map(asNow))
    if (index.kind === 'index')
      schedule.add([{ sql: `DROP INDEX CONCURRENTLY IF EXISTS ${index.indexSql}`, runs: 'outside' }], 1);
  schedule.add(dropAll(used.map(asNow), changes), schedule.last - (schedule.last % 2));
  schedule.add(refreshes, schedule.last);
  const preparations = new Set(schedule.drafts.flatMap(({ preparation }) => preparation ?? []));
  schedule.addFirst([...renames, ...Array.from(preparations, (sql) => ({ sql }))]);

  schedule.add(labels, usesLabels(schedule.drafts, changes) ? LABELS_STAGE : 0);
  return { steps: withUncheckedBodies(schedule.steps(changes)), changes };
}

/** Frees the name of what is dropped later, if its successor takes that. */
function setAside(object: SchemaObject, { from, to }: Changes, schedule: Schedule): SchemaObject {
  const { rename } = kindOf(object);
  const isTaken =
    to.has(object.id) ||
    ('indexSql' in object && to.objects.some((each) => 'indexSql' in each && each.indexSql === object.indexSql));
  if (!isTaken || rename === undefined) return object;
  const name = from.server.quote(passingName(object.name, 'old'));
  schedule.add(rename(object, name, from));
  return underName(object, name, from);
}

function dropAll(objects: readonly SchemaObject[], changes: Changes): Draft[] {
  return inOrder(objects, rulesForDropping(changes))
    .reverse()
    .flatMap(({ object, phase }): Draft[] => {
      const kind = kindOf(object);
      if (phase === 'fill') return [{ sql: kind.stub?.(object, changes.from) as string }];
      // It goes with the partitioned table's own.
      return isShare(object, changes) && changes.isGone(object.within as string) ? [] : kind.drop(object, changes);
    });
}

/** Schedules all that is made or altered, but for new enum labels and the filling of materialized views. */
function makeAll(changes: Changes, schedule: Schedule): { labels: Draft[]; refreshes: Draft[] } {
  const { from, to, online, isNew } = changes;
  const labels: Draft[] = [];
  const refreshes: Draft[] = [];
  const alterations = new Map<SchemaObject, Draft[]>();
  for (const object of to.objects) {
    if (isNew(object.id)) continue;
    const old = from.get(object.id) as SchemaObject;
    const kind = kindOf(object);
    const altered = kind.alter?.(old, object, changes) ?? [];
    if (object.kind === 'enum') labels.push(...altered.splice(0));
    const drafts = [...altered, ...settle(kind.altered?.(old, object, changes) ?? old, object, changes)];
    // What calls an unchanged function still waits for the changed one that this calls.
    if (drafts.length > 0 || changes.isDisturbed(object.id)) alterations.set(object, drafts);
  }

  const draftsOf = ({ object, parts, phase }: Placed): Draft[] => {
    const kind = kindOf(object);
    if (phase === 'stub') return [{ sql: kind.stub?.(object, to) as string }];
    const made = (phase === 'fill' ? kind.fill?.(object) : undefined) ?? [];
    if (alterations.has(object)) return [...made, ...(alterations.get(object) as Draft[])];
    if (phase === 'whole') made.push(...kind.create(object, changes, parts));
    return [...made, ...[object, ...parts].flatMap((each) => settle(undefined, each, changes))];
  };

  const objects = to.objects.filter((object) => isNew(object.id) || alterations.has(object));
  const rules = rulesForMaking(objects, changes);
  const stages = new Map<string, number>();
  for (const placed of inOrder(objects, rules)) {
    const { object, parts } = placed;
    const awaited = [object, ...parts].flatMap((each) =>
      online ? [...each.needs, ...rules.wishesOf(each).map(({ id }) => id)] : [],
    );
    const stage = schedule.add(
      draftsOf(placed),
      awaited.reduce((latest, id) => Math.max(latest, stages.get(id) ?? 0), 0),
    );
    for (const { id } of [object, ...parts]) stages.set(id, stage);

    if (object.kind === 'materializedView' && isNew(object.id)) refreshes.push(...refresh(object, changes));
  }
  return { labels, refreshes };
}

/** Whether a step may meet a new label: by naming it, or by converting or reading rows. */
function usesLabels(drafts: readonly Draft[], { from, to }: Changes): boolean {
  return to.objects.some((object) => {
    const old = from.get(object.id);
    if (object.kind !== 'enum' || old?.kind !== 'enum') return false;
    const added = object.labels.filter((label) => !old.labels.includes(label));
    const isUse = ({ sql }: Draft): boolean =>
      added.some((label) => sql.includes(label.replace(/['"\\].*/s, ''))) ||
      sql.includes('REFRESH MATERIALIZED VIEW ') ||
      sql.includes(` TYPE ${object.sql}`);
    return added.length > 0 && drafts.some(isUse);
  });
}

function withUncheckedBodies(steps: readonly Step[]): Step[] {
  const told = new Set<number | null>();
  return steps.flatMap((step) => {
    const { sql, transaction } = step;
    if (told.has(transaction) || !/^CREATE OR REPLACE (?:FUNCTION|PROCEDURE) /.test(sql)) return step;
    told.add(transaction);
    return [{ sql: UNCHECKED_BODIES, hazards: [], transaction }, step];
  });
}
