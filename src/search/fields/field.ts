import { and } from '../../core/index.js';
import type { Condition, Fragment } from '../../core/index.js';
import { CHECKED_ON_USE } from '../../core/internal.js';
import type { Named } from '../../core/internal.js';
import { badDefinition } from '../errors.js';
import type { ArrayOperator, Operator, ScalarOperator, TextOperator } from '../request/request.js';
import { mapped } from '../sql/contextual.js';
import type { Contextual } from '../sql/contextual.js';
import { columnResolver, fragmentResolver } from '../sql/expressions.js';
import type { Column } from '../sql/expressions.js';
import { arrayField, scalarField } from './column-fields.js';
import type { ScalarOptions } from './column-fields.js';
import { customField } from './custom-field.js';
import type { CustomOptions } from './custom-field.js';
import { JOIN, SCALARS, filterOf, readFields, readSettings, scalarOf } from './field-options.js';
import type { FieldOptions, FilterOptions, JoinOption, Kind, TextOptions } from './field-options.js';
import { fullTextField } from './full-text-field.js';
import type { FullTextOptions } from './full-text-field.js';
import { jsonField } from './json-field.js';
import type { JsonShape } from './json-field.js';
import { flatten } from './model.js';
import type { Field, FieldModel, Fields, RelatedField } from './model.js';
import type { Scalar } from './scalars.js';
import { dateScalar, timestampScalar, typedField } from './typed-field.js';

/** The context that satisfies each of these fields. */
export type ContextOf<Fields> = {
  [Name in keyof Fields]: Fields[Name] extends Field<infer Context> ? (context: Context) => void : never;
}[keyof Fields] extends (context: infer Context) => void
  ? Context
  : unknown;

/** What the function of a custom field gets. A decimal, a date or a time stays text, so that nothing is rounded. */
type ValueOf<Of> = Of extends readonly (infer Label)[]
  ? Label
  : Of extends 'boolean'
    ? boolean
    : Of extends 'integer'
      ? number
      : string;

type OfKind<Allowed extends Operator = ScalarOperator, More = unknown> = <Context = unknown>(
  column: Contextual<Column, Context>,
  options?: FieldOptions<Allowed, Context> & More,
) => Field<NoInfer<Context>>;

/** The kinds of field. A column is a name, such as `'p.name'`, a fragment, or a function of the context that gives one. */
export type FieldKinds = {
  /** Also has `contains`, `startsWith` and `endsWith`, which ignore case. */
  readonly text: OfKind<TextOperator, TextOptions>;
  /** For `smallint`, `integer` and `bigint`. */
  readonly integer: OfKind;
  /** For `numeric`, `real` and `double precision`. */
  readonly decimal: OfKind;
  readonly boolean: OfKind;
  readonly uuid: OfKind;
  readonly date: OfKind;
  /** For `timestamptz`. A day stands for that whole day in the request's time zone. */
  readonly timestamp: OfKind;
  /** For an enum or a text column with known values. */
  enum<Context = unknown>(
    column: Contextual<Column, Context>,
    labels: readonly string[],
    options?: FieldOptions<ScalarOperator, Context>,
  ): Field<NoInfer<Context>>;
  /** Has `has`, `hasAny`, `hasAll` and `null`. `element` is a kind, or an enum's labels. */
  array<Context = unknown>(
    column: Contextual<Column, Context>,
    element: Exclude<Kind, 'timestamp'> | readonly string[],
    options?: FilterOptions<ArrayOperator, Context> & { readonly facet?: boolean | undefined },
  ): Field<NoInfer<Context>>;
  /** Keys of a `jsonb` column, as `name.key`. The options hold for each of them. */
  json<Context = unknown>(
    column: Contextual<Column, Context>,
    keys: JsonShape,
    options?: FieldOptions<TextOperator, Context> & TextOptions,
  ): Field<NoInfer<Context>>;
  /** A `tsvector`, searched with `websearch_to_tsquery`. */
  fullText<Context = unknown>(
    column: Contextual<Column, Context>,
    options?: FullTextOptions<Context>,
  ): Field<NoInfer<Context>>;
  /** Related rows, as `name[some][…]` and `name[none][…]`. One of its fields may be a facet, as `name.field`. */
  many<Fields extends Record<string, Field<never>>, Context = unknown>(relation: {
    readonly from: Contextual<Fragment | Named, Context>;
    readonly on: Contextual<Fragment, Context>;
    readonly fields: Fields;
    readonly join?: JoinOption<Context> | undefined;
  }): Field<NoInfer<Context> & ContextOf<Fields>>;
  /** Any condition, built from one checked value and the context. Several values mean any of them. */
  custom<const Of extends Kind | readonly string[], Context = unknown>(
    kind: Of,
    build: (value: ValueOf<Of>, context: Context) => Condition,
    options?: CustomOptions<Context>,
  ): Field<NoInfer<Context>>;
  /** A typed column, whose type gives the kind, checks values and decodes them. */
  of<Context = unknown>(
    column: Fragment,
    options?: FieldOptions<Operator, Context> & TextOptions,
  ): Field<NoInfer<Context>>;
};

