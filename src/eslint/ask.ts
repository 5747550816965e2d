import { MessageChannel, Worker, receiveMessageOnPort } from 'node:worker_threads';
import type { Reply, Request } from './messages.js';

/** Building a large schema on PGlite takes minutes on a busy machine. */
const TIMEOUT_MS = 300_000;

let worker: Worker | undefined;

/** Waits for the worker's reply. */
export function ask(request: Request): Reply {
  if (worker === undefined) {
    worker = new Worker(new URL('eslint-worker.js', import.meta.url));
    worker
      .on('error', () => {})
      .on('exit', () => (worker = undefined))
      .unref();
  }
  const { port1, port2 } = new MessageChannel();
  const done = new Int32Array(new SharedArrayBuffer(4));
  worker.postMessage({ request, port: port2, done }, [port2]);
  Atomics.wait(done, 0, 0, TIMEOUT_MS);
  const reply = receiveMessageOnPort(port1)?.message as Reply | undefined;
  port1.close();
  if (reply) return reply;
  void worker.terminate();
  worker = undefined;
  return { failure: 'The database gave no answer in five minutes. Run `sqlweave check` to see where it stops.' };
}
