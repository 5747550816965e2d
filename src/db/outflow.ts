import { copyOut } from '../driver/internal.js';
import type { Client, QueryResult, Valve } from '../driver/internal.js';
import type { Deadline } from './deadline.js';
import type { Lease } from './lease.js';

/** Turns the rows of a `COPY … TO STDOUT` into what a reader gets. */
export interface Gatherer<Item> {
  add(bytes: Buffer): void;
  /** All that was added since the last call. */
  take(): Item;
}

/** The server is held back once this many bytes wait for the reader. */
const HIGH_WATER = 131_072;

/** Carries a `COPY … TO STDOUT` to a reader, at the reader's pace. */
export class Outflow<Item> {
  private gatherer: Gatherer<Item> | undefined;
  private waitingBytes = 0;
  private valve: Valve | undefined;
  private holdsBack = true;
  /** Nobody will read any more. */
  private isLeft = false;
  private mayCancel = true;
  private failure: { readonly error: unknown } | undefined;
  private wake: (() => void) | undefined;

  /** With `timesEachWait`, the timeout holds for each wait for the server, and not for the whole. */
  constructor(
    private readonly deadline: Deadline,
    private readonly text: string,
    private readonly timesEachWait = false,
  ) {
    // A cancel is answered only once all before it has been read.
    deadline.whenPassed(() => this.leave());
  }

  /** Runs the `COPY`, on the client of this lease. */
  run({ queue, connection }: Lease, client: Client, text: string, gatherer: Gatherer<Item>): Promise<QueryResult> {
    this.gatherer = gatherer;
    // A cancel would abort a transaction that goes on after the reader has left.
    this.mayCancel = this.timesEachWait || connection.loan.isAutocommit;
    // The reader may itself wait for that other query. The rest is then kept in memory.
    queue?.whenWanted(() => this.flow());
    return copyOut(client, text, (bytes, valve) => {
      if (this.isLeft) return;
      try {
        gatherer.add(bytes);
      } catch (error) {
        this.failure = { error };
        return this.stop();
      }
      this.waitingBytes += bytes.length;
      if (this.waitingBytes > HIGH_WATER && this.holdsBack) (this.valve = valve).pause();
      this.wake?.();
      this.wake = undefined;
    });
  }

  /** `running` is the whole call, which gives its connection back as soon as the server is done. */
  async *read(running: Promise<unknown>): AsyncGenerator<Item, void, undefined> {
    const { deadline } = this;
    let isOver = false;
    const settled = running
      .catch((error: unknown) => void (this.failure ??= { error }))
      .finally(() => {
        isOver = true;
        // The reader may never come back for the rest.
        deadline.stopClock();
        this.wake?.();
      });
    try {
      for (;;) {
        if (this.waitingBytes > 0 && !this.isLeft) yield* this.handOver();
        else if (isOver) break;
        else await new Promise<void>((resolve) => (this.wake = resolve));
      }
      if (this.failure) throw this.failure.error;
      // The server may have finished before the cancel reached it, but what came after the deadline was dropped.
      if (this.isLeft) throw deadline.error(this.text);
    } finally {
      if (!isOver) this.stop();
      await settled;
      deadline.dispose();
    }
  }

  private *handOver(): Generator<Item> {
    const item = (this.gatherer as Gatherer<Item>).take();
    this.waitingBytes = 0;
    this.valve?.resume();
    if (this.timesEachWait) this.deadline.stopClock();
    yield item;
    if (this.timesEachWait) this.deadline.startClock();
  }

  private stop(): void {
    if (this.mayCancel) this.deadline.pass();
    this.leave();
  }

  private leave(): void {
    this.isLeft = true;
    this.flow();
  }

  private flow(): void {
    this.holdsBack = false;
    this.valve?.resume();
  }
}
