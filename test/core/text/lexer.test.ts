import { expect, test } from 'vitest';
import { nextToken, spelling, unquoted } from '../../../src/core/internal.js';
import { tokenize } from '../../support/tokens.js';

const textsOf = (text: string) => tokenize(text).map((token) => token.text);

test.each<[kind: string, texts: string[]]>([
  ['number', ['1', '1_000', '12.', '1.25', '1.2_5', '.125', '.1_2', '1e5', '1.5E-10', '1e+1_00', '0x1F_ff', '1é$1']],
  [
    'string',
    ["'a''b'", "''''", "e'\\''", "'\\'", "U&'a'", "b'1'", "'a'\n'b'", "'a' -- '\n -- b\n'c'", "x'1'\r'2'", '$a$$$$a$'],
  ],
  ['name', ['"a""b"', '""""', 'U&"a"']],
  ['parameter', ['$1', '$name']],
  ['operator', ['-', '<=', '@-', '?+-', '+*']],
  ['comment', ['/* /* a */ */', '-- a']],
  ['punctuation', ['::', '..', '$', ';']],
])('each of these is one %s', (kind, texts) => {
  for (const text of texts) expect(tokenize(`\v${text}`)).toMatchObject([{ kind, text, unclosed: false }]);
});

test.each([
  ['1..2', '1 .. 2'],
  ['1.2.3', '1.2 .3'],
  ['1e-a', '1e - a'],
  ['1e1+1a+1', '1e1 + 1a + 1'],
  ['a=-1', 'a = - 1'],
  ['a<=+-b', 'a <= + - b'],
  ['a+-b', 'a + - b'],
  ['@a*-b', '@ a * - b'],
  ["b'1''0'", "b'1' '0'"],
  ["X'1''0'", "X'1' '0'"],
  ["\n'a' 'b'", "'a' 'b'"],
  ["'a'\nb", "'a' b"],
  ['"a"b"c"', '"a" b "c"'],
  ['u&a', 'u & a'],
])('%j is read as %s', (text, tokens) => {
  expect(textsOf(text)).toEqual(tokens.split(' '));
});

test.each(["'a", '"a""', '$a$b', '/* /* */'])('%j runs to the end, unclosed', (text) => {
  expect(tokenize(text)).toMatchObject([{ text, end: text.length, unclosed: true }]);
});

test.each([
  ['SeLeCT', 'select', 'select'],
  ['É', 'É', 'É'],
  ['ÉTÉ_AB', 'ÉtÉ_ab', 'ÉtÉ_ab'],
  ['"A""b"', '"A""b"', 'A"b'],
  ["'A'", "'A'", "'A'"],
])('%s is spelt %s, and names %s', (text, spelt, name) => {
  const token = nextToken(text, 0)!;
  expect([spelling(token), unquoted(token)]).toEqual([spelt, name]);
});

test('no token is spelt as nothing', () => expect(spelling(undefined)).toBe(''));
