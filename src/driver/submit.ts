import type { Client } from './pg.js';

/** What `pg` calls on a query object as the server's messages come. */
export type Handlers = Readonly<Record<'submit' | `handle${string}`, (...args: never[]) => void>>;

/**
 * Queues a query object of our own, and resolves when the server is ready for the next. It works in pipeline mode, under
 * `query_timeout` and under a tracer. `onEnd` is called at once, before any other query can be sent.
 */
export function submit(client: Client, text: string, handlers: Handlers, onEnd?: () => void): Promise<void> {
  return new Promise((resolve, reject) => {
    const settle = (error: Error | null): void => {
      onEnd?.();
      if (error) reject(error);
      else resolve();
    };
    const query = {
      text,
      // A tracer copies a query with no name, to add its comment.
      name: '',
      callback: undefined as unknown as (error: Error | null, result?: object) => void,
      handleError: (error: Error) => (query.callback ?? settle)(error),
      handleReadyForQuery: () => (query.callback ?? settle)(null, {}),
      ...handlers,
    };
    // In pipeline mode, `pg` takes only instances of its own class.
    const { Query } = client.constructor as { Query?: { prototype: object } };
    if (client.pipeline && Query) Object.setPrototypeOf(query, Query.prototype);
    // A wrapper may give a promise of its own, which would fail a second time.
    void Promise.resolve(client.query(query, settle as never)).catch(reject);
  });
}
