import { nextToken, type Token } from '../../src/core/internal.js';

/** Every token of a text, comments included. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (let token = nextToken(text, 0); token; token = nextToken(text, token.end)) tokens.push(token);
  return tokens;
}
