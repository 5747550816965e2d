import { existsSync } from 'node:fs';
import type { Client } from 'pg';
import type * as Ast from 'libpg-query';
import { refusal } from '../../core/internal.js';
import { scratchDatabase } from '../../scratch/index.js';
import { connect, disconnect, peersOf, requirePeer } from '../../scratch/internal.js';
import { Judge } from './judge.js';

/** What statements are checked against. */
export interface Against {
  /** A schema source, the address of a database that is only read, or a client that is connected to one. */
  readonly against: string | Client;
  /** Where to make the scratch database of a schema source. */
  readonly scratchUrl: string | undefined;
}

const PARSER = 'libpg-query';

export function isAddress(against: unknown): against is string {
  return typeof against === 'string' && /^postgres(?:ql)?:\/\//.test(against);
}

/** The folder `migrations`, or else `DATABASE_URL`. */
export function defaultAgainst(folder = 'migrations'): string {
  const url = process.env.DATABASE_URL;
  if (existsSync(folder)) return folder;
  if (isAddress(url)) return url;
  const lack = url ? 'DATABASE_URL is no postgres:// address' : 'no DATABASE_URL';
  throw refusal(
    'INVALID_SCHEMA',
    'The schema to check against',
    `there is no folder \`migrations\`, and ${lack}. Name a folder of migrations, a .sql file, a module of tables or an address, with --against.`,
  );
}

export function peersFor({ against, scratchUrl }: Against): string[] {
  return [
    PARSER,
    ...(typeof against === 'string' && !isAddress(against) ? peersOf({ schema: against, server: scratchUrl }) : ['pg']),
  ];
}

export interface Court {
  readonly judge: Judge;
  close(): Promise<void>;
}

/** Connects to the database, or makes one for the schema. */
export async function openCourt({ against, scratchUrl }: Against): Promise<Court> {
  requireDescribing();
  const parser = requirePeer<typeof Ast>(PARSER);
  await parser.loadModule();
  if (typeof against !== 'string') return { judge: new Judge(against, parser), close: async () => {} };
  const scratch = isAddress(against) ? undefined : await scratchDatabase({ schema: against, server: scratchUrl });
  try {
    const client = await connect(scratch?.url ?? against);
    return { judge: new Judge(client, parser), close: () => disconnect(client).then(scratch?.close) };
  } catch (error) {
    await scratch?.close();
    throw error;
  }
}

/** An older `pg` ends the process when the server describes a statement's parameters. */
function requireDescribing(): void {
  if ('DatabaseError' in requirePeer<object>('pg')) return;
  throw refusal('MISSING_PEER', 'This tool', 'it needs pg 8.6 or later. Upgrade it with:\n  npm install pg@8');
}
