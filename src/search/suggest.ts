const MAX_LISTED = 20;
const MAX_DISTANCE = 3;

export interface Misspelling {
  readonly given: string;
  known(): readonly string[];
  /** Narrows the names that may be offered. */
  offers?(name: string): boolean;
}

/** Suggests for the faults of one request, until it has looked at so many names that the rest only get a list. */
export class Suggester {
  private namesLeft = 200;

  suggest({ given, known, offers }: Misspelling): string {
    const names = known();
    const nearest = this.namesLeft > 0 ? nearestOf(given, offers ? names.filter(offers) : names) : undefined;
    this.namesLeft -= names.length;
    return nearest === undefined ? choices(names) : `Did you mean ${nearest}?`;
  }
}

/** A sentence that offers the nearest of the known names, or else lists them. */
export function suggest(given: string, names: readonly string[]): string {
  return new Suggester().suggest({ given, known: () => names });
}

export function choices(names: readonly string[]): string {
  if (names.length === 0) return 'This search allows none.';
  return `Use one of: ${names.slice(0, MAX_LISTED).join(', ')}${names.length > MAX_LISTED ? ', …' : '.'}`;
}

function nearestOf(given: string, names: readonly string[]): string | undefined {
  let nearest: string | undefined;
  let most = Math.min(MAX_DISTANCE, Math.ceil(Math.min(given.length, Math.max(2, given.length / 2))) - 1);
  const word = given.toLowerCase();
  for (const name of names) {
    if (Math.abs(name.length - given.length) > most) continue;
    const other = name.toLowerCase();
    if (!isWithin(most, word, other) || areOpposites(word, other)) continue;
    nearest = name;
    while (most >= 0 && isWithin(most, word, other)) most--;
  }
  return nearest;
}

const NEGATIONS = /^(?:not?|non|n|un|in|im|ir|il|dis|de)[_-]?$/;
const ANTONYMS =
  'min max,lt gt,in out,in ex,inc exc,en dis,asc desc,first last,some none,and or,or not,on off,up down,from to,eq ne,before after,start end,less more,low high,old new,am pm,buy sell,in un'
    .split(',')
    .map((pair) => pair.split(' ') as [string, string]);

/** Such a name is near in letters only, and whoever took the advice would get the wrong rows. */
function areOpposites(left: string, right: string): boolean {
  const negates = (word: string, other: string): boolean =>
    word.replace(/not[_-]?/, '') === other ||
    [1, 2, 3, 4].some((cut) => word.slice(cut) === other && NEGATIONS.test(word.slice(0, cut)));
  const swaps = (word: string, other: string): boolean =>
    ANTONYMS.some(
      ([one, opposite]) =>
        word.split(one).length > other.split(one).length && word.split(opposite).length < other.split(opposite).length,
    );
  return left !== right && (negates(left, right) || negates(right, left) || swaps(left, right) || swaps(right, left));
}

/** Whether that many letters inserted, deleted, replaced or swapped with a neighbour make one word of the other. */
function isWithin(edits: number, from: string, to: string, left = 0, right = 0): boolean {
  while (left < from.length && from.charCodeAt(left) === to.charCodeAt(right)) [left, right] = [left + 1, right + 1];
  const [restFrom, restTo] = [from.length - left, to.length - right];
  if (Math.abs(restFrom - restTo) > edits) return false;
  if (Math.max(restFrom, restTo) <= edits) return true;
  if (edits === 0) return false;
  const isSwap = from[left] === to[right + 1] && from[left + 1] === to[right];
  return (
    isWithin(edits - 1, from, to, left + 1, right + 1) ||
    isWithin(edits - 1, from, to, left + 1, right) ||
    isWithin(edits - 1, from, to, left, right + 1) ||
    (isSwap && isWithin(edits - 1, from, to, left + 2, right + 2))
  );
}
