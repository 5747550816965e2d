import { contains, endsWith, hasAll, hasAny, isNull, sql, startsWith } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { FLAG } from '../../core/internal.js';
import { ARRAY_OPERATORS, SCALAR_OPERATORS, TEXT_OPERATORS } from '../request/request.js';
import type { Operator } from '../request/request.js';
import { atom, cast, expressionOf } from '../sql/expressions.js';
import type { Column } from '../sql/expressions.js';
import { ORDER_OPTIONS, filterOf, filterRules, orderOf, readSettings } from './field-options.js';
import type { FieldOptions, FilterOptions } from './field-options.js';
import type { Facet, ValueField } from './model.js';
import { INTEGER, TEXT } from './scalars.js';
import type { Relation, Scalar } from './scalars.js';

const PATTERNS = { contains, startsWith, endsWith };
const IGNORE_CASE = { ignoreCase: true };

/** A field that is one value of one column or expression. */
export function scalarField(
  column: Column,
  scalar: Scalar,
  given: FieldOptions<Operator> | undefined,
  place: string,
  supported: readonly Operator[] = scalar === TEXT ? TEXT_OPERATORS : SCALAR_OPERATORS,
): ValueField {
  const expression = expressionOf(column, place);
  const options = readSettings(given, { ...filterRules(supported), sort: FLAG, facet: FLAG, ...ORDER_OPTIONS }, place);
  return {
    kind: 'value',
    scalar,
    ...filterOf(options, supported, place),
    condition(test, values, { timeZone }) {
      if (test === 'null') return isNull(expression);
      if (test in PATTERNS)
        return PATTERNS[test as keyof typeof PATTERNS](expression, values[0] as string, IGNORE_CASE);
      return scalar.compare(expression, test as Relation, values, timeZone);
    },
    order: orderOf(expression, scalar.storedText, options),
    facet: options.facet ? facetOf(expression, scalar) : undefined,
  };
}

const ELEMENT = sql.id('sqlweave_elements', 'sqlweave_element');

export function arrayField(
  column: Column,
  scalar: Scalar,
  given: (FilterOptions<Operator> & { readonly facet?: boolean }) | undefined,
  place: string,
): ValueField {
  const expression = expressionOf(column, place);
  const options = readSettings(given, { ...filterRules(ARRAY_OPERATORS), facet: FLAG }, place);
  // DISTINCT, so that a facet counts rows and not repeats within one.
  const source = sql`CROSS JOIN LATERAL (SELECT DISTINCT unnest(${expression})) AS sqlweave_elements (sqlweave_element)`;
  return {
    kind: 'value',
    scalar,
    ...filterOf(options, ARRAY_OPERATORS, place),
    condition(test, texts, { timeZone }) {
      if (test === 'null') return isNull(expression);
      const values = texts.map((text) => scalar.value(text, timeZone));
      const holds = test === 'hasAny' ? hasAny : hasAll;
      // Arrays compare only with their own type, so a number that may not fit the column's needs both sides widened.
      const isWide = scalar.schema === INTEGER.schema && values.some((value) => Math.abs(Number(value)) >= 2 ** 31);
      if (!isWide) return holds(expression, values);
      return holds(atom(sql`${expression}::bigint[]`), cast(values, sql`::bigint[]`) as Fragment);
    },
    order: undefined,
    facet: options.facet ? { ...facetOf(ELEMENT, scalar), source } : undefined,
  };
}

function facetOf(expression: Fragment, scalar: Scalar): Facet {
  return { expression, text: scalar.storedText(expression), value: scalar.facetValue };
}
