import { unsupported } from './errors.js';

// SQLite's LIKE ignores the case of ASCII letters, and of no others. GLOB minds case, and a class in it can list a
// letter's cases, so it serves for both LIKE and ILIKE.

/** The capitals, such as the Kelvin sign, that JavaScript does not give as the upper case of their own lower case. */
const ODD_CAPITALS = [...'\u0130\u01c5\u01c8\u01cb\u01f2\u03f4\u1e9e\u2126\u212a\u212b'];
/** Greek letters with an iota below, whose capital is one letter to PostgreSQL and two to JavaScript. */
const WITH_IOTA = /[\u1f80-\u1f87\u1f90-\u1f97\u1fa0-\u1fa7]|([\u1fb3\u1fc3\u1ff3])/;

// PostgreSQL changes the case of one character at a time, and never into two.

function lowerOf(character: string): string {
  return character === '\u0130' ? 'i' : character.toLowerCase();
}

function upperOf(character: string): string {
  const capital = character.toUpperCase();
  if (capital.length === character.length) return capital;
  const iota = WITH_IOTA.exec(character);
  return iota ? String.fromCharCode(character.charCodeAt(0) + (iota[1] ? 9 : 8)) : character;
}

export const lower = (text: string): string => Array.from(text, lowerOf).join('');
export const upper = (text: string): string => Array.from(text, upperOf).join('');

/** SQLite's own limit is that many bytes. */
const MAX_PATTERN = 50_000;

const classes = new Map<string, string>();

/** Matches each character that has the same lower case as this one. */
function anyCase(character: string): string {
  const small = lowerOf(character);
  if (small === small.toUpperCase()) return small;
  if (!classes.has(small)) {
    const cases = new Set([small, upperOf(small), ...ODD_CAPITALS].filter((each) => lowerOf(each) === small));
    classes.set(small, `[${[...cases].join('')}]`);
  }
  return classes.get(small) as string;
}

/** The `GLOB` pattern that matches what a `LIKE` pattern does on PostgreSQL. */
export function globOf(pattern: string, ignoresCase: boolean): string {
  if (pattern.length > MAX_PATTERN) throw unsupported('A pattern of over 50,000 characters', 'Shorten it.');
  let glob = '';
  let isEscaped = false;
  for (const character of pattern) {
    if (isEscaped || !'\\%_'.includes(character))
      glob += '*?['.includes(character) ? `[${character}]` : ignoresCase ? anyCase(character) : character;
    else if (character !== '\\') glob += character === '%' ? '*' : '?';
    isEscaped = !isEscaped && character === '\\';
  }
  if (isEscaped) throw unsupported('A pattern that ends in a backslash', 'Double it, or use contains().');
  return glob;
}
