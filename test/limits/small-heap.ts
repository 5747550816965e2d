import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, inject, onTestFinished } from 'vitest';
import { checkout, linkPackage } from '../support/install.js';
import type { Outcome } from './case.js';
import type { Order } from './child.js';

interface Child {
  readonly process: ChildProcess;
  /** Gives what it printed. */
  readonly ended: Promise<string>;
}

/** Runs cases in a child with a 256 MB heap. They share it until one crashes or hangs, which fails only that one. */
export function useSmallHeap(database: { readonly url: string }): (order: Order) => Promise<Outcome> {
  const directory = join(inject('buildDirectory'), 'limits');
  const bundle = join(directory, 'child.mjs');
  let current: Child | undefined;

  function start(): Child {
    const child = fork(bundle, [database.url], {
      cwd: directory,
      execArgv: ['--max-old-space-size=256'],
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    let printed = '';
    child.stderr!.setEncoding('utf8').on('data', (text) => (printed += text));
    return { process: child, ended: once(child, 'close').then(() => printed) };
  }

  async function stop(): Promise<void> {
    current?.process.kill('SIGKILL');
    await current?.ended;
    current = undefined;
  }

  beforeAll(() => {
    buildSync({
      entryPoints: [join(checkout, 'test/limits/child.ts')],
      tsconfig: join(checkout, 'tsconfig.json'),
      outfile: bundle,
      bundle: true,
      platform: 'node',
      format: 'esm',
      external: ['pg'],
    });
    linkPackage(directory, 'pg');
  });
  afterAll(stop);

  return async (order) => {
    const child = (current ??= start());
    let hasReplied = false;
    onTestFinished(() => (hasReplied ? undefined : stop()));
    child.process.send(order);
    const [outcome] = await Promise.race([
      once(child.process, 'message'),
      child.ended.then((printed) => Promise.reject(new Error(`The process died.\n${printed.slice(0, 2000)}`))),
    ]);
    hasReplied = true;
    return outcome as Outcome;
  };
}
