import { existsSync } from 'node:fs';
import type * as Ast from 'libpg-query';
import { connectTo, isAddress, readAddress } from '../../connect/internal.js';
import type { Connection } from '../../connect/internal.js';
import { refusal } from '../../core/internal.js';
import { scratchDatabase } from '../../scratch/index.js';
import type { ScratchOptions } from '../../scratch/index.js';
import { connect, disconnect, loadPg, peersOf, requirePeer } from '../../scratch/internal.js';
import { Judge } from './judge.js';
import type { Verdict } from './verdict.js';

/** What statements are checked against. */
export interface Against {
  /** A schema source, or the address of a database that is only read. */
  readonly against: string;
  /** Where to make the scratch database of a schema source. */
  readonly scratchUrl: string | undefined;
}

const PARSER = 'libpg-query';

/** The folder `migrations`, or else `DATABASE_URL`. */
export function defaultAgainst(folder = 'migrations'): string {
  const url = process.env.DATABASE_URL;
  if (existsSync(folder)) return folder;
  if (url && isAddress(url)) return url;
  const lack = url ? 'DATABASE_URL is no postgres:// address' : 'no DATABASE_URL';
  throw refusal(
    'INVALID_SCHEMA',
    'The schema to check against',
    `there is no folder \`migrations\`, and ${lack}. Name a folder of migrations, a .sql file, a module of tables or an address, with --against.`,
  );
}

export function peersFor({ against, scratchUrl }: Against): string[] {
  return [PARSER, ...(isAddress(against) ? ['pg'] : peersOf({ schema: against, server: scratchUrl }))];
}

export interface Court {
  /** In the order of the texts. Calls are answered in turn. */
  verdictsOn(texts: readonly string[]): Promise<Verdict[]>;
  close(): Promise<void>;
}

/** Connects to the database, or makes one for the schema. */
export async function openCourt({ against, scratchUrl }: Against): Promise<Court> {
  requireDescribing();
  const parser = requirePeer<typeof Ast>(PARSER);
  await parser.loadModule();
  const { client, close } = isAddress(against)
    ? await connectTo(loadPg(), readAddress(against, process.env))
    : await connectToScratch({ schema: against, server: scratchUrl });
  const judge = new Judge(client, parser);
  let last: Promise<unknown> = Promise.resolve();
  return { verdictsOn: (texts) => (last = last.then(() => judge.verdictsOn(texts))) as Promise<Verdict[]>, close };
}

async function connectToScratch(options: ScratchOptions): Promise<Connection> {
  const scratch = await scratchDatabase(options);
  try {
    const client = await connect(scratch.url);
    return { client, close: () => disconnect(client).then(scratch.close) };
  } catch (error) {
    await scratch.close();
    throw error;
  }
}

/** An older `pg` ends the process when the server describes a statement's parameters. */
function requireDescribing(): void {
  if ('DatabaseError' in requirePeer<object>('pg')) return;
  throw refusal('MISSING_PEER', 'Starting the tool', 'it needs pg 8.6 or later. Upgrade it with:\n  npm install pg@8');
}
