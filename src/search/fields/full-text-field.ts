import { join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { ANY_STRING, FLAG } from '../../core/internal.js';
import { invalid } from '../errors.js';
import { atom, expressionOf, predicate } from '../sql/expressions.js';
import type { Column } from '../sql/expressions.js';
import { filterOf, filterRules, readSettings } from './field-options.js';
import type { FilterOptions } from './field-options.js';
import type { ValueField } from './model.js';
import { TEXT, scalar } from './scalars.js';

export type FullTextOptions = FilterOptions<'eq' | 'ne'> & {
  /** The text search configuration that made the column; by default the server's. */
  readonly config?: string | undefined;
  /** A request may sort by relevance. */
  readonly sort?: boolean | undefined;
};

const OPERATORS = ['eq', 'ne'] as const;
const MAX_LENGTH = 1000;

const WORDS = scalar({
  schema: { type: 'string', maxLength: MAX_LENGTH },
  read(text, zones) {
    if (text.length > MAX_LENGTH) throw invalid(`The search is too long. Keep it to ${MAX_LENGTH} characters.`);
    // Each minus sign before a word negates it again, and the server's parser fails at about 30.
    if (/(?:-[^\p{L}\p{N}-]*){16}/u.test(text))
      throw invalid('The search has too many minus signs in a row. Remove them.');
    return TEXT.read(text, zones);
  },
});

export function fullTextField(column: Column, given: FullTextOptions | undefined, place: string): ValueField {
  const document = expressionOf(column, place);
  const options = readSettings(given, { ...filterRules(OPERATORS), config: ANY_STRING, sort: FLAG }, place);
  const config = options.config === undefined ? sql.empty : sql`${sql.literal(options.config)}, `;
  const queryOf = (searches: readonly string[]): Fragment => {
    const queries = searches.map((words) => sql`websearch_to_tsquery(${config}${words})`);
    return queries.length === 1 ? (queries[0] as Fragment) : sql`(${join(queries, sql` || `)})`;
  };
  return {
    kind: 'value',
    scalar: WORDS,
    ...filterOf(options, OPERATORS, place),
    expandsValues: true,
    condition: (_test, searches) => predicate(sql`${document} @@ ${queryOf(searches)}`),
    order: {
      isOffered: options.sort ?? false,
      // Only rows that match are ranked.
      isNullable: false,
      nulls: undefined,
      isRelevance: true,
      expression: (searches) => atom(sql`ts_rank(${document}, ${queryOf(searches)})`),
      storedText: TEXT.storedText,
    },
    facet: undefined,
  };
}
