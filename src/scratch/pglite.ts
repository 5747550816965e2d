import type * as PGliteModule from '@electric-sql/pglite';
import { SqlweaveError } from '../core/index.js';
import { readCached, writeCached } from './cache.js';
import { withClient } from './connections.js';
import { PGLITE, pathOfPeer, requirePeer, versionOfPeer } from './peers.js';
import { serve } from './socket.js';
import type { Backend, Served } from './socket.js';
import type { SchemaSource } from './source.js';

type Instance = PGliteModule.PGlite;

/** What `CREATE EXTENSION … CASCADE` would also create. */
const REQUIRES: Readonly<Record<string, string>> = { earthdistance: 'cube' };

/** A database with the schema, in this process. It is built once for each source, and then started from a saved copy. */
export async function startPglite(source: SchemaSource): Promise<Served> {
  const { PGlite } = requirePeer<typeof PGliteModule>(PGLITE);
  const version = versionOfPeer(PGLITE);
  // Starting from a copy would set a timer that repeats for ever, and so keeps the process alive.
  const startParams = [...PGlite.defaultStartParams, '-c', 'log_startup_progress_interval=0'];
  const options = { extensions: extensionsFor(source), startParams };

  /** Starts from the copy of this name, or else makes that copy. */
  async function cached(key: string, make: () => Promise<Instance>): Promise<Instance> {
    const name = `pglite-${version}-${key}.tar`;
    const saved = readCached(name);
    const restored = saved && (await PGlite.create({ ...options, loadDataDir: saved }).catch(() => undefined));
    if (restored) return restored;
    const made = await make();
    await writeCached(name, await made.dumpDataDir('none'));
    return made;
  }

  const instance = await cached(source.hash, async () => {
    const empty = await cached('empty', () => PGlite.create(options));
    try {
      await load(empty, source);
      return empty;
    } catch (error) {
      await empty.close();
      throw error;
    }
  });
  await startSession(instance);
  const served = await serve(backendOf(instance));
  return {
    url: served.url,
    async stop() {
      await served.stop();
      await instance.close();
    },
  };
}

function backendOf(instance: Instance): Backend {
  return (messages) => instance.execProtocolRaw(messages, { syncToFs: false });
}

async function load(instance: Instance, source: SchemaSource): Promise<void> {
  const served = await serve(backendOf(instance));
  try {
    await withClient(served.url, (client) => source.load(client, { ownsServer: true }));
  } catch (cause) {
    const [, lacking] = /extension "(.*)" is not available/.exec(String(cause)) ?? [];
    if (lacking === undefined) throw cause;
    throw new SqlweaveError(
      'INVALID_SCHEMA',
      `The schema needs the extension ${lacking}, which PGlite lacks. Give a server that has it: \`server\`, --scratch-url or SQLWEAVE_SCRATCH_URL.`,
      { cause },
    );
  } finally {
    await served.stop();
  }
}

/** Its one session is made as a new one on a server would be, whatever loading the schema has set. */
async function startSession(instance: Instance): Promise<void> {
  await instance.exec('DISCARD ALL');
  await instance.exec(`SET search_path = "$user", public;
    SELECT set_config(split_part(setting, '=', 1), substr(setting, strpos(setting, '=') + 1), false)
    FROM pg_catalog.pg_db_role_setting, unnest(setconfig) AS setting WHERE setrole = 0`);
}

/** PGlite has PostgreSQL's own extensions, and its makers publish others as packages. */
function extensionsFor({ extensions }: SchemaSource): PGliteModule.Extensions {
  const names = extensions.flatMap((name) => [
    name,
    ...(Object.hasOwn(REQUIRES, name) ? [REQUIRES[name] as string] : []),
  ]);
  return Object.assign(
    {},
    ...names.map((name) => {
      const member = name.replaceAll('-', '_');
      const homes = [`${PGLITE}/contrib/${member}`, `${PGLITE}-${member}`, `${PGLITE}-pg${member}`];
      const home = homes.find((each) => pathOfPeer(each) !== undefined);
      return home && { [member]: requirePeer<PGliteModule.Extensions>(home)[member] };
    }),
  ) as PGliteModule.Extensions;
}
