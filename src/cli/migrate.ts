import type { Client } from 'pg';
import { baseline, migrate, migrateDown, migrationStatus, verifyMigrations } from '../migrate/index.js';
import type { MigrationEvent, MigrationRun } from '../migrate/index.js';
import { UsageError, columns } from './command.js';
import type { Command, Option, Values } from './command.js';
import { URL_OPTION, connected } from './connect.js';
import { newCommand } from './new.js';

const DIR: Option = { value: 'DIR', help: 'The folder of migrations; by default migrations' };
const COMMON = { dir: DIR, url: URL_OPTION };
const OUT_OF_ORDER = { 'allow-out-of-order': { help: 'Accept a pending file that is older than an applied one' } };
const RUN = {
  ...COMMON,
  retry: { help: 'Run a file again that stopped halfway outside a transaction' },
  'lock-timeout': {
    value: 'TIME',
    help: "The longest wait for a table's lock, such as 500ms or 5s; a bare number is ms",
  },
  'dry-run': { help: 'Print what would run, and change nothing' },
};

const dirOf = (values: Values): { dir: string | undefined } => ({ dir: values.dir as string | undefined });
const orderOf = (values: Values): { allowOutOfOrder: boolean } => ({
  allowOutOfOrder: values['allow-out-of-order'] === true,
});

export const MIGRATE_COMMANDS: Readonly<Record<string, Command>> = {
  'migrate new': newCommand(COMMON),
  'migrate up': {
    summary: 'Apply the pending migrations',
    options: { ...RUN, ...OUT_OF_ORDER },
    async run(values) {
      const options = { ...runOptions(values, 'Applying'), ...orderOf(values) };
      report(await withHistory(values, (client) => migrate(client, options)), options.dryRun, 'apply', 'Applied');
    },
  },
  'migrate down': {
    summary: 'Undo the last migration',
    options: { ...RUN, steps: { value: 'N', help: 'How many to undo; by default 1' } },
    async run(values) {
      const { steps = '1' } = values;
      if (!/^[1-9]\d{0,8}$/.test(String(steps))) throw new UsageError('--steps takes a whole number from 1.');
      const options = { ...runOptions(values, 'Undoing'), steps: Number(steps) };
      report(await withHistory(values, (client) => migrateDown(client, options)), options.dryRun, 'undo', 'Undid');
    },
  },
  'migrate status': {
    summary: 'List every migration and its state',
    options: { ...COMMON, json: { help: 'Print JSON in place of a table' } },
    async run(values) {
      const statuses = await withHistory(values, (client) => migrationStatus(client, dirOf(values)));
      const rows = statuses.map(({ version, name, state, appliedAt, duration }) => [
        version,
        name,
        state,
        appliedAt?.toISOString().replace(/\.\d+/, '') ?? '',
        duration === null ? '' : timeOf(duration),
      ]);
      console.log(
        values.json
          ? JSON.stringify(statuses, null, 2)
          : columns([['Version', 'Name', 'State', 'Applied', 'Duration'], ...rows]).join('\n'),
      );
      return statuses.every(({ state }) => state === 'applied' || state === 'pending') ? 0 : 1;
    },
  },
  'migrate verify': {
    summary: 'Check that the files and the history agree',
    options: { ...COMMON, ...OUT_OF_ORDER },
    async run(values) {
      const statuses = await withHistory(values, (client) =>
        verifyMigrations(client, { ...dirOf(values), ...orderOf(values) }),
      );
      const applied = statuses.filter(({ state }) => state === 'applied').length;
      console.log(`In step: ${applied} applied, ${statuses.length - applied} pending.`);
    },
  },
  'migrate baseline': {
    summary: 'Record the migrations up to VERSION as applied, without running them',
    argument: 'VERSION',
    options: COMMON,
    async run(values, version) {
      if (!/^v?\d+$/i.test(version)) throw new UsageError("VERSION is a migration's number, such as 7.");
      const recorded = await withHistory(values, (client) =>
        baseline(client, { ...dirOf(values), version, onEvent: progress('') }),
      );
      report(recorded, false, 'record', 'Recorded');
    },
  },
};

/** Refuses an address whose settings hide a history, with which every migration would start again. */
function withHistory<Result>(values: Values, run: (client: Client) => Promise<Result>): Promise<Result> {
  return connected(values, async (client, { settings }) => {
    const hidden = 'search_path' in settings || 'role' in settings ? await hiddenHistory(client) : undefined;
    if (hidden === undefined) return await run(client);
    throw new Error(
      `The address's search_path or role hides the history in schema ${hidden}. To go on with that history, remove the parameter or move the table. To start another, write ?options=-c%20search_path=NAME.`,
    );
  });
}

/** The schema of a history that only the connection's default settings find. */
async function hiddenHistory(client: Client): Promise<string | undefined> {
  const find =
    "SELECT relnamespace::regnamespace::text AS schema FROM pg_catalog.pg_class WHERE oid = to_regclass('sqlweave_migrations')";
  if ((await client.query(find)).rows.length > 0) return undefined;
  await client.query('BEGIN; SET LOCAL ROLE TO DEFAULT; SET LOCAL search_path TO DEFAULT');
  const { rows } = await client.query<{ schema: string }>(find);
  await client.query('ROLLBACK');
  return rows[0]?.schema;
}

const MILLISECONDS: Readonly<Record<string, number>> = { ms: 1, s: 1000, min: 60_000 };

function runOptions(values: Values, doing: string): Parameters<typeof migrateDown>[1] & { dryRun: boolean } {
  const given = values['lock-timeout'];
  const [, amount, unit = 'ms'] = /^([1-9]\d{0,6})\s*(ms|s|min)?$/.exec(String(given)) ?? [];
  if (given !== undefined && amount === undefined)
    throw new UsageError('--lock-timeout takes a time above zero, such as 500ms or 5s.');
  const lockTimeout = amount === undefined ? undefined : Number(amount) * (MILLISECONDS[unit] as number);
  return {
    ...dirOf(values),
    lockTimeout,
    retry: values.retry === true,
    dryRun: values['dry-run'] === true,
    onEvent: progress(doing),
  };
}

function progress(doing: string): (event: MigrationEvent) => void {
  return (event) => {
    if (event.type === 'waiting') console.log('Waiting for another runner to finish');
    else console.log(event.type === 'started' ? `${doing} ${event.name}` : `  done in ${timeOf(event.duration)}`);
  };
}

function report(runs: readonly MigrationRun[], isDryRun: boolean, verb: string, done: string): void {
  if (isDryRun)
    for (const { name, statements } of runs)
      console.log([`-- ${name}`, ...statements.map((text) => `${text};`), ''].join('\n'));
  const count = `${runs.length} migration${runs.length === 1 ? '' : 's'}`;
  console.log(
    `${isDryRun ? '-- ' : ''}${runs.length === 0 ? `Nothing to ${verb}` : isDryRun ? `Would ${verb} ${count}` : `${done} ${count}`}.`,
  );
}

function timeOf(milliseconds: number): string {
  return milliseconds < 1000 ? `${Math.round(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
}