const published = (model: FieldModel): Field => model as unknown as Field;

function ofScalar(column: unknown, scalar: Scalar, options: ScalarOptions | undefined, place: string): Field {
  return published(scalarField(columnResolver(column, place), scalar, options, place));
}

function ofKind(kind: Kind): OfKind<Operator> {
  return (column, options) => ofScalar(column, SCALARS[kind], options, `field.${kind}()`);
}

const ELEMENT_KINDS = Object.keys(SCALARS).filter((kind) => kind !== 'timestamp');

export const field: FieldKinds = {
  text: ofKind('text'),
  integer: ofKind('integer'),
  decimal: ofKind('decimal'),
  boolean: ofKind('boolean'),
  uuid: ofKind('uuid'),
  date: (column, options) => ofScalar(column, dateScalar(column, options), options, 'field.date()'),
  timestamp: (column, options) => ofScalar(column, timestampScalar(column), options, 'field.timestamp()'),
  enum: (column, labels, options) => ofScalar(column, scalarOf(labels, [], 'field.enum()'), options, 'field.enum()'),
  array(column, element, options) {
    const place = 'field.array()';
    const scalar = scalarOf(element, ELEMENT_KINDS, place);
    return published(arrayField(columnResolver(column, place), scalar, options, place));
  },
  json: (column, keys, options) => published(jsonField(columnResolver(column, 'field.json()'), keys, options)),
  fullText: (column, options) => published(fullTextField(column, options, 'field.fullText()')),
  many: (relation) => published(relatedField(relation)),
  custom: (kind, build, options) => published(customField(kind, build, options)),
  of: (column, options) => published(typedField(column, options)),
};

function relatedField(given: {
  from: unknown;
  on: unknown;
  fields: unknown;
  join?: JoinOption<never> | undefined;
}): RelatedField {
  const place = 'field.many()';
  const rules = { from: CHECKED_ON_USE, on: CHECKED_ON_USE, fields: CHECKED_ON_USE, join: JOIN };
  const relation = readSettings(given ?? null, rules, place);
  const { joins } = filterOf(relation, [], place);
  const from = fragmentResolver(relation.from, `\`from\` of ${place}`);
  const on = mapped(fragmentResolver(relation.on, `\`on\` of ${place}`), (condition) => and(condition));
  const fields = readFields(relation.fields, place);
  refuseSorting(fields, place);
  return { kind: 'related', from, on, joins, fields };
}

function refuseSorting(fields: Fields, place: string): void {
  for (const [name, each] of flatten(fields)) {
    const order = each.kind === 'value' ? each.order : undefined;
    const given = {
      sort: order?.isOffered,
      nulls: order?.nulls,
      collate: order?.collation,
      notNull: order?.isNullable === false && !order.rank,
    };
    const option = Object.entries(given).find(([, value]) => value)?.[0];
    if (option === undefined) continue;
    const problem = `\`${option}\` has no effect on \`${name}\`, as a row has many of it. To sort, add a field whose column is a subquery.`;
    throw badDefinition(place, problem);
  }
}
