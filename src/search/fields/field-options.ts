import { sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { ANY_STRING, FLAG, isRecord, kindOf, listOf, oneOf, readOptions } from '../../core/internal.js';
import type { Rule, Rules } from '../../core/internal.js';
import { badDefinition } from '../errors.js';
import { GROUP_WORDS } from '../request/request.js';
import type { Operator } from '../request/request.js';
import { mapped, resolverOf } from '../sql/contextual.js';
import type { Resolver } from '../sql/contextual.js';
import { atom, isSpliceable, nonConstant, requireFragment } from '../sql/expressions.js';
import { choices } from '../suggest.js';
import type { FieldModel, Fields, JoinList, Order, ValueField } from './model.js';
import { BOOLEAN, DECIMAL, INTEGER, TEXT, UUID, enumOf } from './scalars.js';
import type { Scalar } from './scalars.js';
import type { Fold } from './text.js';
import { DATE, TIMESTAMP } from './times.js';

type Joining<Context> = (context: Context) => Fragment | readonly Fragment[];

export type JoinOption<Context> = Fragment | Joining<Context> | readonly (Fragment | Joining<Context>)[];

export type FilterOptions<Allowed extends Operator, Context = never> = {
  /** The only operators that a request may use. A plain `name=value` is `eq`. */
  readonly operators?: readonly Allowed[] | undefined;
  /** The to-one `left join`s that the field needs. Each is added once, and only when a field uses it. */
  readonly join?: JoinOption<Context> | undefined;
};

export type OrderOptions = {
  /** The column is never NULL, which makes cursor pages simpler. */
  readonly notNull?: boolean | undefined;
  /** Where NULLs sort, in both directions. By default as in PostgreSQL: as the largest value. */
  readonly nulls?: 'first' | 'last' | undefined;
};

export type FieldOptions<Allowed extends Operator, Context = never> = FilterOptions<Allowed, Context> &
  OrderOptions & {
    /** A request may sort by it. */
    readonly sort?: boolean | undefined;
    /** A request may ask for its value counts. */
    readonly facet?: boolean | undefined;
  };

export type TextOptions = {
  /** Applied to the column and to a value before they are compared. `'accents'` drops accents and letter case. */
  readonly fold?: Fold | undefined;
  /** Spaces round a value don't count. */
  readonly trim?: boolean | undefined;
  /** The collation to sort by. */
  readonly collate?: string | undefined;
};

export const TEXT_OPTIONS: Rules<TextOptions> = {
  fold: {
    expected: "'accents', or a function of a fragment",
    accepts: (value) => value === 'accents' || typeof value === 'function',
  },
  trim: FLAG,
  collate: ANY_STRING,
};

export const JOIN: Rule = {
  expected: 'a fragment or an array of fragments, or a function that gives one',
  accepts: (value) => [value].flat().every((each) => typeof each === 'function' || isSpliceable(each)),
};
export const ORDER_OPTIONS: Rules<OrderOptions> = { notNull: FLAG, nulls: oneOf('first', 'last') };

/** The rules of `FilterOptions`, for a kind of field that has these operators. */
export function filterRules(supported: readonly Operator[]): Rules<FilterOptions<Operator>> {
  return { operators: listOf(oneOf(...supported), `an array of any of: ${supported.join(', ')}`), join: JOIN };
}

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
  if (allowed.length === 0 || Array.isArray(kind))
    throw badDefinition(place, 'the labels are not valid. Pass an array of labels: one string or more.');
  throw badDefinition(place, `the kind is not known. ${choices([...allowed, 'an array of labels'])}`);
}

/** What checked `FilterOptions` mean for a field. */
export function filterOf(
  { operators, join }: FilterOptions<Operator>,
  supported: readonly Operator[],
  place: string,
): Pick<ValueField, 'operators' | 'joins'> {
  return {
    operators: [...(operators ?? supported)],
    joins: joinListOf(join, `The join of ${place}`),
  };
}

export function joinListOf(join: unknown = [], place: string): JoinList {
  const read = (given: unknown): Fragment[] => [given].flat().map((each) => requireFragment(each, place));
  if (!Array.isArray(join) || !join.some((each) => typeof each === 'function')) return resolverOf(join, place, read);
  const parts = join.map((each) => joinListOf(each, place));
  return Object.assign((context: unknown) => parts.flatMap((part) => part(context)), { isFixed: false });
}

export function orderOf(
  column: Resolver<Fragment>,
  storedText: Order['storedText'],
  { sort = false, notNull = false, nulls, collate }: OrderOptions & TextOptions & { readonly sort?: unknown },
): Order {
  const expression = mapped(column, (each) =>
    collate === undefined ? nonConstant(each) : atom(sql`(${each} COLLATE ${sql.id(collate)})`),
  );
  return { isOffered: Boolean(sort), isNullable: !notNull, nulls, collation: collate, expression, storedText };
}

/** Checks a record of fields, and that a request can spell each name. */
export function readFields(fields: unknown, place: string): Fields {
  if (!isRecord(fields)) throw badDefinition(place, `\`fields\` is ${kindOf(fields)}. Pass an object of fields.`);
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

/** Reads the options in a definition, whose faults have a code of their own. */
export function readSettings<Settings extends object>(
  given: Settings | undefined,
  rules: Rules<NoInfer<Settings>>,
  place: string,
): Partial<Settings> {
  return readOptions(given, rules, place, 'INVALID_DEFINITION');
}
