export const SCALAR_OPERATORS = ['eq', 'ne', 'lt', 'lte', 'gt', 'gte', 'in', 'notIn', 'null'] as const;
export const TEXT_OPERATORS = [...SCALAR_OPERATORS, 'contains', 'startsWith', 'endsWith'] as const;
export const ARRAY_OPERATORS = ['has', 'hasAny', 'hasAll', 'null'] as const;
export const EQUALITY_OPERATORS = ['eq', 'ne', 'in', 'notIn'] as const;

export type ScalarOperator = (typeof SCALAR_OPERATORS)[number];
export type TextOperator = (typeof TEXT_OPERATORS)[number];
export type ArrayOperator = (typeof ARRAY_OPERATORS)[number];
export type EqualityOperator = (typeof EQUALITY_OPERATORS)[number];
export type Operator = TextOperator | ArrayOperator;

/** By each spelling, in lower case. */
export const OPERATORS: ReadonlyMap<string, Operator> = new Map([
  ...[...TEXT_OPERATORS, ...ARRAY_OPERATORS].map((operator) => [operator.toLowerCase(), operator] as const),
  ['neq', 'ne'],
  ['nin', 'notIn'],
]);

/** Whether an operator's value is a list, parted by commas. */
export function takesList(operator: Operator): boolean {
  return operator === 'in' || operator === 'notIn' || operator === 'hasAny' || operator === 'hasAll';
}

/** Whether an operator's key may repeat, each time with another value. */
export function takesSeveral(operator: Operator): boolean {
  return operator === 'eq' || operator === 'ne' || takesList(operator);
}

/** One condition of a request, or a group of them. The filters of one array are ANDed. */
export type Filter =
  | { readonly kind: 'field'; readonly field: string; readonly operator: Operator; readonly values: readonly string[] }
  | { readonly kind: 'and' | 'or'; readonly members: readonly (readonly Filter[])[] }
  | { readonly kind: 'not'; readonly filters: readonly Filter[] }
  | { readonly kind: 'some' | 'none'; readonly field: string; readonly filters: readonly Filter[] };

export type SortTerm<Name extends string = string> = {
  readonly field: Name;
  readonly descending: boolean;
};

/** A checked request, as plain data. Values are held as tidied text, so that none is rounded. */
export interface SearchRequest<Name extends string = string> {
  readonly filters: readonly Filter[];
  /** Empty for the definition's `defaultSort`. */
  readonly sort: readonly SortTerm<Name>[];
  readonly limit: number;
  // At most one of these four is set.
  readonly page?: number | null | undefined;
  readonly offset?: number | null | undefined;
  readonly after?: string | null | undefined;
  readonly before?: string | null | undefined;
  /** Empty for every key of the `select`. */
  readonly fields: readonly string[];
  readonly count: boolean;
  readonly facets: readonly Name[];
}

export const POSITIONS = ['page', 'offset', 'after', 'before'] as const;
export const CONTROLS = ['sort', 'limit', ...POSITIONS, 'fields', 'count', 'facets'] as const;
export type Control = (typeof CONTROLS)[number];

export const GROUP_WORDS: readonly string[] = ['and', 'or', 'not'];
