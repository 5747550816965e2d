import { simpleQuery } from './messages.js';
import type { Client, QueryResult, Wire } from './pg.js';
import { completed, emptyResult } from './results.js';
import { submit } from './submit.js';

export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

const COPY_DATA = 0x64;
const HEAD = 5;
/** Small chunks are gathered into messages of this size, and large ones are cut. */
const PAGE = 65_536;
/** A socket that keeps up answers within the same turn of the event loop. So a turn is taken after this many pages. */
const PAGES_A_TURN = 16;

/** Runs a `COPY`, and gives its row count. */
async function copy(client: Client, text: string, handlers: object, onEnd: () => void): Promise<QueryResult> {
  const result = emptyResult();
  const common = {
    submit: ({ stream }: Wire) => void (stream.writable && stream.write(simpleQuery(text))),
    handleCommandComplete: (message: { text: string }) => completed(result, message.text),
  };
  await submit(client, text, { ...common, ...handlers }, onEnd);
  return result;
}

/** One `COPY … FROM STDIN`. */
export class CopyIn {
  private wire: Wire | undefined;
  private page = Buffer.allocUnsafe(PAGE);
  private filled = HEAD;
  private pages = 0;
  /** The server wants no more data. */
  private isOver = false;
  private isAbandoned = false;
  private wake: (() => void) | undefined;

  /** If the source throws, the server is told to store nothing, and the result is that error. */
  async run(client: Client, text: string, source: Chunks): Promise<QueryResult> {
    let failure: { readonly error: unknown } | undefined;
    const handleCopyInResponse = (wire: Wire): void => {
      this.wire = wire;
      if (this.isAbandoned) this.abandon();
      this.wake?.();
    };
    const copying = copy(client, text, { handleCopyInResponse }, () => this.end());
    // It is not awaited: a source that has stalled must not hold up an error.
    this.pump(source).catch((error: unknown) => {
      if (!this.isOver) failure = { error };
      this.abandon();
    });
    return await copying.catch((error: Error) =>
      Promise.reject(failure ? new SourceFailure(error, failure.error) : error),
    );
  }

  /** A server that waits for data doesn't heed a cancel request, but it heeds this. */
  abandon(): void {
    this.isAbandoned = true;
    if (this.isOver || this.wire === undefined) return;
    this.wire.sendCopyFail('its source failed or was stopped');
    this.end();
  }

  private end(): void {
    this.isOver = true;
    this.wake?.();
  }

  private async pump(source: Chunks): Promise<void> {
    if (this.wire === undefined && !this.isOver) await new Promise<void>((resolve) => (this.wake = resolve));
    if (this.isOver) return;
    for await (const chunk of source) {
      for (let at = 0; at < chunk.length && !this.isOver;) {
        const part = chunk.subarray(at, at + PAGE - this.filled);
        this.page.set(part, this.filled);
        this.filled += part.length;
        at += part.length;
        if (this.filled === PAGE) await this.flush();
      }
      if (this.isOver) return;
    }
    if (this.filled > HEAD) await this.flush();
    if (!this.isOver) this.wire?.endCopyFrom();
    this.end();
  }

  /** Waits until the socket has taken the page, which holds a fast source back. */
  private async flush(): Promise<void> {
    const message = this.page.subarray(0, this.filled);
    message[0] = COPY_DATA;
    message.writeInt32BE(message.length - 1, 1);
    this.filled = HEAD;
    const { stream } = this.wire as Wire;
    if (this.isOver) return;
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      // Some stand-ins for a socket take the callback only in third place.
      if (stream.writable) stream.write(message, undefined, () => resolve());
    });
    this.page = Buffer.allocUnsafe(PAGE);
    if (++this.pages % PAGES_A_TURN === 0) await new Promise((resolve) => setImmediate(resolve));
  }
}

/** The server's answer to a `COPY` that was abandoned, with what its source threw. */
export class SourceFailure extends Error {
  constructor(
    answer: Error,
    readonly thrown: unknown,
  ) {
    super(answer.message);
    Object.assign(this, answer);
  }
}

/** Holds a `COPY … TO STDOUT` back, and lets it go on. */
export interface Valve {
  pause(): void;
  resume(): void;
}

/** Runs a `COPY … TO STDOUT`. `take` gets each row's bytes, which are valid only during the call. */
export function copyOut(
  client: Client,
  text: string,
  take: (bytes: Buffer, valve: Valve) => void,
): Promise<QueryResult> {
  const { stream } = client.connection as Wire;
  let isOver = false;
  const valve = { pause: () => void (isOver || stream.pause?.()), resume: () => void (isOver || stream.resume?.()) };
  const handleCopyData = ({ chunk }: { chunk: Buffer }): void => take(chunk, valve);
  return copy(client, text, { handleCopyData }, () => {
    valve.resume();
    isOver = true;
  });
}
