import { expect, test } from 'vitest';
import { controlOf, splitStatements } from '../../../src/core/internal.js';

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
