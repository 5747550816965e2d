import { refusal, stringified } from '../errors.js';
import type { CompiledQuery } from '../types.js';
import { copyOfValues } from '../values.js';

/** What `pg` and other code see of any fragment. `pg` clones a config's own properties, so no field may be `#private`. */
export abstract class QueryConfig {
  declare readonly '~sqlweave': { readonly type: never; readonly from: never };
  declare private pendingCallback: unknown;

  /** The fragment's own text and values, which no caller may change. */
  abstract compiled(): CompiledQuery;

  get text(): string {
    return this.compiled().text;
  }

  /** A new copy each time, so that nothing done to it changes the fragment. */
  get values(): unknown[] {
    return copyOfValues(this.compiled().values);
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
    return { text: this.text, values: this.values };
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
