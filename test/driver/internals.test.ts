import { expect, test } from 'vitest';
import { inTurn, isPool, isServerError, textBefore } from '../../src/core/internal.js';

test('the tasks of one owner take turns, also after a failure', async () => {
  const owner = {};
  const events: string[] = [];
  const task = (name: string) => async () => {
    events.push(`${name} starts`);
    await new Promise(setImmediate);
    events.push(`${name} ends`);
    throw new Error(name);
  };
  await Promise.allSettled([inTurn(owner, task('a')), inTurn(owner, task('b'))]);
  expect(events).toEqual(['a starts', 'a ends', 'b starts', 'b ends']);
});

test('a pool is told from a client', () => {
  expect([{ totalCount: 0 }, {}, undefined].map(isPool)).toEqual([true, false, false]);
});

test.each<[error: unknown, isFromServer: boolean]>([
  [{ code: '42P01' }, true],
  [{ code: 'E1234', severity: 'ERROR' }, true],
  [{ code: 'EPIPE' }, false],
  [{ code: 'NO_ROWS1' }, false],
  [{ code: '42P011' }, false],
  [{ code: 42601, severity: 'ERROR' }, false],
  [null, false],
])('%j is from the server: %s', (error, isFromServer) => {
  expect(isServerError(error)).toBe(isFromServer);
});

test('a position counts characters from 1', () => {
  expect([-5, 1, 4, 6].map((position) => textBefore('💡💡💡abcdefgh', position))).toEqual([
    '',
    '',
    '💡💡💡',
    '💡💡💡ab',
  ]);
});
