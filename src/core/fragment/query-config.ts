import { refusal, stringified } from '../errors.js';
import type { CompiledQuery } from '../types.js';
import { copyOfValues } from '../values.js';

const ORIGINAL = Symbol('sqlweave.original');

/** What `pg` and other code see of any fragment. `pg` clones a config's own properties, so no field may be `#private`. */
export abstract class QueryConfig {
  declare readonly '~sqlweave': { readonly type: never; readonly from: never };
  declare private pendingCallback: unknown;
  /** In a clone of the fragment too, it gives the fragment itself. A function, so that no walk of the object loops. */
  declare private [ORIGINAL]: (() => object) | undefined;

  /** The fragment's own text and values, which no caller may change. */
  abstract compiled(): CompiledQuery;

  get text(): string {
    return this.compiled().text;
  }

  /** `pg` and its tracers read this before they copy or change a config. Code that only compiles is spared the work. */
  get name(): string | undefined {
    this.prepareForTracers();
    return undefined;
  }

  set name(value: string | undefined) {
    this.prepareForTracers();
    Object.defineProperty(this, 'name', { value, writable: true, enumerable: true, configurable: true });
  }

  /** A new copy each time, so that nothing done to it changes the fragment. */
  get values(): unknown[] {
    // dd-trace puts its comment in a `text` of the config's own, which `pg` has read by now. It must not stay.
    if (Object.hasOwn(this, 'text')) Reflect.deleteProperty(this[ORIGINAL]?.() ?? this, 'text');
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

  /** OpenTelemetry spreads the config, which keeps only what is the object's own. */
  private prepareForTracers(): void {
    if (this[ORIGINAL] !== undefined || !Object.isExtensible(this)) return;
    this[ORIGINAL] = () => this;
    Object.defineProperty(this, 'values', OWN_VALUES);
    if ('types' in this) Object.defineProperty(this, 'types', OWN_TYPES);
  }
}

const OWN_VALUES = { ...Object.getOwnPropertyDescriptor(QueryConfig.prototype, 'values'), enumerable: true };
const OWN_TYPES = {
  enumerable: true,
  get(this: object): unknown {
    return Reflect.get(Object.getPrototypeOf(this) as object, 'types', this);
  },
};
