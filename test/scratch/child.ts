import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';
import { bundleCopy } from '../support/bundle.js';
import { checkout } from '../support/install.js';

let bundle: string | undefined;

/** Runs `body`, which sees `scratchDatabase`, in a process that ends with the test. Its peers are those of `cwd`. */
export function startChild(body: string, cwd = checkout) {
  bundle ??= pathToFileURL(bundleCopy('esm', ['scratch'])).href;
  const script = `import { scratchDatabase } from ${JSON.stringify(bundle)}; ${body}`;
  const child = spawn(process.execPath, ['--input-type=module', '--eval', script], {
    cwd,
    env: { ...process.env, NODE_PATH: '' },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const)
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const outcome = once(child, 'close').then(([status]) => ({ status, ...output }));
  const kill = async () => void (child.kill('SIGKILL'), await outcome);
  onTestFinished(kill);
  return { output, outcome, kill };
}
