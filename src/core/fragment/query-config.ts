import { refusal } from '../errors.js';
import type { SqlweaveError } from '../errors.js';
import type { CompiledQuery } from '../types.js';

/** What `pg` and other code see of any fragment. `pg` clones a config's own properties, so no field may be `#private`. */
export abstract class QueryConfig {
  declare readonly '~sqlweave': { readonly type: never; readonly from: never };
  declare private pendingCallback: unknown;

  abstract pair(): CompiledQuery;

  get text(): string {
    return this.pair().text;
  }

  get values(): unknown[] {
    return this.pair().values;
  }

  set values(_values: unknown[]) {
    throw refusal('PARAMETER_MISMATCH', 'query(fragment, values)', 'a fragment has its own values. Pass it alone.');
  }

  // Older `pg` writes its callback to the config and reads it back. Were it kept, the next query would get it too.
  get callback(): unknown {
    const callback = this.pendingCallback;
    if (callback !== undefined) this.pendingCallback = undefined;
    return callback;
  }

  set callback(callback: unknown) {
    this.pendingCallback = callback;
  }

  toJSON(): CompiledQuery {
    return { ...this.pair() };
  }

  toString(): never {
    throw stringified('A fragment');
  }

  [Symbol.for('nodejs.util.inspect.custom')](): unknown {
    try {
      return this.toJSON();
    } catch (error) {
      // Logging a fragment must not throw.
      return { error };
    }
  }
}

export function stringified(subject: string): SqlweaveError {
  return refusal(
    'FRAGMENT_STRINGIFIED',
    `${subject} was turned into a string`,
    'its values would be lost. Use it in a sql`…` template or a helper; to read a query, use debugText().',
  );
}
