import type { CompiledQuery, Fragment } from '../types.js';
import { BRAND, NAME } from './brand.js';
import type { Node } from './node.js';
import { QueryConfig } from './query-config.js';
import { requireNode } from './splice.js';

/** A fragment with methods of its own, such as a builder. Its SQL is made when it is first spliced or compiled. */
export abstract class Deferred extends QueryConfig {
  private built: Node | undefined = undefined;

  protected abstract build(): Fragment;

  /** Any brand makes `isFragment` true. 0 is never the `REVISION`, so `asNode` goes on to read `NAME`. */
  get [BRAND](): number {
    return 0;
  }

  get [NAME](): Node {
    const built = this.built ?? requireNode(this.build(), 'A builder');
    if (this.built === undefined && Object.isExtensible(this)) this.built = built;
    return built;
  }

  compiled(): CompiledQuery {
    return this[NAME].compiled();
  }
}
