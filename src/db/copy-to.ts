import { excerpt, inlineValues, isWrite, refusal } from '../core/internal.js';
import type { Client, QueryResult } from '../driver/internal.js';
import { listOfNames, namesOf } from './copy-columns.js';
import { requireCopy } from './copy-from.js';
import { formatClause } from './copy-options.js';
import { Deadline } from './deadline.js';
import { withLease } from './lease.js';
import type { Lessor } from './lease.js';
import { Outflow } from './outflow.js';
import type { Gatherer } from './outflow.js';
import { bodyOf } from './statement.js';
import type { Statement } from './statement.js';
import type { CopyOptions } from './types.js';

const PAGE = 131_072;

/** Rows come one at a time, and go on in pages. */
class Pages implements Gatherer<Uint8Array> {
  private page = Buffer.alloc(0);
  private filled = 0;

  add(bytes: Buffer): void {
    if (this.filled + bytes.length > this.page.length) {
      const larger = Buffer.allocUnsafe(Math.max(PAGE, 2 * (this.filled + bytes.length)));
      this.page.copy(larger, 0, 0, this.filled);
      this.page = larger;
    }
    this.page.set(bytes, this.filled);
    this.filled += bytes.length;
  }

  take(): Uint8Array {
    const taken = this.page.subarray(0, this.filled);
    [this.page, this.filled] = [this.page.subarray(this.filled), 0];
    return taken;
  }
}

/**
 * A statement that runs a query inside a `COPY`. That takes no parameters, so the server gets the values as literals,
 * while errors and `onQuery` get the text without them.
 */
export function asCopy(
  query: Statement,
  wrap: (query: string) => string,
  run: (client: Client, text: string) => Promise<QueryResult>,
): Statement {
  const body = bodyOf(query.text);
  const sent = wrap(inlineValues({ text: body, values: query.values as never[] }));
  const text = wrap(body);
  // The position is one in the other text.
  const unplaced = (error: Error): Promise<never> => Promise.reject(Object.assign(error, { position: undefined }));
  return {
    ...query,
    text,
    exchange: (client) => (sent === text ? run(client, sent) : run(client, sent).catch(unplaced)),
  };
}

export async function* copyTo(
  lessor: Lessor,
  query: Statement,
  options: CopyOptions,
): AsyncGenerator<Uint8Array, void, undefined> {
  const place = `copyTo() of ${excerpt(query.text)}`;
  // A reader that left early would not learn whether the write was stored.
  if (isWrite(query.text)) throw refusal('INVALID_QUERY', place, 'it can only read. Pass a SELECT, or use all().');
  const [format, names] = [formatClause(options, 'copyTo()'), namesOf(options.columns)];
  const wrap = (text: string): string =>
    `COPY (${names ? `SELECT ${listOfNames(names)} FROM (${text}) AS copied` : text}) TO STDOUT ${format}`;
  const deadline = new Deadline(options.signal, options.timeout);
  const outflow = new Outflow<Uint8Array>(deadline, query.text);

  const running = withLease(lessor, query.text, deadline, async (lease) => {
    requireCopy(lease.connection, place);
    const statement = asCopy(query, wrap, (client, text) => outflow.run(lease, client, text, new Pages()));
    await lease.connection.execute(statement, { prepare: false, label: options.label, deadline, discardRows: true });
  });
  let count = 0;
  for await (const page of outflow.read(running)) {
    await options.onProgress?.((count += page.length));
    yield page;
  }
}
