const MAX_TEXTS = 40;
const CHARACTERS = [...'a1A_ -.,:/@'];
const TOKEN = /\((?:\?(?:<?[=!]|:|<\w+>))?|\[(?:\\.|[^\]\\])*\]|\\[pP]\{[^}]*\}|\\.|(?:[*+?]|\{\d+,?\d*\})\??|[^]/g;

const compiled = new Map<string, RegExp>();
const matching = new Map<string, string[]>();

/** It is compiled once for all runs, unless it remembers where it last matched. */
export function regExpOf(source: string | RegExp, flags?: string): RegExp {
  const key = `${flags}/${String(source)}`;
  const pattern = compiled.get(key) ?? new RegExp(source, flags);
  if (!pattern.global && !pattern.sticky) compiled.set(key, pattern);
  return pattern;
}

/** Inputs that reach the code after a test: one for each alternative, as far as a simple reading finds them. */
export function textsMatching(pattern: RegExp): string[] {
  if (!matching.has(String(pattern))) matching.set(String(pattern), findTexts(pattern));
  return matching.get(String(pattern)) as string[];
}

function findTexts({ source, flags }: RegExp): string[] {
  const tokens = source.match(TOKEN) ?? [];
  const matches = (pattern: string, text: string): boolean =>
    new RegExp(pattern, flags.replace(/[gy]/g, '')).test(text);

  function alternatives(): string[] {
    const done: string[] = [];
    let texts = [''];
    for (let token = tokens.shift(); token !== undefined && token !== ')'; token = tokens.shift()) {
      if (token === '|') {
        done.push(...texts);
        texts = [''];
        continue;
      }
      const parts = repeated(atom(token));
      texts = [...texts.map((text) => text + parts[0]), ...parts.slice(1).map((part) => texts[0] + part)];
    }
    return [...done, ...texts].slice(0, MAX_TEXTS);
  }

  function atom(token: string): string[] {
    if (token.startsWith('(')) return alternatives().map((text) => (/[=!]$/.test(token) ? '' : text));
    if (/^(?:[$^]|\\[bBk\d])$/.test(token)) return [''];
    return [[...CHARACTERS, ...token].find((character) => matches(token, character)) ?? ''];
  }

  function repeated(parts: string[]): string[] {
    if (!/^(?:[*+?]|\{\d)/.test(tokens[0] ?? '')) return parts;
    const quantifier = tokens.shift() as string;
    const times = Math.min(Math.max(parseInt(quantifier.slice(1)) || 1, 1), 100);
    return [...parts.map((part) => part.repeat(times)), ...(quantifier === '?' ? [''] : [])];
  }

  return [...new Set(alternatives())].filter((text) => matches(source, text));
}
