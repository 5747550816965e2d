import type { Client } from 'pg';
import { readSchema } from '../catalog/internal.js';
import type { Schema, SchemaObject } from '../catalog/internal.js';
import { SqlweaveError } from '../core/index.js';
import type { SchemaPlan, Step } from '../diff/index.js';
import { compare, respelt } from '../diff/internal.js';
import type { CompareOptions } from '../diff/internal.js';
import { baseline, migrate, migrateDown } from '../migrate/index.js';
import { batchesOf, sectionOf } from './files.js';
import { asSteps } from './plans.js';
import type { Rename } from './renames.js';
import type { Respell } from './unqualified.js';

// Runs a plan on a scratch copy, as files, with our own runner. The way back of each file comes from what it really did.

export interface Trial {
  /** A scratch database whose schema is `start`. */
  readonly client: Client;
  readonly start: Schema;
  readonly renames: Rename;
  /** `start` after the renames. */
  readonly from: Schema;
  readonly options: CompareOptions;
  /** How a statement is to stand in a file. */
  readonly respell: Respell;
}

export interface Proven {
  readonly files: readonly string[];
  readonly unmanaged: readonly string[];
  /** The wanted objects that were there already, though the server printed them in another way. */
  readonly phantoms: ReadonlyMap<string, SchemaObject>;
}

export function replacing(schema: Schema, objects: ReadonlyMap<string, SchemaObject>): Schema {
  return schema.with(schema.objects.map((each) => objects.get(each.id) ?? each));
}

/** Leaves the copy as it found it. @throws `UNPROVEN_PLAN` */
export async function prove(trial: Trial, to: Schema, plan: SchemaPlan): Promise<Proven> {
  const { client, start, renames, from, options, respell } = trial;
  const section = (direction: 'up' | 'down', { steps, unmanaged }: SchemaPlan): string =>
    sectionOf(direction, { steps: steps.map((step) => ({ ...step, sql: respell(step.sql) })), unmanaged });
  const batches = batchesOf([...asSteps(renames.up, renames.hazards), ...plan.steps]);
  const given = (texts: readonly string[]): { name: string; up: string }[] =>
    texts.map((up, index) => ({ name: `${index + 1}_draft.sql`, up }));
  const attempt = (what: string, running: Promise<unknown>): Promise<unknown> =>
    running.catch((cause: Error) => {
      throw unproven(
        `${what} fails on a scratch copy.`,
        [cause.message.replace(/^\d+_draft\.sql[:\d]* /, '')],
        plan,
        cause,
      );
    });
  const requireSame = (what: string, { steps }: SchemaPlan): void => {
    if (steps.length > 0)
      throw unproven(
        `${what} leaves a difference.`,
        steps.slice(0, 5).map(({ sql }) => `  ${sql}`),
        plan,
      );
  };

  const ups = batches.map((steps) => section('up', { steps, unmanaged: [] }));
  const states = [from];
  await forgetHistory(client);
  for (const count of ups.keys()) {
    await attempt('The plan', migrate(client, { migrations: given(ups.slice(0, count + 1)) }));
    states.push(await readSchema(client));
  }
  const result = states.at(-1) as Schema;
  const spellings = respelt(to, result, plan.steps);
  const left = compare(result, replacing(to, spellings), options);
  requireSame('The plan', left);

  // What was said beforehand has the roles, which the copy was given.
  const unmanaged = [...new Set([...left.unmanaged, ...plan.unmanaged.filter((line) => line.startsWith('role '))])];
  const downs = batches.map((_, index) => {
    const { steps, ...back } = wayBack(
      states[index + 1] as Schema,
      states[index] as Schema,
      index === 0 && renames.up.length > 0 ? {} : options,
    );
    return { ...back, steps: index === 0 ? [...steps, ...asSteps(renames.down)] : steps };
  });
  const files = batches.map(
    (steps, index) =>
      `${section('up', { steps, unmanaged: index === 0 ? unmanaged : [] })}\n${section('down', downs[index] as SchemaPlan)}`,
  );

  const migrations = given(files);
  await forgetHistory(client);
  await attempt('The plan', migrate(client, { migrations, dryRun: true }));
  await baseline(client, { migrations, version: files.length });
  await attempt('Its way back', migrateDown(client, { migrations, steps: files.length }));
  const undone = await readSchema(client);
  const undoing: Step[] = downs.flatMap(({ steps }) => steps);
  requireSame('Its way back', compare(undone, replacing(start, respelt(start, undone, undoing))));

  const phantoms = [...spellings].filter(([id, { definition }]) => from.get(id)?.definition === definition);
  return { files, unmanaged, phantoms: new Map(phantoms) };
}

/** A file has one way back, so it must fit one transaction, or need none. */
function wayBack(after: Schema, before: Schema, { online }: CompareOptions): SchemaPlan {
  for (const options of [{ online }, {}]) {
    const plan = compare(after, before, options);
    if (batchesOf(plan.steps).length <= 1) return plan;
  }
  return compare(after, before, { rebuildsEnums: true });
}

/** The drafts are all that the runner is given, so it must know of no other migration. */
async function forgetHistory(client: Client): Promise<void> {
  await client.query('DROP TABLE IF EXISTS sqlweave_migrations, sqlweave_migrations_unfinished');
}

function unproven(problem: string, details: readonly string[], { unmanaged }: SchemaPlan, cause?: Error): Error {
  const lines = [
    `${problem} Nothing was written.`,
    ...details,
    ...(unmanaged.length > 0 ? ['It may need what is unmanaged:', ...unmanaged.map((line) => `  ${line}`)] : []),
    'Write that part by hand, in a migration of its own, and run this again. sqlweave diff prints the plan.',
  ];
  return new SqlweaveError('UNPROVEN_PLAN', lines.join('\n'), { cause });
}
