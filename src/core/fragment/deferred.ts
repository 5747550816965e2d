import type { CompiledQuery, Fragment } from '../types.js';
import type { Node } from './node.js';
import { QueryConfig } from './query-config.js';
import { NAME, requireNode } from './splice.js';
import { BRAND } from './tree.js';

/** A fragment with methods of its own, such as a builder. Its SQL is made when it is first spliced or compiled. */
export abstract class Deferred extends QueryConfig {
  private built: Node | undefined = undefined;

  protected abstract build(): Fragment;

  /** 0 is no revision of a node, so a builder counts as a fragment, and is spliced as the node under `NAME`. */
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
