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
    let distance = most + 1;
    while (distance > 0 && isWithin(distance - 1, word, other)) distance--;
    if (distance > most || areOpposites(given, name, distance)) continue;
    nearest = name;
    most = distance - 1;
  }
  return nearest;
}

/** Several may match, as in `notags`, so each is tried. */
const NEGATIONS = [
  /^(?:no[nt]|un|i[nmrl]|dis|de|a(?=sy|typ)|ab(?=norm)|fe(?=male))[_-]?/,
  /^no[_-]?/,
  /^n(?=eq|in|like)/,
];
/** Where a negation may stand: at the start of each word of a name. */
const WORD_START = /^|(?<=[\W_])|(?=[A-Z]|not)/g;
const ANTONYMS =
  'min max,lt gt,in out,in ex,inc exc,en dis,asc desc,first last,some none,and or,or not,on off,up down,from to,eq ne,before after,start end,less more,low high,old new,am pm,buy sell,in un,low upp,north south,east west'
    .split(',')
    .map((pair) => pair.split(' ') as [string, string]);

/** Such a name is near in letters only, and whoever took the advice would get the wrong rows. */
function areOpposites(left: string, right: string, distance: number): boolean {
  return isOpposite(left, right, distance) || isOpposite(right, left, distance);
}

function isOpposite(name: string, to: string, distance: number): boolean {
  const [word, other] = [name.toLowerCase(), to.toLowerCase()];
  // Each letter of a negation is one of the edits between them. The others may be slips.
  const negates = [...name.matchAll(WORD_START)].some(({ index }) =>
    NEGATIONS.some((negation) => {
      const cut = negation.exec(word.slice(index))?.[0].length ?? Infinity;
      return cut <= distance && isWithin(distance - cut, word.slice(0, index) + word.slice(index + cut), other);
    }),
  );
  const count = (text: string, part: string): number => text.split(part).length;
  return (
    negates ||
    ANTONYMS.some(
      ([one, opposite]) => count(word, one) > count(other, one) && count(word, opposite) < count(other, opposite),
    )
  );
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
