import { kindOf, refusal } from '../core/internal.js';
import { shared } from '../running/internal.js';
import { enclosing } from './context.js';
import type { Attempt } from './context.js';

export type RowSource = Iterable<unknown> | AsyncIterable<unknown>;

/** Iterators and streams that a bulk write has begun to read. */
const begun = shared('begunSources', () => new WeakSet<object>());
/** For each other source that has given a row inside a transaction, the attempt in which it did. */
const gaveRowsIn = shared('sourcesWithRows', () => new WeakMap<object, Attempt>());

/**
 * One reading of a bulk write's rows. A source that can be read only once gives nothing the second time, as when a
 * transaction is retried, and the write would then succeed with no row.
 */
export class Reading {
  readonly rows: RowSource;
  private readonly attempt = enclosing()?.attempt;

  /** @throws `INVALID_VALUE` for what is no source, or one that is known to be spent. */
  constructor(
    private readonly source: RowSource,
    private readonly caller: string,
    items = 'rows',
  ) {
    if (typeof source !== 'object' || source === null || !(Symbol.iterator in source || Symbol.asyncIterator in source))
      throw refusal('INVALID_VALUE', caller, `got ${kindOf(source)}. Pass an array or an iterable of ${items}.`);
    const isStream = 'pipe' in source || 'getReader' in source;
    if (isStream && (begun.has(source) || (source as { readableEnded?: boolean }).readableEnded)) throw this.spent();
    if (isStream) begun.add(source);
    this.rows =
      Symbol.asyncIterator in source
        ? { [Symbol.asyncIterator]: this.unused(source[Symbol.asyncIterator]()) }
        : { [Symbol.iterator]: this.unused(source[Symbol.iterator]()) };
  }

  /** Catches a source that hides an iterator: it had rows in an earlier attempt of this transaction, and has none now. */
  noteWhetherEmpty(isEmpty: boolean): void {
    const { source, attempt } = this;
    if (attempt === undefined || Array.isArray(source) || 'size' in source) return;
    const earlier = gaveRowsIn.get(source);
    if (!isEmpty) gaveRowsIn.set(source, attempt);
    else if (earlier?.series === attempt.series && earlier.number < attempt.number) throw this.spent();
  }

  private unused<Rows extends object>(iterator: Rows): () => Rows {
    if (begun.has(iterator)) throw this.spent();
    begun.add(iterator);
    return () => iterator;
  }

  private spent(): Error {
    return refusal(
      'INVALID_VALUE',
      this.caller,
      'its rows have been read before, and their source gives them only once. With `retries`, make the iterator or the stream inside the callback, or pass an array.',
    );
  }
}
