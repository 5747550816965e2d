/** Lets callers use one connection in the order that they asked. */
export class Lock {
  private isHeld = false;
  private readonly waiting: (() => void)[] = [];

  acquire(): Promise<void> {
    if (this.isHeld) return new Promise((resolve) => this.waiting.push(resolve));
    this.isHeld = true;
    return Promise.resolve();
  }

  release(): void {
    const next = this.waiting.shift();
    if (next) next();
    else this.isHeld = false;
  }
}

const queues = new WeakMap<object, Promise<unknown>>();

/** Runs the tasks of one owner one after another, as the queries of one connection must run. */
export function inTurn<Result>(owner: object, task: () => Promise<Result>): Promise<Result> {
  const result = (queues.get(owner) ?? Promise.resolve()).then(task, task);
  queues.set(owner, result);
  return result;
}
