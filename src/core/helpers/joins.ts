import { refuseExtra } from '../arguments.js';
import { checkWhole, expression } from '../conditions/operands.js';
import { silentForm } from '../fragment/form.js';
import { branch, copy } from '../fragment/node.js';
import type { Node } from '../fragment/node.js';
import { requireNode } from '../fragment/splice.js';
import { ABSENT, BARE_VALUE, ENCLOSED, HOLDS_JOIN, OPTIONAL_JOIN } from '../fragment/traits.js';
import type { Fragment, Optional } from '../types.js';
import { unwrap } from './optional.js';

/** A join that is written only if the query uses it. */
export interface OptionalJoin extends Fragment<unknown, never> {
  /** The column or the fragment, as a use of the join. An absent one stays absent, and is no use. */
  use<T = unknown, From extends string = never>(
    operand: string | Fragment<T, From> | Optional<string | Fragment<T, From>>,
  ): Fragment<T, NoInfer<From>>;
}

/**
 * Is to a join what `optional` is to a filter: it is written only if the finished query has a use of it.
 *
 * @example
 * const team = joinIfUsed(sql`left join teams t on t.id = u.team_id`);
 * sql`select u.id from users u ${team} ${where(eq(team.use('t.name'), optional(name)))}`;
 * @throws `MISSING_JOIN`, on compiling a query that has a use and not the join.
 */
export function joinIfUsed(join: Fragment): OptionalJoin;
export function joinIfUsed(join: Fragment, ...extra: readonly unknown[]): OptionalJoin {
  refuseExtra(extra, 'joinIfUsed()', 'Write the whole join, with its ON, in one fragment.');
  const given = requireNode(join, 'joinIfUsed()');
  if (given.traits & OPTIONAL_JOIN && 'use' in given) return given as OptionalJoin;
  const identity = {};
  const use = (operand: unknown): Node => {
    const node = expression(unwrap(operand), 'use');
    return node.traits & ABSENT ? node : marked(node, identity, node.traits & (BARE_VALUE | ENCLOSED));
  };
  const placed =
    given.traits & ABSENT ? copy(given) : marked(checkWhole(given, 'joinIfUsed()'), identity, OPTIONAL_JOIN);
  return Object.assign(placed, { use });
}

function marked(node: Node, identity: object, ownTraits: number): Node {
  const wrapper = branch(silentForm(node.form.rank, node.form.type), [node], ownTraits | HOLDS_JOIN);
  return copy({ ...wrapper, value: identity });
}
