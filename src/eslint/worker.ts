import { parentPort } from 'node:worker_threads';
import type { MessagePort } from 'node:worker_threads';
import { openCourt } from '../check/internal.js';
import type { Court } from '../check/internal.js';
import { SqlweaveError } from '../core/index.js';
import type { Reply, Request } from './messages.js';

// A rule can't wait for a promise, so the database lives in this thread, and the rule waits for the thread.

let open: { readonly key: string; readonly court: Promise<Court> } | undefined;

async function answer(request: Request): Promise<Reply> {
  const { texts, ...source } = request;
  const key = JSON.stringify(source);
  const wasOpen = open?.key === key;
  let court: Court | undefined;
  try {
    if (open?.key !== key) {
      await open?.court.then((old) => old.close()).catch(() => {});
      open = { key, court: openCourt(source) };
    }
    court = await open.court;
    return { verdicts: await court.judge.verdictsOn(texts) };
  } catch (error) {
    // A schema that fails to load fails again until it changes. A lost connection is made again.
    const isLost = court !== undefined || (error instanceof SqlweaveError && error.code === 'CONNECTION_FAILED');
    if (isLost && open) open = { ...open, key: '' };
    if (isLost && wasOpen) return answer(request);
    return { failure: error instanceof Error ? error.message : String(error) };
  }
}

parentPort?.on('message', ({ request, port, done }: { request: Request; port: MessagePort; done: Int32Array }) => {
  void answer(request).then((reply) => {
    port.postMessage(reply);
    Atomics.store(done, 0, 1);
    Atomics.notify(done, 0);
  });
});
