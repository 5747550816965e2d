import { hasAll, hasAny, isNull, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { FLAG } from '../../core/internal.js';
import type { Rules } from '../../core/internal.js';
import { ARRAY_OPERATORS, SCALAR_OPERATORS, TEXT_OPERATORS } from '../request/request.js';
import type { Operator } from '../request/request.js';
import { mapped } from '../sql/contextual.js';
import type { Resolver } from '../sql/contextual.js';
import { atom, cast, nonConstant } from '../sql/expressions.js';
import { ORDER_OPTIONS, TEXT_OPTIONS, filterOf, filterRules, orderOf, readSettings } from './field-options.js';
import type { FieldOptions, FilterOptions, TextOptions } from './field-options.js';
import type { Facet, ValueField } from './model.js';
import { INTEGER, TEXT, TRIMMED_TEXT } from './scalars.js';
import type { Relation, Scalar } from './scalars.js';
import { holdsTexts, textCondition } from './text.js';

export type ScalarOptions = FieldOptions<Operator> & TextOptions;

/** A field that is one value of one column or expression. */
export function scalarField(
  column: Resolver<Fragment>,
  kind: Scalar,
  given: ScalarOptions | undefined,
  place: string,
  supported: readonly Operator[] = isText(kind) ? TEXT_OPERATORS : SCALAR_OPERATORS,
): ValueField {
  const options = readSettings(given, scalarRules(supported, isText(kind)), place);
  const scalar = options.trim ? { ...kind, schema: TRIMMED_TEXT.schema, keepsSpaces: false } : kind;
  return {
    kind: 'value',
    scalar,
    ...filterOf(options, supported, place),
    condition(test, values, { context, timeZone }) {
      const expression = column(context);
      if (test === 'null') return isNull(expression);
      if (isText(kind)) return textCondition(expression, test, values, scalar, options.fold);
      return scalar.compare(expression, test as Relation, values, timeZone);
    },
    order: orderOf(column, scalar.storedText, options),
    facet: options.facet ? facetOf(mapped(column, nonConstant), scalar, false) : undefined,
    claim: { maker: place, expression: column, types: scalar.types },
  };
}

export function arrayField(
  column: Resolver<Fragment>,
  scalar: Scalar,
  given: (FilterOptions<Operator> & { readonly facet?: boolean }) | undefined,
  place: string,
): ValueField {
  const options = readSettings(given, { ...filterRules(ARRAY_OPERATORS), facet: FLAG }, place);
  return {
    kind: 'value',
    scalar,
    ...filterOf(options, ARRAY_OPERATORS, place),
    condition(test, texts, { context, timeZone }) {
      const expression = column(context);
      if (test === 'null') return isNull(expression);
      if (isText(scalar)) return holdsTexts(expression, test === 'hasAny', texts);
      const values = texts.map((text) => scalar.value(text, timeZone));
      const holds = test === 'hasAny' ? hasAny : hasAll;
      // Arrays compare only with their own type, so a number that may not fit the column's needs both sides widened.
      const isWide = scalar.schema === INTEGER.schema && values.some((value) => Math.abs(Number(value)) >= 2 ** 31);
      if (!isWide) return holds(expression, values);
      return holds(atom(sql`${expression}::bigint[]`), cast(values, sql`::bigint[]`) as Fragment);
    },
    order: undefined,
    facet: options.facet ? facetOf(column, scalar, true) : undefined,
    claim: {
      maker: `an element of ${place}`,
      expression: mapped(column, (array) => sql`(${array})[1]`),
      types: scalar.types,
    },
  };
}

export function scalarRules(supported: readonly Operator[], takesText: boolean): Rules<ScalarOptions> {
  const rules = { ...filterRules(supported), sort: FLAG, facet: FLAG, ...ORDER_OPTIONS };
  return (takesText ? { ...rules, ...TEXT_OPTIONS } : rules) as Rules<ScalarOptions>;
}

export function isText({ types }: Scalar): boolean {
  return types === TEXT.types;
}

function facetOf(expression: Resolver<Fragment>, scalar: Scalar, isArray: boolean): Facet {
  return { expression, isArray, text: scalar.storedText, value: scalar.facetValue };
}
