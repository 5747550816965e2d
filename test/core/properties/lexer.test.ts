import fc from 'fast-check';
import { loadModule, scanSync, type ScanToken } from 'libpg-query';
import { beforeAll, expect, test } from 'vitest';
import { tokenize } from '../../support/tokens.js';

beforeAll(() => loadModule());

const runOf = (pieces: string[], maxLength = 4) => fc.string({ unit: fc.constantFrom(...pieces), maxLength });
const INNARDS = ['a', ' ', 'é', '😀', '\n', '--', '$1', '$', ';', '('];
const enclosed = (open: string, pieces: string[], close: string) =>
  runOf([...INNARDS, ...pieces]).map((body) => open + body + close);

const lexeme = fc.oneof(
  fc.constantFrom('select', 'e', 'u', 'b', 'x', '_a1', 'a$', 'a$1', 'a$b$', 'é', '😀', '\u00a0'),
  fc.constantFrom('1', '1.', '.5', '1.5e-3', '2E5', '1_000', '0x1F', '0b1', '$1', '$23'),
  fc.constantFrom('(', ')', '[', ']', ',', ';', '.', '..', ':', '::', ':='),
  runOf([...'+-*/<>=~!@#%^&|`?']),
  enclosed("'", ["''", '\\', '"', '/*'], "'"),
  enclosed("E'", ["''", "\\'", '\\\\', '\\n'], "'"),
  enclosed("u&'", ["''", '\\0041'], "'"),
  fc.constantFrom("B'01'", "x'1f'", "'a'\n'\\'", "e'a' -- b\n '\\''", "'a' /* b */\n'c'", 'U&"a"'),
  enclosed('"a', ['""', "'", '\\'], '"'),
  enclosed('$$', ["'", '$a$ '], ' $$'),
  enclosed('$é1$', ["'", '$$', '$É1$'], '$é1$'),
  enclosed('/*', ["'", '/* a */', '*', '+'], '*/'),
  enclosed('--', ["'", '/*', '\r'], '\n'),
);
const gap = fc.constantFrom('', '', ' ', ' ', '\n', '\r', '\t', '\f');
const source = fc.array(fc.tuple(lexeme, gap), { maxLength: 10 }).map((pairs) => pairs.flat().join(''));

function kindOf({ text, tokenName }: ScanToken): string {
  if (tokenName.endsWith('COMMENT')) return 'comment';
  if (tokenName === 'PARAM') return 'parameter';
  if (tokenName === 'SCONST' || text.endsWith("'")) return 'string';
  if (text.endsWith('"')) return 'name';
  if (tokenName === 'ICONST' || tokenName === 'FCONST') return 'number';
  return /^[a-z_\u0080-\uffff]/i.test(text) ? 'word' : 'symbol';
}

/** PostgreSQL's tokens with UTF-16 offsets, or its complaint. */
function scan(text: string) {
  const offsetOf = (bytes: number) => Buffer.from(text).subarray(0, bytes).toString().length;
  try {
    return scanSync(text).tokens.map((token) => {
      const [start, end] = [offsetOf(token.start), offsetOf(token.end)];
      return { kind: kindOf(token), text: text.slice(start, end), start, end };
    });
  } catch (error) {
    return (error as Error).message;
  }
}

test("the lexer finds the tokens that PostgreSQL's scanner finds", () => {
  fc.assert(
    fc.property(source, (text) => {
      fc.pre(text !== '');
      const expected = scan(text);
      const tokens = tokenize(text);
      if (typeof expected === 'string') {
        fc.pre(expected.startsWith('unterminated'));
        expect(tokens.at(-1)?.unclosed).toBe(true);
        return;
      }
      // A lone `$` is no valid SQL; sqlweave reads it as the start of a named parameter.
      fc.pre(expected.every((token) => token.text !== '$'));
      // The server refuses letters that touch a parameter, as in `$1a`; libpg-query's scanner lets them pass.
      fc.pre(!expected.some(({ kind, end }) => kind === 'parameter' && /[\w\x80-\uffff]/.test(text.charAt(end))));
      expect(tokens.filter((token) => token.unclosed)).toEqual([]);
      expect(
        tokens.map(({ kind, text, start, end }) => ({
          kind: kind === 'operator' || kind === 'punctuation' ? 'symbol' : kind,
          text,
          start,
          end,
        })),
      ).toEqual(expected);
    }),
    { numRuns: 5000 },
  );
});

test('a named parameter is one token, unless it opens a dollar quote', () => {
  expect(tokenize('$key+($key$ $key$)').map((token) => [token.kind, token.text])).toEqual([
    ['parameter', '$key'],
    ['operator', '+'],
    ['punctuation', '('],
    ['string', '$key$ $key$'],
    ['punctuation', ')'],
  ]);
});
