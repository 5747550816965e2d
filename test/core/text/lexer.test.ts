import { describe, expect, test } from 'vitest';
import { controlOf, nextToken, spelling, splitStatements, tokenize, unquoted } from '../../../src/core/internal.js';

describe('tokens', () => {
  const textsOf = (text: string) => tokenize(text).map((token) => token.text);

  test.each<[kind: string, texts: string[]]>([
    ['number', ['1', '1_000', '12.', '1.25', '1.2_5', '.125', '.1_2', '1e5', '1.5E-10', '1e+1_00', '0x1F_ff', '1é$1']],
    [
      'string',
      [
        "'a''b'",
        "''''",
        "e'\\''",
        "'\\'",
        "U&'a'",
        "b'1'",
        "'a'\n'b'",
        "'a' -- '\n -- b\n'c'",
        "x'1'\r'2'",
        '$a$$$$a$',
      ],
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
});

describe('statements', () => {
  const ATOMIC = 'begin atomic select case when a then 1 end; select 2; end';

  test.each<[statements: string[]]>([
    [['a', "b ';' /* ; */ c", 'd']],
    [['create rule r do (a; (b); c)', 'd']],
    [['a)', 'b (c; d)', 'e']],
    [[`CREATE FUNCTION f() ${ATOMIC}`, 'end', 'a']],
    [[`create or replace procedure p() ${ATOMIC}`, 'a']],
    [['create function f() begin atomic end', 'a']],
    [['create function f() begin atomic select begin atomic end; end', 'a']],
    [['create function f(begin atomic) returns int return 1', 'a']],
    [['create function atomic() returns begin language sql', 'a']],
    [['select begin atomic', 'a']],
    [['explain create function f() begin atomic a', 'b']],
    [['atomic', '/* a; b']],
  ])('%j are told apart', (statements) => {
    expect(splitStatements(statements.join('; ')).map(({ text }) => text)).toEqual(statements);
  });

  test('each knows its start and its first words, and empty ones are left out', () => {
    expect(splitStatements('; -- a\n SELECT "A",1,2,3,4,5,6 /* b */;;')).toEqual([
      { text: 'SELECT "A",1,2,3,4,5,6', start: 8, head: 'select "A" , 1 , 2 , 3 , 4 , 5' },
    ]);
  });

  test.each<[control: string | undefined, script: string]>([
    ['BEGIN', 'begin; BEGIN work; start transaction read only'],
    ['COMMIT', 'commit; end; commit and chain'],
    ['ROLLBACK', 'rollback; abort; rollback work'],
    ['SAVEPOINT', 'savepoint a; release a; rollback to a; rollback transaction to savepoint a'],
    ['PREPARE', "prepare transaction 'a'; commit prepared 'a'; rollback prepared 'a'"],
    ['SET', 'set transaction read only'],
    [undefined, "prepare transaction as select 1; set transaction snapshot 'a'; beginning; ending; aborted"],
    [undefined, 'a begin; a end; a abort; a release b; a commit prepared b; a set transaction b'],
  ])('%s is the control of: %s', (control, script) => {
    expect(new Set(splitStatements(script).map(controlOf))).toEqual(new Set([control]));
  });
});
