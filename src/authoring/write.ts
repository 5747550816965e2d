import { existsSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readSchema } from '../catalog/internal.js';
import type { Schema } from '../catalog/internal.js';
import { refusal } from '../core/internal.js';
import type { Hazard } from '../diff/index.js';
import { compare } from '../diff/internal.js';
import { nextPaths } from '../migrate/internal.js';
import { readSchemaSource } from '../scratch/internal.js';
import { refuseLosses } from './losses.js';
import { NOTHING, afterRenames, optionsOf, readSource, sourceAt } from './plans.js';
import type { Request } from './plans.js';
import { prove, replacing } from './proof.js';
import { renamesOf } from './renames.js';
import { withoutPublic } from './unqualified.js';
import type { Workshop } from './workshop.js';

export interface Writing extends Request {
  readonly dir: string;
  readonly name: string;
  readonly allowDataLoss: boolean;
}

export interface Written {
  /** None if there is no difference. */
  readonly paths: readonly string[];
  readonly hazards: readonly Hazard[];
  readonly unmanaged: readonly string[];
}

/** Writes the files that lead from what the folder builds to the wanted schema, once they are proven. */
export async function writeMigration(workshop: Workshop, writing: Writing): Promise<Written> {
  const { dir, name } = writing;
  if (existsSync(dir) && !statSync(dir).isDirectory())
    throw refusal('INVALID_VALUE', `--dir ${dir}`, 'it is no folder. Name the one that holds the migrations.');
  const source = existsSync(dir) ? readSchemaSource(dir) : NOTHING;
  const wanted = await readSource(
    workshop,
    writing.to,
    sourceAt(writing.to, () => source),
  );
  // PGlite is told at its start which extensions it may be asked for.
  const extensions = wanted.objects.filter(({ kind }) => kind === 'extension').map((each) => each.name);
  const client = await workshop.build({ ...source, extensions: [...source.extensions, ...extensions] });
  const start = await readSchema(client);
  const renames = renamesOf(writing.renames, start, wanted);
  const from = await afterRenames(client, start, renames);
  const options = optionsOf(writing);
  if (workshop.server === undefined)
    for (const role of wanted.server.roles)
      if (!start.server.roles.has(role) && !role.startsWith('pg_')) await client.query(`CREATE ROLE ${role}`);

  const respell = source.namesPublic ? String : await withoutPublic(client, [start, wanted]);

  const write = async (to: Schema): Promise<Written> => {
    const plan = compare(from, to, options);
    if (plan.steps.length + renames.up.length === 0) return { paths: [], hazards: [], unmanaged: plan.unmanaged };
    if (!writing.allowDataLoss) refuseLosses(plan.steps, from, to);
    const { files, unmanaged, phantoms } = await prove({ client, start, renames, from, options, respell }, to, plan);
    if (phantoms.size > 0) return await write(replacing(to, phantoms));
    const paths = workshop.isClosed ? [] : writeAll(dir, nextPaths(dir, name, files.length), files);
    return { paths, hazards: [renames, ...plan.steps].flatMap(({ hazards }) => hazards), unmanaged };
  };
  return await write(wanted);
}

/** Each is written under a hidden name first, so a full disk leaves none of them. */
function writeAll(dir: string, paths: readonly string[], texts: readonly string[]): readonly string[] {
  const drafts = paths.map((path) => join(dir, `.${basename(path)}.${process.pid}.tmp`));
  mkdirSync(dir, { recursive: true });
  try {
    drafts.forEach((draft, index) => writeFileSync(draft, texts[index] as string));
    drafts.forEach((draft, index) => renameSync(draft, paths[index] as string));
  } finally {
    for (const draft of drafts) rmSync(draft, { force: true });
  }
  return paths;
}
