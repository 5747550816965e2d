import { uniqueName } from '../driver/internal.js';
import type { QueryResult, Row } from '../driver/internal.js';
import { Deadline, withDeadline } from './deadline.js';

import type { Statement } from './statement.js';
import type { StreamOptions } from './types.js';

/** Where a stream's cursor lives: in a transaction, or on a session. */
export interface CursorHome {
  /** Outside a transaction, a cursor must be declared `WITH HOLD`. */
  readonly isHeld: boolean;
  /** Called once, after the cursor is closed. */
  end(hasFailed: boolean, deadline: Deadline | undefined): Promise<void>;
}

/** How a cursor's statements reach its connection. */
export interface CursorLine {
  execute(statement: Statement): Promise<Pick<QueryResult, 'rows'>>;
  /** Never throws. */
  close(text: string, deadline: Deadline | undefined): Promise<void>;
}

/** Reads batches of rows with DECLARE and FETCH, which fail cleanly when the backend is killed, where `pg-cursor` hangs. */
export async function* readCursor(
  statement: Statement,
  { batchSize = 1000, signal, timeout }: StreamOptions,
  home: CursorHome,
  line: CursorLine,
): AsyncGenerator<Row[], void, undefined> {
  const name = uniqueName();
  const { text, source } = statement;
  let isOpen = false;
  let closing: Promise<void> | undefined;
  const close = (hasFailed: boolean): Promise<void> =>
    (closing ??= withDeadline({ signal, timeout }, async (deadline) => {
      if (isOpen) await line.close(`CLOSE ${name}`, deadline);
      await home.end(hasFailed, deadline);
    }));
  // The consumer may never ask for another row.
  const onAbort = (): void => void close(true).catch(() => {});

  let outcome: 'left' | 'finished' | 'failed' = 'left';
  try {
    await line.execute({
      ...statement,
      text: `DECLARE ${name} NO SCROLL CURSOR ${home.isHeld ? 'WITH HOLD ' : ''}FOR ${text}`,
    });
    isOpen = true;
    signal?.addEventListener('abort', onAbort);
    for (let isLast = false; !isLast;) {
      if (signal?.aborted) throw Deadline.aborted(signal, text);
      const { rows } = await line.execute({ text: `FETCH ${batchSize} FROM ${name}`, values: [], source });
      isLast = rows.length < batchSize;
      yield rows;
    }
    if (signal?.aborted) throw Deadline.aborted(signal, text);
    outcome = 'finished';
  } catch (error) {
    outcome = 'failed';
    throw error;
  } finally {
    signal?.removeEventListener('abort', onAbort);
    // Only one who read to the end needs to hear that the stream's transaction was lost.
    await (outcome === 'finished' ? close(false) : close(outcome === 'failed').catch(() => {}));
  }
}
