import type { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Reading } from './row-source.js';
import type { RowSource } from './row-source.js';

/**
 * Takes charge of the source of `copyFrom` for the whole call. It is first read some round trips later, and may fail
 * before that, or never be read.
 */
export async function withInput<Result>(
  given: unknown,
  use: (chunks: AsyncIterable<unknown>) => Promise<Result>,
): Promise<Result> {
  const isWhole = typeof given === 'string' || ArrayBuffer.isView(given);
  const reading = new Reading((isWhole ? [given] : given) as RowSource, 'copyFrom()', 'text or bytes');
  const stream = given as Partial<Readable>;
  let failure: { readonly error: unknown } | undefined;
  // With no listener, a missing file would end the process. It stays, as the error may also come after the call.
  stream.on?.('error', (error) => (failure ??= { error }));

  let isStarted = false;
  async function* read(): AsyncGenerator<unknown, void, undefined> {
    if (failure) throw failure.error;
    isStarted = true;
    let isEmpty = true;
    for await (const chunk of reading.rows) {
      if (isEmpty && (chunk as { length?: number } | null)?.length !== 0) reading.noteWhetherEmpty((isEmpty = false));
      yield chunk;
    }
    if (isEmpty) reading.noteWhetherEmpty(true);
  }
  const chunks = read();
  const close = async (): Promise<void> => {
    // That would close the socket on which the error is to be answered.
    if (!isRequest(stream)) stream.destroy?.();
    await chunks.return();
    const { rows } = reading;
    if (!isStarted && Symbol.asyncIterator in rows) await rows[Symbol.asyncIterator]().return?.();
  };
  try {
    return await use(chunks);
  } finally {
    // A source that is stalled must not hold up the error, so it gets only a moment.
    await Promise.race([close().catch(() => {}), nextTurn()]);
  }
}

/** One that an HTTP server has received. A client's response has no method. */
function isRequest(source: object): boolean {
  const { httpVersion, method } = source as { httpVersion?: unknown; method?: unknown };
  return typeof httpVersion === 'string' && typeof method === 'string';
}
