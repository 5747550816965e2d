import { refusal } from '../core/internal.js';
import { unusedValues } from './format.js';
import { difference, section } from './messages.js';
import { notationOf, readExpected, readQuery } from './query.js';
import type { Query } from './query.js';
import { Structure } from './structure.js';
import type { Span } from './structure.js';
import { numbering, termsOf } from './terms.js';
import type { Term } from './terms.js';
import { showValue } from './values.js';

/** What a runner wants of a matcher. `message` explains a failure: that of `.not` when `pass` is true. */
export type Verdict = {
  readonly pass: boolean;
  message(): string;
};

export function matchSql(received: unknown, text: unknown, values: unknown, caller: string): Verdict {
  const query = readQuery(received, caller);
  const expected = readExpected(text, values, caller, notationOf(received));
  const sameText = sameBy(termsOf(expected), termsOf(query), ({ key }) => key);
  const pass = sameText && (!expected.values || sameBy(expected.values, query.values, (value) => showValue(value)));
  return {
    pass,
    message: () =>
      pass
        ? section('Expected the SQL to differ, but it matches:', query)
        : `${sameText ? 'The SQL matches, but its values differ.' : 'The SQL differs.'}\n\n${difference(expected, query)}`,
  };
}

export function containSql(received: unknown, text: unknown, values: unknown): Verdict {
  const { query, part, partTerms, keysOf } = readPair(received, text, values, 'toContainSql()');
  const pass = holdsRun(keysOf(termsOf(query)), keysOf(partTerms));
  const expectation = `Expected the query ${pass ? 'not ' : ''}to contain:`;
  return { pass, message: () => `${section(expectation, part)}\n\n${section('The query:', query)}` };
}

export function requireCondition(received: unknown, text: unknown, values: unknown): Verdict {
  const { query, part, partTerms, keysOf } = readPair(received, text, values, 'toRequireCondition()');
  const conjunctsOf = (structure: Structure, condition: Span): string[] =>
    structure.conjuncts(condition).map(({ start, end }) => JSON.stringify(keysOf(structure.terms.slice(start, end))));
  const wanted = new Structure(partTerms);
  if (partTerms[0]?.word === 'where') {
    throw refusal(
      'INVALID_QUERY',
      'toRequireCondition()',
      'got a WHERE clause. Pass the condition alone, or an and().',
    );
  }
  const required = [...new Set(conjunctsOf(wanted, wanted.whole))];

  const structure = new Structure([...termsOf(query)]);
  const conditions = structure.outerConditions();
  const lacking = conditions.findIndex((condition) => {
    const present = new Set(condition && conjunctsOf(structure, condition));
    return !required.every((conjunct) => present.has(conjunct));
  });
  const pass = lacking < 0;

  const reason = (): string => {
    if (pass) return 'It is ANDed into the outer WHERE:';
    const subject = conditions.length > 1 ? `branch ${lacking + 1} of ${conditions.length}` : 'the query';
    if (conditions[lacking] === undefined) return `But ${subject} has no outer WHERE:`;
    if (conditions.length === 1 && holdsRun(keysOf(structure.terms), keysOf(partTerms))) {
      return 'It appears, but only under OR or NOT, in a subquery, or as part of a longer name or expression:';
    }
    if (conditions.length === 1 && holdsRun(keysOf(structure.terms, false), keysOf(partTerms, false))) {
      return 'Its SQL appears, but with another value:';
    }
    return `But it is not ANDed into the outer WHERE of ${subject}:`;
  };
  const expectation = `Expected the query ${pass ? 'not ' : ''}to require:`;
  return { pass, message: () => `${section(expectation, part)}\n\n${section(reason(), query)}` };
}

interface Pair {
  readonly query: Query;
  readonly part: Query;
  readonly partTerms: readonly Term[];
  keysOf(terms: Iterable<Term>, byValue?: boolean): number[];
}

/** A query and a part to look for in it, with keys that ignore the numbers of parameters. */
function readPair(received: unknown, text: unknown, values: unknown, caller: string): Pair {
  const query = readQuery(received, caller);
  const part = readExpected(text, values, caller, notationOf(received));
  const partTerms = [...termsOf(part)];
  if (partTerms.length === 0) {
    throw refusal(
      'INVALID_QUERY',
      caller,
      'the SQL to look for is empty, so any query would pass. Is it an absent fragment?',
    );
  }
  const parameters = partTerms.filter(isParameter);
  if (
    part.values &&
    (parameters.some(({ value }) => value === undefined) || unusedValues(part, parameters).length > 0)
  ) {
    throw refusal(
      'INVALID_QUERY',
      caller,
      'the values do not fit the SQL to look for. Number its parameters from $1, and pass one value for each.',
    );
  }
  const numberOf = numbering();
  // Negative numbers keep values apart from tokens that are spelt like them.
  const keysOf = (terms: Iterable<Term>, byValue = part.values !== undefined): number[] =>
    Array.from(terms, (term) =>
      !isParameter(term) ? numberOf(term.key) : byValue ? -1 - numberOf(term.value ?? '') : -1,
    );
  return { query, part, partTerms, keysOf };
}

function isParameter({ key }: Term): boolean {
  return /^\$\d/.test(key);
}

function sameBy<Item>(left: Iterable<Item>, right: Iterable<Item>, keyOf: (item: Item) => string): boolean {
  const others = right[Symbol.iterator]();
  for (const item of left) {
    const other = others.next();
    if (other.done || keyOf(item) !== keyOf(other.value)) return false;
  }
  return others.next().done === true;
}

/** Knuth–Morris–Pratt, so that a query that repeats itself still takes linear time. */
function holdsRun(keys: readonly number[], run: readonly number[]): boolean {
  const fallbacks = [0];
  const advance = (matched: number, key: number): number => {
    while (matched > 0 && run[matched] !== key) matched = fallbacks[matched - 1] as number;
    return run[matched] === key ? matched + 1 : 0;
  };
  for (const key of run.slice(1)) fallbacks.push(advance(fallbacks.at(-1) as number, key));
  let matched = 0;
  return keys.some((key) => (matched = advance(matched, key)) === run.length);
}
