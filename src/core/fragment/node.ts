import { compileNode } from '../compile/compiler.js';
import { HOPELESS_SIZE } from '../limits.js';
import type { CompiledQuery, Fragment } from '../types.js';
import { EVEN, followedBy, isEven } from './balance.js';
import type { Balance } from './balance.js';
import {
  ABSENT,
  ABSENT_WHERE,
  BARE_VALUE,
  HAS_CODE,
  INHERITED,
  LEFT_OUT,
  UNEVEN,
  form,
  pieceAt,
  silentForm,
} from './form.js';
import type { Form } from './form.js';
import { QueryConfig } from './query-config.js';

/** The key of the runtime brand, which JSON can't forge. Its value is the revision. */
export const BRAND = Symbol.for('sqlweave.fragment');
/** Copies of one revision read each other's nodes, so raise it when `Node`, `Form`, `Piece` or a trait changes. */
export const REVISION = 1;

/** Serials wrap here, so that they stay small integers for the engine. */
const MAX_SERIAL = 0x3fffffff;
let lastSerial = 0;

/** A fragment as it is at run time: a branch, whose children fill its form, or a leaf, whose one value does. */
export class Node extends QueryConfig implements Fragment<never, never> {
  declare readonly form: Form;
  declare readonly children: readonly Node[] | undefined;
  /** A leaf's value; the `Balance` of a branch that is `UNEVEN`. */
  declare readonly value: unknown;
  declare readonly traits: number;
  /** About the length of the text, known without making it, so that a huge query is refused at once. */
  declare readonly size: number;
  /** Mostly rises with each new node, which lets the compiler tell a first use from a repeat without a search. */
  declare readonly serial: number;
  declare private compiled: CompiledQuery | undefined;

  constructor(form: Form, children: readonly Node[] | undefined, value: unknown, traits: number, size: number) {
    super();
    this.form = form;
    this.children = children;
    this.value = value;
    this.traits = traits;
    this.size = size;
    this.serial = lastSerial = (lastSerial + 1) & MAX_SERIAL;
    this.compiled = undefined;
  }

  get [BRAND](): number {
    return REVISION;
  }

  pair(): CompiledQuery {
    const compiled = this.compiled ?? compileNode(this);
    // An application may deep-freeze an object that holds a fragment.
    if (this.compiled === undefined && Object.isExtensible(this)) this.compiled = compiled;
    return compiled;
  }
}

/** Whether this is a node of this revision, from any copy of the package. */
export function isNode(candidate: unknown): candidate is Node {
  return typeof candidate === 'object' && candidate !== null && (candidate as Partial<Node>)[BRAND] === REVISION;
}

/** A value that has been checked, with its form's two pieces round it. */
export function leaf(form: Form, value: unknown): Node {
  return new Node(form, undefined, value, form.traits, form.length + 2);
}

/** `traits` are added to those of the form and the children. */
export function branch(form: Form, children: readonly Node[] = [], traits = 0): Node {
  const { pieces } = form;
  const extraGaps = children.length + 1 - pieces.length;
  const separators = extraGaps === 0 ? 0 : extraGaps * (pieces[pieces.length - 2]?.text.length ?? 0);
  // Even with no text a node counts, so that the limit on size bounds the compiler's time too.
  let size = form.length + separators || 1;
  let inherited = 0;
  for (let index = 0; index < children.length; index++) {
    const child = children[index] as Node;
    size += child.size;
    inherited |= child.traits;
  }
  traits |= form.traits | (inherited & INHERITED);
  const balance = traits & UNEVEN ? balanceOfBranch(form, children) : undefined;
  if (balance && isEven(balance)) traits &= ~UNEVEN;
  return new Node(form, children, balance, traits, Math.min(size, HOPELESS_SIZE));
}

function balanceOfBranch(form: Form, children: readonly Node[]): Balance {
  let balance = EVEN;
  for (let index = 0; index <= children.length; index++) {
    balance = followedBy(balance, pieceAt(form, index, children.length).balance);
    const child = children[index];
    if (child && child.traits & UNEVEN) balance = followedBy(balance, child.value as Balance);
  }
  return balance;
}

/** A fragment that differs from this one only in identity. */
export function copy(node: Node): Node {
  return new Node(node.form, node.children, node.value, node.traits, node.size);
}

export const SILENT: Form = silentForm('unknown');
export const EMPTY: Node = branch(SILENT, [], ABSENT);
export const OMITTED: Node = branch(SILENT, [], ABSENT | LEFT_OUT);
export const NO_WHERE: Node = branch(SILENT, [], ABSENT | ABSENT_WHERE);

const PARAMETER = form('atom', '', '');

export function parameter(value: unknown): Node {
  return new Node(PARAMETER, undefined, value, HAS_CODE | BARE_VALUE, 2);
}
