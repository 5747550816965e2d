import { memoize } from '../cache.js';
import { excerpt, refusal } from '../errors.js';
import { codeTokens, spelling } from '../text/lexer.js';

/** A parameter's surroundings, seen through parentheses that hold nothing else. */
interface Spot {
  readonly before: string;
  readonly after: string;
  /** The kind of list in which it starts an item. */
  readonly list: List;
}

type List = 'in' | 'terms' | undefined;

/** A use of a value that the server would misread, or refuse without saying why. */
interface Slip {
  readonly at: (spot: Spot) => boolean;
  readonly of: (value: unknown) => boolean;
  readonly problem: string;
}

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
    problem: 'a value is a constant, so it sorts and groups nothing. Name the column with sql.id(), asc() or desc().',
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
  const tokens = codeTokens(text);
  const words = tokens.map(spelling);
  const suspects: { slip: Slip; number: number; offset: number }[] = [];
  // The list that is open at each level of brackets.
  const lists: List[] = [undefined];
  const listAfter = (index: number): List =>
    words[index] === 'in' ? 'in' : words[index] === 'on' && words[index - 1] === 'distinct' ? 'terms' : undefined;

  tokens.forEach(({ kind, start }, index) => {
    const word = words[index] as string;
    if (word === '(' || word === '[') lists.push(listAfter(index - 1));
    else if (word === ')' || word === ']') lists.length = Math.max(1, lists.length - 1);
    else if (word === 'by' && /^(?:order|group|partition)$/.test(words[index - 1] ?? '')) {
      lists[lists.length - 1] = 'terms';
    } else if (/^(?:select|values|returning|;)$/.test(word)) lists[lists.length - 1] = undefined;
    if (kind !== 'parameter') return;

    let reach = 1;
    while (words[index - reach] === '(' && words[index + reach] === ')' && !lists.at(-reach)) reach++;
    const before = words[index - reach] ?? '';
    const startsItem = before === '(' || before === ',' || before === 'by';
    const spot = { before, after: words[index + reach] ?? '', list: startsItem ? lists.at(-reach) : undefined };
    for (const slip of SLIPS) if (slip.at(spot)) suspects.push({ slip, number: Number(word.slice(1)), offset: start });
  });
  return suspects;
});
