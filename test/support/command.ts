import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import { onTestFinished } from 'vitest';
import { builtOnce } from './built.js';
import { checkout, linkPackage } from './install.js';
import { freePort } from './servers/ports.js';

export interface Outcome {
  /** `null` if it was killed. */
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** A loopback address that refuses connections. The command goes here unless a test gives it another. */
export const nowhere = { host: '127.0.0.1', port: await freePort() };

const inherited = Object.entries(process.env).filter(([name]) => !/^(PG|DATABASE_URL$)/.test(name));
const baseEnv: NodeJS.ProcessEnv = {
  ...Object.fromEntries(inherited),
  PGHOST: nowhere.host,
  PGPORT: String(nowhere.port),
};
// Reading certificates can double Node's start-up time, and the servers that the tests start don't use TLS.
if (!process.env.TEST_DATABASE_URL) delete baseEnv.NODE_EXTRA_CA_CERTS;

function bundledCommand(): string {
  const directory = builtOnce('command', (draft) => {
    buildSync({
      absWorkingDir: checkout,
      entryPoints: { cli: 'src/cli/index.ts', 'check-worker': 'src/check/server/worker.ts' },
      outdir: draft,
      bundle: true,
      platform: 'node',
      format: 'esm',
      external: ['pg'],
    });
    writeFileSync(join(draft, 'package.json'), '{ "type": "module" }');
    linkPackage(draft, 'pg');
  });
  return join(directory, 'cli.js');
}

/** A folder with `files`, in which to run `sqlweave` as a child process. Both end with the test. */
export function createProject(files: Readonly<Record<string, string>> = {}, env: NodeJS.ProcessEnv = {}) {
  const directory = mkdtempSync(join(tmpdir(), 'sqlweave-command-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));

  function write(path: string, text: string): void {
    mkdirSync(dirname(join(directory, path)), { recursive: true });
    writeFileSync(join(directory, path), text);
  }
  for (const [path, text] of Object.entries(files)) write(path, text);

  function start(...args: string[]) {
    const child = spawn(process.execPath, [bundledCommand(), ...args], { cwd: directory, env: { ...baseEnv, ...env } });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'] as const)
      child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
    const outcome = once(child, 'close').then(([status]): Outcome => ({ status, ...output }));
    onTestFinished(async () => {
      child.kill('SIGKILL');
      await outcome;
    });

    /** Waits for `text` on standard output, and rejects if the command ends without it. */
    const printed = (text: string) =>
      new Promise<void>((resolve, reject) => {
        const check = () => output.stdout.includes(text) && resolve();
        check();
        child.stdout.on('data', check);
        outcome.then((ended) => reject(new Error(`"${text}" was not printed: ${JSON.stringify(ended)}`)), reject);
      });
    return { child, outcome, printed };
  }

  return { directory, write, start, run: (...args: string[]) => start(...args).outcome };
}
