import { and, isFragment, or, sql } from '../../core/index.js';
import type { Condition } from '../../core/index.js';
import { CHECKED_ON_USE, isAbsent, kindOf, typeOf } from '../../core/internal.js';
import { badDefinition, invalid } from '../errors.js';
import { EQUALITY_OPERATORS } from '../request/request.js';
import type { EqualityOperator } from '../request/request.js';
import { requireContext } from '../sql/contextual.js';
import type { Contextual } from '../sql/contextual.js';
import { columnResolver } from '../sql/expressions.js';
import type { Column } from '../sql/expressions.js';
import { castText, storedTextOf } from '../sql/stored-text.js';
import {
  ORDER_OPTIONS,
  SCALARS,
  TEXT_OPTIONS,
  filterOf,
  filterRules,
  orderOf,
  readSettings,
  scalarOf,
} from './field-options.js';
import type { FilterOptions, OrderOptions, TextOptions } from './field-options.js';
import type { Order, ValueField } from './model.js';
import { INTEGER, TRIMMED_TEXT } from './scalars.js';
import type { Scalar } from './scalars.js';

export type CustomOptions<Context = never> = FilterOptions<EqualityOperator, Context> &
  OrderOptions &
  Omit<TextOptions, 'fold'> & {
    /** What a request that sorts by this field sorts by. */
    readonly sort?: Contextual<Column, Context> | undefined;
  };

const PLACE = 'field.custom()';

/** A custom field's function gets an integer as a `number`, so it must fit one exactly. */
const SAFE_INTEGER: Scalar = {
  ...INTEGER,
  schema: { ...INTEGER.schema, minimum: Number.MIN_SAFE_INTEGER, maximum: Number.MAX_SAFE_INTEGER },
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
  const known = kind === 'integer' ? SAFE_INTEGER : scalarOf(kind, Object.keys(SCALARS), PLACE);
  if (typeof build !== 'function')
    throw badDefinition(PLACE, `got ${kindOf(build)}. Pass a function that gives a condition.`);
  const { trim, collate } = TEXT_OPTIONS;
  const options = readSettings(
    given,
    { ...filterRules(EQUALITY_OPERATORS), sort: CHECKED_ON_USE, ...ORDER_OPTIONS, trim, collate },
    PLACE,
  );
  if (options.trim !== undefined && kind !== 'text')
    throw badDefinition(PLACE, '`trim` has no effect, as only text keeps its spaces. Drop it.');
  if (options.collate !== undefined && options.sort === undefined)
    throw badDefinition(PLACE, '`collate` has no effect without `sort`. Add that, or drop it.');
  const scalar = options.trim ? TRIMMED_TEXT : known;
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
    order: options.sort === undefined ? undefined : customOrder(options),
    facet: undefined,
    claim: undefined,
  };
}

function customOrder(options: CustomOptions): Order {
  const { sort, collate } = options;
  const storedText = collate === undefined ? storedTextOf(isFragment(sort) ? typeOf(sort) : undefined) : castText;
  return orderOf(columnResolver(sort, `The sort of ${PLACE}`), storedText, options);
}
