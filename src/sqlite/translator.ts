import type { Fragment } from '../core/index.js';
import type { ExpressionType, Meaning, Node } from '../core/internal.js';
import type { FUNCTIONS } from './functions.js';
import { wrappedBy } from './typing.js';
import type { Items } from './typing.js';
import type { Stored } from './values.js';

/** Where in a statement a node stands. */
export interface Place {
  /** Values are written as literals, and no function of ours or subquery can be used. */
  readonly isInline?: boolean;
  /** Columns are written without their table. */
  readonly isBare?: boolean;
  /** What the innermost select gives, which its sort may name. */
  readonly items?: Items;
  /** In `RETURNING`, where SQLite knows a table by its name alone. */
  readonly target?: { readonly table: string; readonly alias: string };
}

/** What a rule can ask of the translation that it is part of. */
export interface Translator {
  readonly place: Place;
  of(fragment: Fragment): Node;
  /** As `of`, for what meets an expression of this type. A value takes that type's stored form. */
  beside(fragment: Fragment, type: ExpressionType | undefined): Node;
  /** The same node, with its children translated. */
  inside(node: Node): Node;
  value(stored: Stored): Node;
  /** A call of one of our functions. `what` is the helper that needs it. */
  call(name: keyof typeof FUNCTIONS, what: string, ...args: readonly Fragment[]): Fragment;
  at(place: Place): Translator;
}

/** SQLite's SQL for the nodes of each meaning. It is not translated again. */
export type Rules<Kinds extends Meaning[0]> = {
  readonly [Kind in Kinds]: (node: Node, meaning: MeaningOf<Kind>, to: Translator) => Fragment;
};

type MeaningOf<Kind, Each extends Meaning = Meaning> = Each extends unknown
  ? Kind extends Each[0]
    ? Each
    : never
  : never;

/** A node's children, of which a rule knows how many it has. */
export function childrenOf(node: Node): readonly [Node, Node, ...Node[]] {
  return (node.children ?? []) as never;
}

/** The value of a node that is one value and no more, whatever PostgreSQL's text for it. */
export function valueIn(node: Node): { readonly value: unknown } | undefined {
  const { meaning, length } = node.form;
  if (meaning?.[0] === 'literal') return { value: meaning[1] };
  if (meaning?.[0] === 'value') return leafIn(node);
  if (node.children === undefined) return length === 0 ? node : undefined;
  // `sql`${1}`` gets parentheses as an operand.
  const inner = node.form.type || node.value !== undefined ? undefined : wrappedBy(node);
  return inner && valueIn(inner);
}

function leafIn(node: Node): Node | undefined {
  return node.children ? node.children.map(leafIn).find(Boolean) : node;
}
