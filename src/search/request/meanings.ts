import type { Definition } from '../definition.js';
import { Fault, invalid } from '../errors.js';
import type { Fields, ValueField } from '../fields/model.js';
import { choices } from '../suggest.js';
import { tooDeep } from './input.js';
import { isIndex, segmentsOf } from './keys.js';
import { GROUP_WORDS, OPERATORS } from './request.js';
import type { Control, Operator } from './request.js';

/** One group on the way to a filter. `name` is a member's number under `and` and `or`, else the related field's. */
export interface Step {
  readonly kind: 'and' | 'or' | 'not' | 'some' | 'none';
  readonly name: string;
  readonly id: string;
}

const stepOf = (kind: Step['kind'], name: string): Step => ({ kind, name, id: `${kind} ${name}` });

/** A filter's key: which field and operator, in which groups. */
export interface Target {
  readonly kind: 'filter';
  readonly steps: readonly Step[];
  readonly name: string;
  readonly field: ValueField;
  readonly operator: Operator;
  /** Equal for the keys whose values join one list. */
  readonly id: string;
  /** The key ends in an index, so its value is one item, commas and all. */
  readonly isItem: boolean;
}

/** What a key of a request stands for. */
export type Meaning =
  | Target
  | { readonly kind: 'control'; readonly control: Control }
  | { readonly kind: 'ignored' }
  | { readonly kind: 'all filters' };

/** JSON:API's words for paging, inside `page[…]`. */
const PAGE_KEYS = new Map<string | undefined, Control>([
  ['size', 'limit'],
  ['number', 'page'],
  ...(['limit', 'offset', 'after', 'before'] as const).map((word) => [word, word] as const),
]);

export const IGNORED: Meaning = { kind: 'ignored' };

/** `first` is the key's first name. */
export function isIgnored({ ignore }: Definition, first: string, key: string): boolean {
  return ignore.some((each) => (typeof each === 'string' ? each === first || each === key : key.search(each) >= 0));
}

/** Throws a `Fault` for a key that means nothing. */
export function meaningOf(definition: Definition, key: string): Meaning {
  const { controls, fields } = definition;
  const segments = segmentsOf(key);
  const [first = key] = segments ?? [];
  if (!fields.has(first)) {
    const control = segments && controls.get((isIndex(segments.at(-1)) ? segments.slice(0, -1) : segments).join('.'));
    if (control) return { kind: 'control', control };
    if (isIgnored(definition, first, key)) return IGNORED;
    const paging = first === 'page' && segments?.length === 2 && PAGE_KEYS.get(segments[1]);
    if (paging) return { kind: 'control', control: paging };
  }
  if (segments === undefined)
    throw new Fault('MALFORMED', 'The key has no name, or its brackets do not pair up. Write it as name[operator].');
  if (controls.get(first) === 'page' && first === 'page')
    throw invalid(`Expected a plain value, or a key that page has. ${choices([...PAGE_KEYS.keys()] as string[])}`);
  if (controls.has(first)) throw invalid('Expected a plain value, not more keys.');
  if (first !== 'filter') return targetOf(definition, segments, 0);
  return segments.length === 1 ? { kind: 'all filters' } : targetOf(definition, segments, 1);
}

function targetOf(definition: Definition, segments: readonly string[], start: number): Target {
  const steps: Step[] = [];
  let fields = definition.fields;
  for (let at = start; ;) {
    if (steps.length > definition.limits.depth) throw tooDeep(definition.limits);
    let name = segments[at++];
    if (name === undefined)
      throw new Fault('MALFORMED', `A group holds filters. Add a field in brackets. ${choices([...fields.keys()])}`);
    if (name === 'not') {
      steps.push(stepOf(name, ''));
      continue;
    }
    if (name === 'and' || name === 'or') {
      const member = segments[at++] ?? '';
      if (!/^\d{1,9}$/.test(member))
        throw new Fault('MALFORMED', `Number each member of the group, as in ${name}[0][…] and ${name}[1][…].`);
      steps.push(stepOf(name, String(Number(member))));
      continue;
    }

    let field = fields.get(name);
    if (field === undefined) throw unknownKey(definition, name, fields, at === 1);
    while (field.kind === 'object') {
      const key: string = segments[at++] ?? '';
      const keys: Fields = field.fields;
      field = keys.get(key);
      if (field === undefined)
        throw new Fault('UNKNOWN_KEY', `Name a key that ${name} has, as ${name}.key.`, {
          given: key,
          known: () => [...keys.keys()],
        });
      name += `.${key}`;
    }
    if (field.kind === 'value') {
      const { operator, isItem } = operatorOf(field, segments.slice(at));
      return { kind: 'filter', steps, name, field, operator, id: `${operator} ${name}`, isItem };
    }

    const quantifier = segments[at++]?.toLowerCase();
    if (quantifier !== 'some' && quantifier !== 'none') {
      throw new Fault('UNKNOWN_OPERATOR', `Say which related rows must match: ${name}[some][…] or ${name}[none][…].`);
    }
    steps.push(stepOf(quantifier, name));
    fields = field.fields;
  }
}

function unknownKey(definition: Definition, name: string, fields: Fields, isTopLevel: boolean): Fault {
  const known = (): string[] => [
    ...fields.keys(),
    ...(isTopLevel ? Object.values(definition.parameters) : []),
    ...GROUP_WORDS,
  ];
  return new Fault('UNKNOWN_KEY', 'Not a known key.', { given: name, known });
}

function operatorOf(field: ValueField, rest: readonly string[]): Pick<Target, 'operator' | 'isItem'> {
  const isItem = isIndex(rest.at(-1));
  const [given = 'eq', extra] = isItem ? rest.slice(0, -1) : rest;
  const operator = OPERATORS.get(given.toLowerCase());
  if (operator === undefined || !field.operators.includes(operator)) {
    // Operators are all near each other. One that exists was meant, and a first letter tells less from more.
    const offers = (name: string): boolean => operator === undefined && name[0] === given[0]?.toLowerCase();
    throw new Fault('UNKNOWN_OPERATOR', 'This field lacks that operator.', {
      given,
      known: () => field.operators,
      offers,
    });
  }
  if (extra !== undefined) throw invalid('Expected a value after the operator, not more keys.');
  return { operator, isItem };
}
