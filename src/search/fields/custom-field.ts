import { and, or, sql } from '../../core/index.js';
import type { Condition } from '../../core/index.js';
import { CHECKED_ON_USE, isAbsent, kindOf } from '../../core/internal.js';
import { badDefinition, invalid } from '../errors.js';
import { EQUALITY_OPERATORS } from '../request/request.js';
import type { EqualityOperator } from '../request/request.js';
import { expressionOf } from '../sql/expressions.js';
import type { Column } from '../sql/expressions.js';
import { requireContext } from '../sql/scope.js';
import { ORDER_OPTIONS, SCALARS, filterOf, filterRules, orderOf, readSettings, scalarOf } from './field-options.js';
import type { FilterOptions, OrderOptions } from './field-options.js';
import type { ValueField } from './model.js';
import { INTEGER, TEXT } from './scalars.js';
import type { Scalar } from './scalars.js';

export type CustomOptions = FilterOptions<EqualityOperator> &
  OrderOptions & {
    /** What a request that sorts by this field sorts by. */
    readonly sort?: Column | undefined;
  };

const PLACE = 'field.custom()';

/** A custom field's function gets an integer as a `number`, so it must fit one exactly. */
const SAFE_INTEGER: Scalar = {
  ...INTEGER,
  read(text, zones) {
    const tidy = INTEGER.read(text, zones);
    if (Number.isSafeInteger(Number(tidy))) return tidy;
    throw invalid('The number is too large. Use one of at most 15 digits.');
  },
};

export function customField(
  kind: unknown,
  build: (value: never, context: never) => Condition,
  given: CustomOptions | undefined,
): ValueField {
  const scalar = kind === 'integer' ? SAFE_INTEGER : scalarOf(kind, Object.keys(SCALARS), PLACE);
  if (typeof build !== 'function')
    throw badDefinition(PLACE, `got ${kindOf(build)}. Pass a function that gives a condition.`);
  const rules = { ...filterRules(EQUALITY_OPERATORS), sort: CHECKED_ON_USE, ...ORDER_OPTIONS };
  const options = readSettings(given, rules, PLACE);
  return {
    kind: 'value',
    scalar,
    ...filterOf(options, EQUALITY_OPERATORS, PLACE),
    expandsValues: true,
    condition(_test, texts, { context, timeZone }) {
      if (build.length > 1) requireContext(context, PLACE);
      const conditions = texts.map((text) => and(build(scalar.value(text, timeZone) as never, context as never)));
      // If the function gives no condition, TRUE stands for it, which means "every row" inside `or` and `not` too.
      return conditions.some(isAbsent) ? sql.literal(true) : or(conditions);
    },
    order:
      options.sort === undefined
        ? undefined
        : orderOf(expressionOf(options.sort, `The sort of ${PLACE}`), TEXT.storedText, options),
    facet: undefined,
  };
}
