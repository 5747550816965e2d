import { refusal } from '../errors.js';
import type { CompiledQuery } from '../types.js';
import { EVEN } from './balance.js';
import type { Balance } from './balance.js';
import { BRAND } from './brand.js';
import { QueryConfig } from './query-config.js';
import { HOLDS_JOIN, UNEVEN } from './traits.js';
import type { Tree } from './tree.js';

// A service can hold two releases of the package at once, and their fragments must mix. Text and values alone would
// lose an absent `where()`, a rank and a type. Revision 1 differs from ours in one way that a reader meets: an uneven
// branch keeps its balance in `value`. A branch's children are only compiled, so the outermost node alone is converted.

export const FIRST_REVISION = 1;

/** A node of revision 1, as ours would be. */
export function fromFirstRevision({ form, children, value, traits, size }: Omit<Tree, 'balance'>): Tree {
  if (children === undefined) return { form, children, value, traits, balance: EVEN, size };
  return { form, children, value: undefined, traits, balance: traits & UNEVEN ? (value as Balance) : EVEN, size };
}

/** One of our nodes, as revision 1 reads it. */
class FirstRevisionNode extends QueryConfig {
  constructor(private readonly original: Tree & QueryConfig) {
    super();
    const { form, children, value, traits, balance, size } = original;
    Object.assign(this, { form, children, value: children ? balance : value, traits, size });
  }

  get [BRAND](): number {
    return FIRST_REVISION;
  }

  compiled(): CompiledQuery {
    return this.original.compiled();
  }

  /** What revision 1 calls `compiled`. */
  pair(): CompiledQuery {
    return this.toJSON();
  }
}

const converted = new WeakMap<Tree, object>();

/** Converts a node once only, so that a repeat of it keeps its `$n`s. */
export function toFirstRevision(node: Tree & QueryConfig): object {
  if (node.traits & HOLDS_JOIN)
    throw refusal(
      'MISSING_JOIN',
      'joinIfUsed()',
      'an older copy of sqlweave would always write it. Upgrade that copy.',
    );
  if (!converted.has(node)) converted.set(node, new FirstRevisionNode(node));
  return converted.get(node) as object;
}
