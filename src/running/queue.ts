import { shared } from './shared.js';

interface Waiter {
  readonly admit: () => void;
  next: Waiter | undefined;
}

/** Lets callers use one connection one at a time, in the order that they asked. */
export class Queue {
  private isTaken = false;
  // A linked list, since `shift` on a long array takes time in proportion to its length.
  private first: Waiter | undefined;
  private last: Waiter | undefined;

  private onWanted: (() => void) | undefined;

  get isFree(): boolean {
    return !this.isTaken;
  }

  /** Tells whose turn it is when another waits. If that throws, the other is refused. */
  whenWanted(tell: () => void): void {
    this.onWanted = tell;
    if (this.first) tell();
  }

  /** Resolves when it is the caller's turn, which lasts until `leave`. */
  enter(): Promise<void> {
    if (!this.isTaken) {
      this.isTaken = true;
      return Promise.resolve();
    }
    return new Promise((admit) => {
      this.onWanted?.();
      const waiter = { admit, next: undefined };
      if (this.last) this.last.next = waiter;
      else this.first = waiter;
      this.last = waiter;
    });
  }

  leave(): void {
    this.onWanted = undefined;
    const waiter = this.first;
    this.first = waiter?.next;
    if (this.first === undefined) this.last = undefined;
    if (waiter) waiter.admit();
    else this.isTaken = false;
  }

  /** Runs a task as one turn. */
  async run<Result>(task: () => Promise<Result>): Promise<Result> {
    await this.enter();
    try {
      return await task();
    } finally {
      this.leave();
    }
  }
}

const queues = /* @__PURE__ */ shared('turns', () => new WeakMap<object, Queue>());

/** Runs the tasks of one owner, such as a client, one after another. */
export function inTurn<Result>(owner: object, task: () => Promise<Result>): Promise<Result> {
  const queue = queues.get(owner) ?? new Queue();
  queues.set(owner, queue);
  return queue.run(task);
}
