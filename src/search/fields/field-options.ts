import type { Fragment } from '../../core/index.js';
import { checkOptions, kindOf, tagOf } from '../../core/internal.js';
import { badDefinition } from '../errors.js';
import { GROUP_WORDS } from '../request/request.js';
import type { Operator } from '../request/request.js';
import { requireFragment } from '../sql/expressions.js';
import { choices } from '../suggest.js';
import type { FieldModel, Fields, Order } from './model.js';
import { BOOLEAN, DECIMAL, INTEGER, TEXT, UUID, enumOf } from './scalars.js';
import type { Scalar } from './scalars.js';
import { DATE, TIMESTAMP } from './times.js';

export interface FilterOptions<Allowed extends Operator> {
  /** The only operators that a request may use. A plain `name=value` is `eq`. */
  readonly operators?: readonly Allowed[];
  /** The to-one `left join`s that the field needs. Each is added once, and only when a field uses it. */
  readonly join?: Fragment | readonly Fragment[];
}

export interface OrderOptions {
  /** The column is never NULL, which makes cursor pages simpler. */
  readonly notNull?: boolean;
  /** Where NULLs sort, in both directions. By default as in PostgreSQL: as the largest value. */
  readonly nulls?: 'first' | 'last';
}

export interface FieldOptions<Allowed extends Operator> extends FilterOptions<Allowed>, OrderOptions {
  /** A request may sort by it. */
  readonly sort?: boolean;
  /** A request may ask for its value counts. */
  readonly facet?: boolean;
}

export const FIELD_OPTIONS: readonly string[] = ['operators', 'join', 'sort', 'facet', 'notNull', 'nulls'];

export const SCALARS = {
  text: TEXT,
  integer: INTEGER,
  decimal: DECIMAL,
  boolean: BOOLEAN,
  uuid: UUID,
  date: DATE,
  timestamp: TIMESTAMP,
};

export type Kind = keyof typeof SCALARS;

/** The scalar of a kind's name, or of an enum's labels. */
export function scalarOf(kind: unknown, allowed: readonly string[], place: string): Scalar {
  if (Array.isArray(kind) && kind.length > 0 && kind.every((label) => typeof label === 'string')) return enumOf(kind);
  if (typeof kind === 'string' && allowed.includes(kind)) return SCALARS[kind as Kind];
  throw badDefinition(place, `the kind is not known. ${choices([...allowed, 'an array of labels'])}`);
}

export function readFilterOptions(
  options: FilterOptions<Operator> | undefined,
  known: readonly string[],
  supported: readonly Operator[],
  place: string,
): { operators: readonly Operator[]; joins: readonly Fragment[] } {
  checkSettings(options, known, place);
  const { operators = supported, join = [] } = options ?? {};
  if (!Array.isArray(operators) || operators.some((operator: Operator) => !supported.includes(operator))) {
    throw badDefinition(place, `\`operators\` lists one that this kind lacks. ${choices(supported)}`);
  }
  return {
    operators: [...(operators as Operator[])],
    joins: [join].flat().map((each) => requireFragment(each, `The join of ${place}`)),
  };
}

export function orderOf(
  expression: Fragment,
  storedText: Order['storedText'],
  { sort = false, notNull = false, nulls }: OrderOptions & { readonly sort?: unknown },
  place: string,
): Order {
  if (nulls !== undefined && nulls !== 'first' && nulls !== 'last')
    throw badDefinition(place, "`nulls` is not known. Pass 'first' or 'last'.");
  return { isOffered: Boolean(sort), isNullable: !notNull, nulls, expression: () => expression, storedText };
}

/** Checks a record of fields, and that a request can spell each name. */
export function readFields(fields: unknown, place: string): Fields {
  if (tagOf(fields) !== 'Object')
    throw badDefinition(place, `\`fields\` is ${kindOf(fields)}. Pass an object of fields.`);
  return new Map(
    Object.entries(fields as object).map(([name, field]: [string, FieldModel | undefined]) => {
      checkName(name, place);
      if (GROUP_WORDS.includes(name))
        throw badDefinition(place, `\`${name}\` groups filters, so no field can have that name. Rename it.`);
      if (field?.kind === 'value' || field?.kind === 'object' || field?.kind === 'related') return [name, field];
      throw badDefinition(place, `\`${name}\` is ${kindOf(field)}. Make it with field.text() or another of its kind.`);
    }),
  );
}

export function checkName(name: string, place: string): void {
  if (/^[^\s+-]/.test(name) && !/[[\].,]|\s$|^\d+$|^__proto__$/.test(name)) return;
  throw badDefinition(
    place,
    `a request could not spell the name \`${name}\`. Start it with a letter, and leave out . , [ and ].`,
  );
}

export function checkSettings(settings: unknown, known: readonly string[], place: string): void {
  checkOptions(settings, known, place, 'INVALID_DEFINITION');
}
