import { compileTree } from '../compile/compiler.js';
import { HOPELESS_SIZE } from '../limits.js';
import type { CompiledQuery, Fragment } from '../types.js';
import { EVEN, followedBy, isEven } from './balance.js';
import type { Balance } from './balance.js';
import { BRAND, NAME } from './brand.js';
import { toFirstRevision } from './first-revision.js';
import { form, pieceAt, silentForm } from './form.js';
import type { Form } from './form.js';
import { QueryConfig } from './query-config.js';
import { BARE_VALUE, HAS_CODE, INHERITED, UNEVEN } from './traits.js';
import { REVISION } from './tree.js';
import type { Tree } from './tree.js';

/** A fragment as it is at run time: a tree that compiles itself when its text or its values are first read. */
export class Node extends QueryConfig implements Tree, Fragment<never, never> {
  // `declare`, as a field that is first defined and then assigned makes every node slower to build.
  declare readonly form: Form;
  declare readonly children: readonly Node[] | undefined;
  declare readonly value: unknown;
  declare readonly traits: number;
  declare readonly balance: Balance;
  declare readonly size: number;
  declare private cached: CompiledQuery | undefined;

  constructor(
    form: Form,
    children: readonly Node[] | undefined,
    value: unknown,
    traits: number,
    balance: Balance,
    size: number,
  ) {
    super();
    this.form = form;
    this.children = children;
    this.value = value;
    this.traits = traits;
    this.balance = balance;
    this.size = size;
    this.cached = undefined;
  }

  get [BRAND](): number {
    return REVISION;
  }

  /** Where a copy of revision 1 looks, once it has seen a brand that is not its own. */
  get [NAME](): object {
    return toFirstRevision(this);
  }

  compiled(): CompiledQuery {
    const compiled = this.cached ?? compileTree(this);
    // An application may deep-freeze an object that holds a fragment.
    if (this.cached === undefined && Object.isExtensible(this)) this.cached = compiled;
    return compiled;
  }
}

/** Whether this is a node of this revision, from any copy of the package. */
export function isNode(candidate: unknown): candidate is Node {
  return typeof candidate === 'object' && candidate !== null && (candidate as Partial<Node>)[BRAND] === REVISION;
}

/** The length of `$1`. */
const PARAMETER_SIZE = 2;

/** A value that `checkValue` gave, between the two pieces of a helper's form. */
export function leaf(form: Form, value: unknown): Node {
  return new Node(form, undefined, value, form.traits, EVEN, form.length + PARAMETER_SIZE);
}

const PARAMETER = form('atom', '', '');

/** A value that `checkValue` gave, as a bare `$n`. */
export function parameter(value: unknown): Node {
  return new Node(PARAMETER, undefined, value, HAS_CODE | BARE_VALUE, EVEN, PARAMETER_SIZE);
}

/** A form with a child in each gap. It has the traits of the form, those that it inherits, and `ownTraits`. */
export function branch(form: Form, children: readonly Node[] = [], ownTraits = 0): Node {
  let traits = ownTraits | form.traits;
  // Even with no text a node counts, so that the limit on size bounds the compiler's time too.
  let size = Math.max(1, lengthRound(form, children.length));
  for (const child of children) {
    size += child.size;
    traits |= child.traits & INHERITED;
  }
  const balance = traits & UNEVEN ? balanceOfBranch(form, children) : EVEN;
  if (isEven(balance)) traits &= ~UNEVEN;
  return new Node(form, children, undefined, traits, balance, Math.min(size, HOPELESS_SIZE));
}

/** The length of a form's own text round this many children. */
function lengthRound({ pieces, length }: Form, count: number): number {
  const repeats = count + 1 - pieces.length;
  return repeats === 0 ? length : length + repeats * (pieces[pieces.length - 2]?.text.length ?? 0);
}

function balanceOfBranch(form: Form, children: readonly Node[]): Balance {
  let balance = EVEN;
  for (let index = 0; index <= children.length; index++) {
    balance = followedBy(balance, pieceAt(form, index, children.length).balance);
    balance = followedBy(balance, children[index]?.balance ?? EVEN);
  }
  return balance;
}

/** A node that differs from this one only in identity, and so gets a `$n` of its own. */
export function copy({ form, children, value, traits, balance, size }: Tree): Node {
  return new Node(form, children as readonly Node[] | undefined, value, traits, balance, size);
}

/** Adds no text to its children. */
export const SILENT: Form = silentForm('unknown');
