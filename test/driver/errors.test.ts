import { expect, test } from 'vitest';
import { isServerError } from '../../src/driver/internal.js';
import { offsetOfPosition } from '../../src/running/internal.js';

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

test("an error's position counts characters from 1", () => {
  expect([-5, 1, 4, 6].map((position) => offsetOfPosition('💡💡💡abcdefgh', position))).toEqual([0, 0, 6, 8]);
});

test('an error at the end of the input is put after the last word', () => {
  expect(offsetOfPosition('select from\n  ', 15)).toBe('select from'.length);
});
