import { HOLDS_JOIN, OPTIONAL_JOIN } from '../fragment/traits.js';
import type { Tree } from '../fragment/tree.js';

export interface JoinUses {
  /** A use of each join, in the part of the query that is written. */
  readonly uses: ReadonlyMap<unknown, Tree>;
  /** The joins that stand in that part. */
  readonly placed: ReadonlyMap<unknown, Tree>;
}

/** Finds the uses of optional joins. What lies inside such a join counts once the join itself is used. */
export function joinUsesIn(root: Tree): JoinUses {
  const [uses, placed] = [new Map<unknown, Tree>(), new Map<unknown, Tree>()];
  // A set that grows while it is walked is a queue, which has each node once.
  const written = new Set([root]);
  const open = (node: Tree | undefined): void => {
    for (const child of node?.children ?? []) if (child.traits & HOLDS_JOIN) written.add(child);
  };
  for (const node of written) {
    const { value: join, traits } = node;
    if (!(traits & OPTIONAL_JOIN)) open(node);
    if (join === undefined) continue;
    (traits & OPTIONAL_JOIN ? placed : uses).set(join, node);
    if (uses.has(join)) open(placed.get(join));
  }
  return { uses, placed };
}

/** Whether it is an optional join whose one child is not written. */
export function isDropped({ traits, value }: Tree, used: JoinUses['uses']): boolean {
  return (traits & OPTIONAL_JOIN) !== 0 && !used.has(value);
}
