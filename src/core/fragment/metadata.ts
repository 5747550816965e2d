import { write } from '../compile/compiler.js';
import { joinUsesIn } from '../compile/joins.js';
import { compile, debugText } from '../compile/output.js';
import { parseVerbatim } from '../text/parse.js';
import type { CompiledQuery, ExpressionType, Fragment, Rank } from '../types.js';
import { formOf, silentForm } from './form.js';
import type { Meaning } from './meaning.js';
import { branch } from './node.js';
import type { Node } from './node.js';
import { fill, requireNode } from './splice.js';
import { ABSENT, BARE_VALUE, ENCLOSED, HOLDS_JOIN, OPTIONAL_JOIN } from './traits.js';

/** The same SQL with another rank, SQL type or meaning. An absent fragment stays as it is. */
export function annotate<T, From extends string>(
  fragment: Fragment<T, From>,
  { rank, type, meaning }: { readonly rank?: Rank; readonly type?: ExpressionType; readonly meaning?: Meaning },
): Fragment<T, From> {
  const node = requireNode(fragment, 'annotate()');
  if (node.traits & ABSENT) return node;
  // Fixed text, such as a column's name, needs no node round it.
  if (node.children?.length === 0)
    return branch(
      formOf(
        node.form.pieces,
        rank ?? node.form.rank,
        node.form.traits,
        type ?? node.form.type,
        meaning ?? node.form.meaning,
      ),
    );
  const form = silentForm(rank ?? node.form.rank, type ?? node.form.type, meaning);
  return branch(form, [node], node.traits & (BARE_VALUE | ENCLOSED));
}

/** The same SQL, with what it means. */
export function means<T, From extends string>(fragment: Fragment<T, From>, ...meaning: Meaning): Fragment<T, From> {
  return annotate(fragment, { meaning });
}

export function rankOf(fragment: Fragment): Rank {
  return requireNode(fragment, 'rankOf()').form.rank;
}

export function typeOf(fragment: Fragment): ExpressionType | undefined {
  return requireNode(fragment, 'typeOf()').form.type;
}

/** Whether one of the condition helpers made it, so that it is a boolean. */
export function isCondition(fragment: Fragment): boolean {
  const { rank, meaning, pieces } = requireNode(fragment, 'isCondition()').form;
  if (rank !== 'atom' || meaning) return rank === 'predicate';
  return /^(?: AND | OR |FALSE)$/.test(pieces[pieces.length >> 1]?.text ?? '');
}

export function isAbsent(fragment: Fragment): boolean {
  return (requireNode(fragment, 'isAbsent()').traits & ABSENT) !== 0;
}

/** The fragment with its values inlined, for statements that take no parameters. */
export function inline(fragment: Fragment): Fragment {
  return means(fill(parseVerbatim(debugText(fragment)), []), 'inlined', fragment);
}

/** Whether it has a `joinIfUsed` or a use of one, which its text alone would lose. */
export function holdsJoin(fragment: Fragment): boolean {
  return (requireNode(fragment, 'holdsJoin()').traits & HOLDS_JOIN) !== 0;
}

/** Whether it has a use of one of these optional joins. */
export function usesJoin(fragment: Fragment, joins: Iterable<Fragment>): boolean {
  if (!holdsJoin(fragment)) return false;
  const { uses } = joinUsesIn(requireNode(fragment, 'usesJoin()'));
  return [...joins].some((join) => uses.has(requireNode(join, 'usesJoin()').value));
}

/** The text and values of a part of a query, which may be an optional join, or use one that stands elsewhere. */
export function compilePart(fragment: Fragment): CompiledQuery {
  if (!holdsJoin(fragment)) return compile(fragment);
  const node = requireNode(fragment, 'compilePart()');
  const part = node.traits & OPTIONAL_JOIN ? (node.children?.[0] as Node) : node;
  const { text, values } = write(part, joinUsesIn(part).uses);
  return { text, values };
}
