import { SILENT, branch } from './node.js';
import type { Node } from './node.js';
import { ABSENT, ABSENT_WHERE, LEFT_OUT, SPACED } from './traits.js';

/** `sql.empty`, and what a helper with nothing left gives. */
export const EMPTY: Node = branch(SILENT, [], ABSENT);
/** What a helper gives for a value that `optional` left out. */
export const OMITTED: Node = branch(SILENT, [], ABSENT | LEFT_OUT);
/** What `where` gives with no condition left. */
export const NO_WHERE: Node = branch(SILENT, [], ABSENT | ABSENT_WHERE);

/** The absent fragment that these nodes add up to, or `undefined` if one of them is not absent. */
export function absenceOf(nodes: readonly Node[], ownTraits = 0): Node | undefined {
  let traits = ABSENT | ownTraits;
  for (const node of nodes) {
    if (!(node.traits & ABSENT)) return undefined;
    traits |= node.traits & (ABSENT_WHERE | SPACED);
  }
  return branch(SILENT, [], traits);
}
