import { shared } from '../running/internal.js';
import { isFatal } from './errors.js';
import type { Client, Wire } from './pg.js';

const sessions = /* @__PURE__ */ shared('sessions', () => new WeakMap<Wire, Session>());

/**
 * What the server has said of one connection. It follows the protocol's messages, whoever sent the queries, so nothing
 * is inferred from SQL or from the code of an error.
 *
 * Each query ends in ReadyForQuery, whose status moves the connection between `I` (idle), `T` (in a transaction) and
 * `E` (in an aborted one). From any of them it can become lost, which is final.
 */
export class Session {
  /** `undefined` until the first ReadyForQuery that comes after this began to listen. */
  status: string | undefined;
  /** Why the connection is lost, if it is. */
  failure: unknown;
  /** How many transactions have ended. It stands still for as long as one lasts. */
  endings = 0;
  /** How many statements the server has finished. */
  completions = 0;
  /** The server has sent an error, and not yet the status that the error left. */
  owesStatus = false;
  /** The running query has been counted in `endings`. */
  private hasEnded = false;
  private hasSavepoint = false;
  private readonly waiting: (() => void)[] = [];

  private constructor(
    private readonly client: Client,
    private readonly wire: Wire,
  ) {
    if (client.pipeline === undefined) sendOneSync(client, wire);
    wire.on('readyForQuery', (message) => {
      this.status = message?.status;
      if (this.status === 'I' && !this.hasEnded) this.noteEnding();
      this.hasEnded = false;
      this.owesStatus = false;
      this.wake();
    });
    wire.on('commandComplete', (message) => {
      this.completions++;
      // After COMMIT AND CHAIN, or `ROLLBACK; BEGIN`, the status shows no end. ROLLBACK TO has the tag of a ROLLBACK.
      const tag = message?.text;
      if (tag === 'SAVEPOINT') this.hasSavepoint = true;
      else if (tag === 'COMMIT' || (tag === 'ROLLBACK' && !this.hasSavepoint)) this.noteEnding();
    });
    wire.on('errorMessage', (error) => {
      this.owesStatus = true;
      if (isFatal(error)) this.noteLoss(error);
    });
    wire.on('error', (error) => this.noteLoss(error));
    wire.on('end', () => this.noteLoss(new Error('it was closed')));
  }

  /** `undefined` for a stand-in, which has no connection of its own to listen to. */
  static of(client: Client): Session | undefined {
    const wire = client.connection;
    if (typeof wire?.on !== 'function') return undefined;
    let session = sessions.get(wire);
    if (session === undefined) sessions.set(wire, (session = new Session(client, wire)));
    if (wire.stream.destroyed) session.failure ??= new Error('it was closed');
    return session;
  }

  /** Resolves at the next ReadyForQuery, or when the connection is lost. */
  nextStatus(): Promise<void> {
    return this.failure === undefined ? new Promise((resolve) => this.waiting.push(resolve)) : Promise.resolve();
  }

  noteLoss(reason: unknown): void {
    this.failure ??= reason;
    this.wake();
  }

  /** Closes the connection at once. The server rolls back, `pg` refuses further queries, and no pool takes it back. */
  destroy(reason: unknown): void {
    this.noteLoss(reason);
    // `end` keeps `pg` from raising an 'error' event, for which a lone client may have no listener.
    this.client.end?.(() => {});
    this.wire.stream.destroy();
  }

  private noteEnding(): void {
    this.endings++;
    this.hasEnded = true;
    this.hasSavepoint = false;
  }

  private wake(): void {
    for (const resolve of this.waiting.splice(0)) resolve();
  }
}

/**
 * Older `pg` sends a Sync when a statement completes, and another if its commit then fails, or a row could not be
 * decoded. The second answer would resolve the next query before it had run. A client with no pipeline mode never needs
 * two at once, nor one while no query is running.
 */
function sendOneSync(client: Client, wire: Wire): void {
  const sync = wire.sync.bind(wire);
  let isAnswered = true;
  wire.prependListener('readyForQuery', () => (isAnswered = true));
  wire.sync = () => {
    if (client.readyForQuery === true) return;
    if (isAnswered) sync();
    isAnswered = false;
  };
}
