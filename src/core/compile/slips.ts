import { memoize } from '../cache.js';
import { excerpt, refusal } from '../errors.js';
import { nestedCode } from '../text/nesting.js';

/** The words on either side of a parameter. Parentheses that hold nothing else are looked through. */
interface Spot {
  readonly before: string;
  readonly after: string;
  /** The kind of list in which it starts an item. */
  readonly list: List;
}

/** `in` is the list of an `IN`. `terms` is that of an `ORDER BY`, `GROUP BY`, `PARTITION BY` or `DISTINCT ON`. */
type List = 'in' | 'terms' | undefined;

/** A use of a value that the server would misread, or refuse without saying why. */
interface Slip {
  /** Where it can happen. */
  readonly at: (spot: Spot) => boolean;
  /** With which values. */
  readonly of: (value: unknown) => boolean;
  readonly problem: string;
}

/** What can follow a whole term of such a list. */
const TERM_END =
  /^(?:|[,);]|asc|desc|collate|nulls|using|limit|offset|fetch|for|having|window|order|rows|range|groups|union|intersect|except|on|returning)$/;

const SLIPS: readonly Slip[] = [
  {
    at: ({ before, after, list }) => (before === 'in' && after !== '::') || (list === 'in' && /^[,)]$/.test(after)),
    of: Array.isArray,
    problem: 'an array is one value, not a list for IN. Use isIn(column, array), or = ANY(${array}).',
  },
  {
    at: ({ after, list }) => list === 'terms' && TERM_END.test(after),
    of: () => true,
    problem:
      'a value is the same in every row, so it sorts and groups nothing. Name the column with sql.id(), asc() or desc().',
  },
  {
    at: ({ before, after }) => (before === '->' || before === '->>') && after !== '::',
    of: (value) => typeof value === 'number' || typeof value === 'bigint',
    problem: 'the number would be read as an object key. Cast it: ${n}::int for an array index, ${n}::text for a key.',
  },
  {
    at: ({ before }) => before === 'interval',
    of: () => true,
    problem: "INTERVAL takes only a literal. Write ${value}::interval, or ${n} * interval '1 day'.",
  },
];

/** Whether a value that follows this token can be a slip. Every slip above starts with one of these. */
export function invitesSlip(before: string): boolean {
  return /^(?:[(,]|by|in|->>?|interval)$/.test(before);
}

export function refuseSlips(text: string, values: readonly unknown[]): void {
  if (!/\b(?:by|distinct|in|interval)\b|->/i.test(text)) return;
  for (const { slip, number, offset } of suspectsIn(text)) {
    if (slip.of(values[number - 1])) {
      throw refusal('MISPLACED_VALUE', `$${number} in ${excerpt(text, offset)}`, slip.problem);
    }
  }
}

/** The parameters that stand where a slip can be. Whether each is one depends on its value. */
const suspectsIn = memoize((text) => {
  const tokens = [...nestedCode(text)];
  const words = tokens.map(({ word }) => word);
  const suspects: { slip: Slip; number: number; offset: number }[] = [];
  // For each depth of brackets, the list that is open there.
  const lists: List[] = [];

  tokens.forEach(({ item, word, depth, opens }, index) => {
    if (opens) lists[depth + 1] = listOpenedAfter(words[index - 2], words[index - 1]);
    else if (word === 'by' && /^(?:order|group|partition)$/.test(words[index - 1] ?? '')) lists[depth] = 'terms';
    else if (/^(?:select|values|returning|;)$/.test(word)) lists[depth] = undefined;
    if (item.kind !== 'parameter') return;

    // The pairs of parentheses that hold the parameter alone, and are no list.
    let pairs = 0;
    while (words[index - pairs - 1] === '(' && words[index + pairs + 1] === ')' && !lists[depth - pairs]) pairs++;
    const before = words[index - pairs - 1] ?? '';
    const startsItem = before === '(' || before === ',' || before === 'by';
    const spot = { before, after: words[index + pairs + 1] ?? '', list: startsItem ? lists[depth - pairs] : undefined };
    for (const slip of SLIPS)
      if (slip.at(spot)) suspects.push({ slip, number: Number(word.slice(1)), offset: item.start });
  });
  return suspects;
});

/** The list that a bracket opens, by the two words before it. */
function listOpenedAfter(first: string | undefined, second: string | undefined): List {
  if (second === 'in') return 'in';
  return first === 'distinct' && second === 'on' ? 'terms' : undefined;
}
