import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { MessageChannel, Worker, receiveMessageOnPort } from 'node:worker_threads';
import type { MessagePort } from 'node:worker_threads';
import { SqlweaveError } from '../../core/index.js';
import { openCourt } from './court.js';
import type { Against, Court } from './court.js';
import type { Verdict } from './verdict.js';

export interface Request {
  /** With none, it asks to close. */
  readonly texts: readonly string[] | undefined;
  readonly port: MessagePort;
  /** It is set once the reply has been sent. */
  readonly done: Int32Array;
}

export type Reply =
  { readonly verdicts: Verdict[] } | { readonly failure: { readonly code: string; readonly message: string } };

const workerFile = (): URL => new URL('check-worker.js', import.meta.url);

/** Building a large schema on PGlite takes minutes on a busy machine. */
const TIMEOUT_MS = 300_000;

/** A court that starts and answers while this thread works on, unless a bundler has left the worker's file behind. */
export async function courtBeside(against: Against): Promise<Court> {
  return existsSync(workerFile()) ? new CourtThread(against) : await openCourt(against);
}

/** A court in a thread of its own. It keeps no process alive, but while an answer is awaited. */
export class CourtThread implements Court {
  private readonly worker: Worker;
  private readonly crash: Promise<never>;

  constructor(against: Against) {
    // The flags of this process, such as --input-type, may not suit a file.
    this.worker = new Worker(workerFile(), {
      workerData: against,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 96 },
    });
    this.crash = once(this.worker, 'exit').then(() => Promise.reject(lost('ended')));
    this.crash.catch(() => {});
    this.worker.unref();
  }

  verdictsOn(texts: readonly string[]): Promise<Verdict[]> {
    return this.ask(texts);
  }

  /** For an ESLint rule, which can't wait for a promise. */
  waitForVerdicts(texts: readonly string[]): Verdict[] {
    const { port, done } = this.send(texts);
    Atomics.wait(done, 0, 0, TIMEOUT_MS);
    const reply = receiveMessageOnPort(port)?.message as Reply | undefined;
    port.close();
    if (reply === undefined) throw lost('gave no answer in five minutes');
    return verdictsIn(reply);
  }

  async close(): Promise<void> {
    await this.ask(undefined).catch(() => {});
    await this.worker.terminate();
  }

  private async ask(texts: Request['texts']): Promise<Verdict[]> {
    const { port } = this.send(texts);
    try {
      const [reply] = await Promise.race([once(port, 'message'), this.crash]);
      return verdictsIn(reply as Reply);
    } finally {
      port.close();
    }
  }

  private send(texts: Request['texts']): Omit<Request, 'texts'> {
    const { port1, port2 } = new MessageChannel();
    const done = new Int32Array(new SharedArrayBuffer(4));
    this.worker.postMessage({ texts, port: port2, done } satisfies Request, [port2]);
    return { port: port1, done };
  }
}

function verdictsIn(reply: Reply): Verdict[] {
  if ('failure' in reply) throw new SqlweaveError(reply.failure.code, reply.failure.message);
  return reply.verdicts;
}

function lost(how: string): SqlweaveError {
  return new SqlweaveError(
    'CONNECTION_FAILED',
    `The thread that holds the database ${how}. Check that the schema loads.`,
  );
}
