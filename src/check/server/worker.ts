import { parentPort, workerData } from 'node:worker_threads';
import { SqlweaveError } from '../../core/index.js';
import { openCourt } from './court.js';
import type { Against } from './court.js';
import type { Reply, Request } from './thread.js';

// The other end of a `CourtThread`.

const court = openCourt(workerData as Against);
// It is reported to whoever asks.
court.catch(() => {});

async function replyTo(texts: Request['texts']): Promise<Reply> {
  try {
    const { verdictsOn, close } = await court;
    if (texts === undefined) await close();
    return { verdicts: texts ? await verdictsOn(texts) : [] };
  } catch (error) {
    const code = error instanceof SqlweaveError ? error.code : 'CONNECTION_FAILED';
    return { failure: { code, message: error instanceof Error ? error.message : String(error) } };
  }
}

parentPort?.on('message', async ({ texts, port, done }: Request) => {
  port.postMessage(await replyTo(texts));
  Atomics.store(done, 0, 1);
  Atomics.notify(done, 0);
});
