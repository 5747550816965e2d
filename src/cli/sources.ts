import { Workshop, commentLines } from '../authoring/internal.js';
import type { Request } from '../authoring/internal.js';
import { isAddress } from '../connect/internal.js';
import { UsageError } from './command.js';
import type { Option, Values } from './command.js';

// What the commands that load schemas have in common.

export const SOURCE = 'migrations, a .sql file, a module of tables, or an address';

export const SCRATCH_URL: Option = {
  value: 'URL',
  help: 'A server to load the schema on; by default SQLWEAVE_SCRATCH_URL, then PGlite',
};

export const SCOPE_OPTIONS: Readonly<Record<string, Option>> = {
  schema: { value: 'NAME', multiple: true, help: 'A schema to cover; by default all. May repeat' },
  include: { value: 'PATTERN', multiple: true, help: 'Cover only names that match, with * and ?. May repeat' },
  exclude: { value: 'PATTERN', multiple: true, help: 'Leave names that match as they are. May repeat' },
  'scratch-url': SCRATCH_URL,
};

export const PLAN_OPTIONS: Readonly<Record<string, Option>> = {
  rename: {
    value: 'OLD=NEW',
    multiple: true,
    help: 'A rename, as in old_table=new_table or users.name=full_name. May repeat',
  },
  online: { help: 'Use the forms that keep a busy table writable' },
  ...SCOPE_OPTIONS,
};

/** An unset shell variable must not send the command to another database. */
export function refuseEmpty(values: Values, names: readonly string[]): void {
  const empty = names.find((name) => values[name] === '');
  if (empty) throw new UsageError(`--${empty} is empty. Give it a value, or leave it out.`);
}

export function scratchUrlOf(values: Values): string | undefined {
  refuseEmpty(values, ['scratch-url']);
  const given = values['scratch-url'] as string | undefined;
  const url = given ?? (process.env.SQLWEAVE_SCRATCH_URL || undefined);
  if (url === undefined || isAddress(url)) return url;
  throw new UsageError(
    `${given ? '--scratch-url' : '$SQLWEAVE_SCRATCH_URL'} is no address. Write it as postgres://user@host/database.`,
  );
}

export function sourceOf(values: Values, option: 'from' | 'to'): string {
  const source = values[option];
  if (typeof source !== 'string' || source === '') throw new UsageError(`--${option} needs a source: ${SOURCE}.`);
  return source;
}

export function scopeOf(values: Values): Pick<Request, 'schemas' | 'include' | 'exclude'> {
  const { schema: schemas, include, exclude } = values as Record<string, string[] | undefined>;
  return { schemas, include, exclude };
}

export function requestOf(values: Values): Request {
  const renames = (values.rename ?? []) as string[];
  return { ...scopeOf(values), to: sourceOf(values, 'to'), renames, online: values.online === true };
}

/** A signal waits until the scratch databases are dropped. A second one doesn't. */
export async function inWorkshop<Result>(
  values: Values,
  run: (workshop: Workshop) => Promise<Result>,
): Promise<Result> {
  const workshop = new Workshop(scratchUrlOf(values));
  const stop = (signal: NodeJS.Signals): void => void workshop.close().then(() => process.kill(process.pid, signal));
  // PGlite ends with the process, and would keep a handler waiting while it works.
  const signals = workshop.server === undefined ? [] : ['SIGINT', 'SIGTERM', 'SIGHUP'];
  for (const signal of signals) process.once(signal, stop);
  try {
    return await run(workshop);
  } finally {
    await workshop.close();
    for (const signal of signals) process.off(signal, stop);
  }
}

export function warnOfUnmanaged(unmanaged: readonly string[]): void {
  for (const line of commentLines(unmanaged)) console.error(`sqlweave: unmanaged: ${line.slice('-- '.length)}.`);
}
