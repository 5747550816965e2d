import { and } from '../../core/index.js';
import type { Condition, Fragment } from '../../core/index.js';
import { CHECKED_ON_USE } from '../../core/internal.js';
import type { ArrayOperator, Operator, ScalarOperator, TextOperator } from '../request/request.js';
import { expressionOf, requireFragment } from '../sql/expressions.js';
import type { Column } from '../sql/expressions.js';
import { arrayField, scalarField } from './column-fields.js';
import { customField } from './custom-field.js';
import type { CustomOptions } from './custom-field.js';
import { JOIN, SCALARS, filterOf, readFields, readSettings, scalarOf } from './field-options.js';
import type { FieldOptions, FilterOptions, Kind } from './field-options.js';
import { fullTextField } from './full-text-field.js';
import type { FullTextOptions } from './full-text-field.js';
import { jsonField } from './json-field.js';
import type { JsonShape } from './json-field.js';
import type { Field, FieldModel } from './model.js';
import { requireZoned, typedField } from './typed-field.js';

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

type OfKind<Allowed extends Operator = ScalarOperator> = (column: Column, options?: FieldOptions<Allowed>) => Field;

/** The kinds of field. A column is a name, such as `'p.name'`, or a fragment. */
export type FieldKinds = {
  /** Also has `contains`, `startsWith` and `endsWith`, which ignore case. */
  readonly text: OfKind<TextOperator>;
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
  enum(column: Column, labels: readonly string[], options?: FieldOptions<ScalarOperator>): Field;
  /** Has `has`, `hasAny`, `hasAll` and `null`. `element` is a kind, or an enum's labels. */
  array(
    column: Column,
    element: Exclude<Kind, 'timestamp'> | readonly string[],
    options?: FilterOptions<ArrayOperator> & { readonly facet?: boolean | undefined },
  ): Field;
  /** Keys of a `jsonb` column, as `name.key`. The options hold for each of them. */
  json(column: Column, keys: JsonShape, options?: FieldOptions<TextOperator>): Field;
  /** A `tsvector`, searched with `websearch_to_tsquery`. */
  fullText(column: Column, options?: FullTextOptions): Field;
  /** Related rows, as `name[some][…]` and `name[none][…]`. */
  many<Fields extends Record<string, Field<never>>>(relation: {
    readonly from: Fragment | { readonly '~sqlweave.name': true };
    readonly on: Fragment;
    readonly fields: Fields;
    readonly join?: Fragment | readonly Fragment[] | undefined;
  }): Field<ContextOf<Fields>>;
  /** Any condition, built from one checked value and the context. Several values mean any of them. */
  custom<const Of extends Kind | readonly string[], Context = unknown>(
    kind: Of,
    build: (value: ValueOf<Of>, context: Context) => Condition,
    options?: CustomOptions,
  ): Field<NoInfer<Context>>;
  /** A typed column, whose type gives the kind, checks values and decodes them. */
  of(column: Fragment, options?: FieldOptions<Operator>): Field;
};

const published = (model: FieldModel): Field => model as unknown as Field;

function ofKind(kind: Kind): OfKind<Operator> {
  return (column, options) => published(scalarField(column, SCALARS[kind], options, `field.${kind}()`));
}

const ELEMENT_KINDS = Object.keys(SCALARS).filter((kind) => kind !== 'timestamp');

export const field: FieldKinds = {
  text: ofKind('text'),
  integer: ofKind('integer'),
  decimal: ofKind('decimal'),
  boolean: ofKind('boolean'),
  uuid: ofKind('uuid'),
  date: ofKind('date'),
  timestamp: (column, options) => ofKind('timestamp')(requireZoned(column), options),
  enum: (column, labels, options) =>
    published(scalarField(column, scalarOf(labels, [], 'field.enum()'), options, 'field.enum()')),
  array: (column, element, options) =>
    published(arrayField(column, scalarOf(element, ELEMENT_KINDS, 'field.array()'), options, 'field.array()')),
  json: (column, keys, options) => published(jsonField(expressionOf(column, 'field.json()'), keys, options)),
  fullText: (column, options) => published(fullTextField(column, options, 'field.fullText()')),
  many(given) {
    const place = 'field.many()';
    const rules = { from: CHECKED_ON_USE, on: CHECKED_ON_USE, fields: CHECKED_ON_USE, join: JOIN };
    const relation = readSettings(given ?? null, rules, place);
    const { joins } = filterOf(relation, [], place);
    const from = requireFragment(relation.from, `\`from\` of ${place}`);
    const on = and(requireFragment(relation.on, `\`on\` of ${place}`));
    return published({ kind: 'related', from, on, joins, fields: readFields(relation.fields, place) });
  },
  custom: (kind, build, options) => published(customField(kind, build, options)),
  of: (column, options) => published(typedField(column, options)),
};
