import { join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { ANY_STRING, FLAG } from '../../core/internal.js';
import { invalid } from '../errors.js';
import { atom, columnResolver, predicate } from '../sql/expressions.js';
import { castText } from '../sql/stored-text.js';
import { filterOf, filterRules, readSettings } from './field-options.js';
import type { FilterOptions } from './field-options.js';
import type { ValueField } from './model.js';
import { NUL, TEXT, TRIMMED_TEXT } from './scalars.js';
import type { Scalar } from './scalars.js';
import { inEachForm } from './text.js';

export type FullTextOptions<Context = never> = FilterOptions<'eq' | 'ne', Context> & {
  /** The text search configuration that made the column; by default the server's. */
  readonly config?: string | undefined;
  /** A request may sort by relevance. */
  readonly sort?: boolean | undefined;
};

const OPERATORS = ['eq', 'ne'] as const;
const MAX_LENGTH = 1000;

/** Each minus sign before a word negates it again, and the server's parser fails at about 30. */
const MINUS_SIGNS = /(?:-[^\p{L}\p{N}-]*){16}/u;
const NEGATION = /(?:^|[^\p{L}\p{N}\p{M}])-/u;
const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu;
/** The server's work to rank one row grows with the square of the words. */
const MAX_RANKED_WORDS = 32;
/** Up to this length, the planner's knowing the words is worth more than its work on them. */
const MAX_PLANNED_LENGTH = 100;

const WORDS: Scalar = {
  ...TRIMMED_TEXT,
  schema: { ...TRIMMED_TEXT.schema, maxLength: MAX_LENGTH, not: { anyOf: [NUL, { pattern: MINUS_SIGNS.source }] } },
  // The planner stems each word.
  maxTotalLength: 3 * MAX_LENGTH,
  read(text, zones) {
    if (text.length > MAX_LENGTH && (text.length > 2 * MAX_LENGTH || [...text].length > MAX_LENGTH))
      throw invalid(`The search is too long. Keep it to ${MAX_LENGTH} characters.`);
    if (MINUS_SIGNS.test(text)) throw invalid('The search has too many minus signs in a row. Remove them.');
    return TEXT.read(text, zones);
  },
};

export function fullTextField(column: unknown, given: FullTextOptions | undefined, place: string): ValueField {
  const document = columnResolver(column, place);
  const options = readSettings(given, { ...filterRules(OPERATORS), config: ANY_STRING, sort: FLAG }, place);
  const config = options.config === undefined ? sql.empty : sql`${sql.literal(options.config)}, `;
  const queryOf = (searches: readonly string[]): Fragment => {
    // Either form of a word will do, but to lack either form is not enough.
    const forms = searches.flatMap((words) => (NEGATION.test(words) ? words.normalize() : inEachForm([words])));
    const queries = forms.map((words) => sql`websearch_to_tsquery(${config}${words})`);
    // A subquery is worked out once. With no `config`, a bare call would be for each row.
    if (forms.join().length > MAX_PLANNED_LENGTH) return sql`(SELECT ${join(queries, sql` || `)})`;
    return queries.length === 1 ? (queries[0] as Fragment) : sql`(${join(queries, sql` || `)})`;
  };
  return {
    kind: 'value',
    scalar: WORDS,
    ...filterOf(options, OPERATORS, place),
    expandsValues: true,
    condition: (_test, searches, { context }) => predicate(sql`${document(context)} @@ ${queryOf(searches)}`),
    order: {
      isOffered: options.sort ?? false,
      // Only rows that match are ranked.
      isNullable: false,
      nulls: undefined,
      collation: undefined,
      expression: document,
      rank: (ranked, searches) => atom(sql`ts_rank(${ranked}, ${queryOf(firstWords(searches))})`),
      storedText: castText,
    },
    facet: undefined,
    claim: { maker: place, expression: document, types: ['tsvector', ...(options.sort ? [] : TEXT.types)] },
  };
}

function firstWords(searches: readonly string[]): readonly string[] {
  let left = MAX_RANKED_WORDS;
  for (const [index, search] of searches.entries()) {
    for (const word of search.matchAll(WORD))
      if (left-- === 0) return [...searches.slice(0, index), search.slice(0, word.index)];
  }
  return searches;
}
