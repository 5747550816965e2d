import { execFile, spawn, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { appendFile, chown, mkdtemp, readFile, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { findBinaries } from './binaries.js';
import { freePort } from './ports.js';

export interface LocalCluster {
  /** Connects as the superuser. */
  readonly url: string;
  /** Ends every connection and comes back at the same address, with the same data. */
  restart(): Promise<void>;
  /** Stops the server and deletes its data. */
  stop(): Promise<void>;
}

/** Starts a throwaway UTF-8 cluster on loopback and a free port. It never outlives this process. */
export async function startLocalCluster(binaries = findBinaries()): Promise<LocalCluster> {
  if (!binaries) throw new Error('No PostgreSQL server programs were found. Install PostgreSQL, or set PG_BINDIR.');

  const password = randomUUID();
  return startCluster(binaries, password, (run) => {
    const access = ['--username=postgres', '--auth=scram-sha-256', '--pwfile=password'];
    return run(resolve(binaries, 'initdb'), ...access, '--encoding=UTF8', `--locale=${utf8Locale()}`, '--no-sync');
  });
}

/** Starts a throwaway hot standby that streams from a local cluster. */
export function startStandby(primaryUrl: string, binaries: string): Promise<LocalCluster> {
  const flags = ['--write-recovery-conf', '--checkpoint=fast', '--no-sync'];
  return startCluster(binaries, new URL(primaryUrl).password, (run) =>
    run(resolve(binaries, 'pg_basebackup'), '--dbname', primaryUrl, ...flags),
  );
}

async function startCluster(
  binaries: string,
  password: string,
  fillDataDirectory: (run: (program: string, ...args: string[]) => Promise<unknown>) => Promise<unknown>,
): Promise<LocalCluster> {
  const owner = unprivilegedOwner();
  const directory = await mkdtemp(join(tmpdir(), 'sqlweave-pg-'));
  const data = join(directory, 'data');
  const log = join(directory, 'server.log');
  const options = { ...owner, cwd: directory };
  const pgCtl = resolve(binaries, 'pg_ctl');
  const run = (program: string, ...args: string[]) => promisify(execFile)(program, ['-D', data, ...args], options);
  const stop = startReaper({ directory, command: pgCtl, args: ['-D', data, '-m', 'immediate', 'stop'], options });

  async function control(action: 'start' | 'restart'): Promise<void> {
    try {
      await run(pgCtl, '--log', log, '--wait', action);
    } catch (cause) {
      throw new Error(`PostgreSQL did not ${action}.\n${await readFile(log, 'utf8').catch(() => '')}`, { cause });
    }
  }

  try {
    if (owner) await chown(directory, owner.uid, owner.gid);
    await writeFile(join(directory, 'password'), password, { mode: 0o600 });
    if (owner) await chown(join(directory, 'password'), owner.uid, owner.gid);
    await fillDataDirectory(run);

    const port = await freePort();
    const settings = {
      listen_addresses: '127.0.0.1',
      port,
      unix_socket_directories: '',
      fsync: 'off',
      timezone: 'UTC',
    };
    const lines = Object.entries(settings).map(([name, value]) => `${name} = '${value}'\n`);
    await appendFile(join(data, 'postgresql.conf'), lines.join(''));
    await control('start');
    return {
      url: `postgres://postgres:${password}@127.0.0.1:${port}/postgres`,
      restart: () => control('restart'),
      stop,
    };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Hands the clean-up to `reaper.js`, and returns the function that sets it off. */
export function startReaper(job: { directory: string; command: string; args: string[]; options: object }) {
  const script = fileURLToPath(new URL('reaper.js', import.meta.url));
  // Detached, so that the Ctrl-C that ends this process doesn't reach it.
  const reaper = spawn(process.execPath, [script, JSON.stringify(job)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  reaper.unref();
  const finished = once(reaper, 'exit');
  return async (): Promise<void> => {
    reaper.ref();
    reaper.stdin.end();
    await finished;
  };
}

/** PostgreSQL refuses to run as root. */
export function unprivilegedOwner(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  for (const user of ['postgres', 'nobody']) {
    const [uid, gid] = ['-u', '-g'].map((flag) => Number(spawnSync('id', [flag, user], { encoding: 'utf8' }).stdout));
    if (uid && gid) return { uid, gid };
  }
  throw new Error('PostgreSQL cannot run as root, and there is no "postgres" or "nobody" user to run it as.');
}

/** Under the plain C locale, ILIKE and lower() know only ASCII. */
function utf8Locale(): string {
  const installed = spawnSync('locale', ['-a'], { encoding: 'utf8' }).stdout ?? '';
  return (/^C\.utf-?8$/im.exec(installed) ?? /^en_US\.utf-?8$/im.exec(installed))?.[0] ?? 'C.UTF-8';
}
