import { boolean } from '../codecs/internal.js';
import type { Fragment } from '../core/index.js';
import { codeTokens, isCondition, requireNode, unquoted } from '../core/internal.js';
import type { ExpressionType, Node } from '../core/internal.js';
import { unsupported } from './errors.js';
import { storageOf } from './storage.js';

// SQLite converts nothing by itself, and compares what is stored. So what is known of types decides what is let through.

export type Items = readonly (readonly [key: string, expression: Fragment])[];

const CONDITION: ExpressionType = { ...boolean, sqlType: 'boolean', nullable: true };

/** The node that this one only puts in parentheses, or passes on. */
export function wrappedBy({ form, children }: Node): Node | undefined {
  const isWrapper = children?.length === 1 && /^(?:\(\))?$/.test(form.pieces.map(({ text }) => text).join(''));
  return isWrapper ? children[0] : undefined;
}

export function typeIn(fragment: Fragment): ExpressionType | undefined {
  const node = requireNode(fragment, 'An expression');
  const inner = node.form.type || node.form.meaning?.[0] === 'query' ? undefined : wrappedBy(node);
  return node.form.type ?? (isCondition(node) ? CONDITION : inner && typeIn(inner));
}

/** The types of the columns of a typed query. */
export function columnsIn(query: Fragment): (ExpressionType | undefined)[] {
  const node = requireNode(query, 'A query');
  if (node.form.meaning?.[0] === 'query') return node.form.meaning[1].map(([, item]) => typeIn(item));
  const inner = wrappedBy(node);
  return inner ? columnsIn(inner) : [];
}

/** Refuses two lists of types of which any pair has different stored forms. */
export function requireAlike(
  these: readonly (ExpressionType | undefined)[],
  those: readonly (ExpressionType | undefined)[],
): void {
  these.forEach((one, index) => {
    const other = those[index];
    if (!one || !other || storageOf(one).group === storageOf(other).group) return;
    throw unsupported(
      `A ${one.sqlType} that meets a ${other.sqlType}`,
      'It would not convert one. Give both one type.',
    );
  });
}

/** Refuses to compare what SQLite would compare as text. */
export function requireOrder(node: Fragment, what: string, isEquality = false): void {
  const type = typeIn(node);
  const group = requireNode(node, what).form.meaning?.[0] === 'json' ? 'json' : type && storageOf(type).group;
  if (group === 'json' || (group === 'enum' && !isEquality))
    throw unsupported(
      `${what} on ${group === 'json' ? 'JSON' : 'an enum'}`,
      'It would go by the text. Use a template.',
    );
}

/** As `requireOrder`, for a sort's term, which may be one of the keys that are selected. */
export function requireSortable(term: Node, items: Items = []): void {
  requireOrder(term, 'A sort');
  const [name, ...more] = term.children?.length === 0 ? codeTokens(term.form.pieces[0]?.text ?? '').map(unquoted) : [];
  const [key, item] = items.find(([each]) => more.length === 0 && each.toLowerCase() === name?.toLowerCase()) ?? [];
  if (item && key !== name) throw alikeNames(name as string);
  if (item) requireOrder(item, 'A sort');
}

export function alikeNames(name: string): Error {
  return unsupported(`A name that differs from \`${name}\` only in case`, 'It takes them for one. Rename one.');
}
