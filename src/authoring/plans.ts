import type { Client } from 'pg';
import { Schema, defaultGrants, readSchema } from '../catalog/internal.js';
import { isAddress } from '../connect/internal.js';
import { refusal } from '../core/internal.js';
import type { SchemaPlan, Step } from '../diff/index.js';
import { compare } from '../diff/internal.js';
import type { CompareOptions, Scope } from '../diff/internal.js';
import { SET_ASIDE, declaredOver, isModule, readSchemaSource, scriptSource } from '../scratch/internal.js';
import type { SchemaSource } from '../scratch/internal.js';
import { scriptOf } from './files.js';
import { renamesOf } from './renames.js';
import type { Rename } from './renames.js';
import type { Workshop } from './workshop.js';

export interface Request extends Scope {
  /** A folder of migrations, a `.sql` file, a module of tables, or an address. */
  readonly to: string;
  readonly renames: readonly string[];
  readonly online: boolean;
}

export const NOTHING = scriptSource('', '');

const isDeclared = (source: string): boolean => !isAddress(source) && isModule(source);

/** `undefined` for an address. Declared tables stand on what `base` builds. */
export function sourceAt(source: string, base: () => SchemaSource): SchemaSource | undefined {
  if (isAddress(source)) return undefined;
  // This says what is wrong with a path that is no source.
  const plain = readSchemaSource(source);
  return isModule(source) ? declaredOver(base(), source) : plain;
}

export async function readSource(workshop: Workshop, given: string, source: SchemaSource | undefined): Promise<Schema> {
  return await readOwn(await (source ? workshop.build(source) : workshop.visit(given)));
}

async function readOwn(client: Client): Promise<Schema> {
  const schema = await readSchema(client);
  return schema.with(schema.objects.filter((each) => !each.schema.startsWith(SET_ASIDE)));
}

export function optionsOf({ to, schemas, include, exclude, online }: Request): CompareOptions {
  return { schemas, include, exclude, online, isDeclared: isDeclared(to) };
}

/** Gives the schema as it is after the renames. The scratch database is left as it was. */
export async function afterRenames(client: Client, from: Schema, { up, down }: Rename): Promise<Schema> {
  if (up.length === 0) return from;
  await client.query(up.join(';\n')).catch((cause: Error) => {
    throw refusal('INVALID_VALUE', '--rename', `the server refuses it: ${cause.message}. Check the names.`);
  });
  const renamed = await readOwn(client);
  await client.query(down.join(';\n'));
  return renamed;
}

export function asSteps(statements: readonly string[], hazards: Step['hazards'] = []): Step[] {
  return statements.map((sql, index) => ({ sql, hazards: index === 0 ? hazards : [], transaction: 1 }));
}

export async function planBetween(workshop: Workshop, start: string, request: Request): Promise<SchemaPlan> {
  const source = sourceAt(start, () => NOTHING);
  if (source === undefined && request.renames.length > 0)
    throw refusal(
      'INVALID_VALUE',
      '--rename',
      'it is tried on a copy, so --from must be a path. Dump the database to a file.',
    );
  const client = await (source ? workshop.build(source) : workshop.visit(start));
  const from = await readOwn(client);
  const base = (): SchemaSource => source ?? scriptSource('The dump of --from', scriptOf(dumpOf(from, {})));
  const to = await readSource(workshop, request.to, sourceAt(request.to, base));

  const renames = renamesOf(request.renames, from, to);
  const { steps, unmanaged } = compare(await afterRenames(client, from, renames), to, optionsOf(request));
  return { steps: [...asSteps(renames.up, renames.hazards), ...steps], unmanaged };
}

export async function planFromNothing(workshop: Workshop, source: string, scope: Scope): Promise<SchemaPlan> {
  return dumpOf(
    await readSource(
      workshop,
      source,
      sourceAt(source, () => NOTHING),
    ),
    scope,
  );
}

/** The plan from a database as `CREATE DATABASE` makes it. */
function dumpOf(schema: Schema, scope: Scope): SchemaPlan {
  const names = { id: 'schema public', schema: 'public', name: 'public', sql: 'public' };
  const grants = [...defaultGrants('SCHEMA'), { role: 'PUBLIC', privilege: 'USAGE', grantable: false }];
  const empty = new Schema(
    [{ ...names, kind: 'schema', needs: [], definition: '', comment: 'standard public schema', grants }],
    {
      ...schema.server,
      defaultGrants: new Map(),
    },
  );
  const { steps, unmanaged } = compare(empty, schema, scope);
  const owner = schema.get(names.id)?.owner;
  const isTaken = owner?.isUsual && owner.role !== 'pg_database_owner' && (scope.schemas?.includes('public') ?? true);
  return { steps: [...asSteps(isTaken ? ['ALTER SCHEMA public OWNER TO CURRENT_USER'] : []), ...steps], unmanaged };
}
