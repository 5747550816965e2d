import { excerpt, kindOf, refusal } from '../errors.js';
import type { Place } from '../errors.js';
import { parseParameterized, parseVerbatim } from '../text/parse.js';
import type { Parsed, Slot } from '../text/parse.js';
import type { CompiledQuery, Fragment } from '../types.js';
import { badValue, checkValue } from '../values.js';
import type { Remedies } from '../values.js';
import { NO_WHERE, absenceOf } from './absence.js';
import { BRAND, NAME } from './brand.js';
import { FIRST_REVISION, fromFirstRevision } from './first-revision.js';
import { form, withMeaning } from './form.js';
import { Node, branch, copy, parameter } from './node.js';
import { ABSENT, BARE_VALUE, EXPOSED_VALUE, HAS_CODE, SPACED } from './traits.js';
import { REVISION } from './tree.js';
import type { Tree } from './tree.js';

export const PARENTHESES = form('atom', '(', ')');

/** Whether this is a fragment, from this copy of the package or from another. */
export function isFragment(candidate: unknown): candidate is Fragment {
  return typeof candidate === 'object' && candidate !== null && (candidate as Partial<Node>)[BRAND] !== undefined;
}

/** The node that something is spliced as, or `undefined` if it is no fragment. */
export function asNode(candidate: unknown): Node | undefined {
  if (candidate instanceof Node) return candidate;
  return typeof candidate === 'object' && candidate !== null ? foreignNode(candidate) : undefined;
}

function foreignNode(candidate: object): Node | undefined {
  const revision = (candidate as Partial<Node>)[BRAND];
  if (revision === REVISION) return candidate as Node;
  if (revision === FIRST_REVISION) return adopt(candidate, convert);
  const named = (candidate as { [NAME]?: unknown })[NAME];
  if (named !== undefined) return asNode(named);
  return revision === undefined ? undefined : adopt(candidate, rebuild);
}

export function requireNode(candidate: unknown, place: Place): Node {
  const node = asNode(candidate);
  if (node === undefined)
    throw badValue(candidate, place, `got ${kindOf(candidate)}. Pass a fragment, such as sql\`…\`.`);
  return node;
}

/** A node for one more place in a query. A parameter has one type, so each use of a bare value gets its own `$n`. */
export function use(node: Node): Node {
  return node.traits & BARE_VALUE ? copy(node) : node;
}

/** The node that an interpolation becomes: a fragment itself, a whole query in parentheses, or a value's parameter. */
export function splice(item: unknown, place: Place, remedies?: Remedies): Node {
  const node = asNode(item);
  if (node === undefined) return parameter(checkValue(item, place, remedies));
  return node.form.rank === 'query' ? branch(PARENTHESES, [node]) : use(node);
}

/** Fills a user's text with its spliced arguments, one for each slot. */
export function fill({ form, slots, isBlank }: Parsed, children: readonly Node[]): Node {
  const exposure = exposesValue(slots, children) ? EXPOSED_VALUE : 0;
  if (form.traits & HAS_CODE) return branch(form, children, exposure);
  // Whitespace alone keeps its text, so that it can serve as a separator.
  if (isBlank && children.length === 0) return branch(form, children, ABSENT);
  const absent = isBlank ? absenceOf(children, form.length > 0 ? SPACED : 0) : undefined;
  return absent ?? branch(form, children, isOneBareValue(children) ? exposure | BARE_VALUE : exposure);
}

function exposesValue(slots: readonly Slot[], children: readonly Node[]): boolean {
  return children.some(({ traits }, index) => traits & BARE_VALUE && slots[index]?.isExposed);
}

/** Whether the only code in these nodes is one bare value. */
export function isOneBareValue(nodes: readonly Node[]): boolean {
  const hasCode = ({ traits }: Node): boolean => (traits & HAS_CODE) !== 0;
  const first = nodes.findIndex(hasCode);
  return first >= 0 && ((nodes[first] as Node).traits & BARE_VALUE) !== 0 && nodes.findLastIndex(hasCode) === first;
}

/** Fills `$1…$n` from an array, or `$name`s from an object. */
export function fillParameters(text: string, values: object): Node {
  const parsed = parseParameterized(text);
  const isList = Array.isArray(values);
  const spliced = new Map<string | number, Node>();
  const children = parsed.slots.map(({ key, place }) => {
    if (/^\d+$/.test(String(key)) !== isList) {
      throw refusal('PARAMETER_MISMATCH', place, 'an array fills $1…$n, and an object fills $names. Use one style.');
    }
    const property = isList ? Number(key) - 1 : key;
    if (!Object.hasOwn(values, property)) {
      throw refusal('PARAMETER_MISMATCH', place, 'no value was passed for it. Add one, or remove the parameter.');
    }
    const node = spliced.get(property) ?? splice((values as Record<string, unknown>)[property], place);
    spliced.set(property, node);
    return node;
  });
  const unused = isList ? values.findIndex((_, index) => !spliced.has(index)) : -1;
  if (unused >= 0) {
    throw refusal(
      'PARAMETER_MISMATCH',
      `sql.raw() of ${excerpt(text)}`,
      `value ${unused + 1} is never used. Remove it, or use $${unused + 1}.`,
    );
  }
  return fill(parsed, children);
}

const adopted = new WeakMap<object, Node>();

/** Makes our own node for a fragment of another revision. Once only, so that a repeat keeps its `$n`s. */
function adopt(foreign: object, make: (foreign: object) => Node): Node {
  if (!adopted.has(foreign)) adopted.set(foreign, make(foreign));
  return adopted.get(foreign) as Node;
}

function convert(foreign: object): Node {
  return copy(fromFirstRevision(foreign as Tree));
}

function rebuild(foreign: object): Node {
  const { text, values } = foreign as CompiledQuery;
  // Empty text may have been an absent `where()`. It is taken as one, so that an unfiltered write is still refused.
  if (text === '') return NO_WHERE;
  const node = values.length > 0 ? fillParameters(text, values) : fill(parseVerbatim(text), []);
  return copy({ ...node, form: withMeaning(['postgres'], node.form) });
}
