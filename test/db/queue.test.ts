import { expect, test } from 'vitest';
import { inTurn } from '../../src/running/internal.js';

test('the tasks of one owner take turns, also after a failure and after a pause', async () => {
  const owner = {};
  const events: string[] = [];
  const task = (name: string) => async () => {
    events.push(`${name} starts`);
    await new Promise(setImmediate);
    events.push(`${name} ends`);
    throw new Error(name);
  };
  for (const names of ['abc', 'de']) await Promise.allSettled([...names].map((name) => inTurn(owner, task(name))));
  expect(events).toEqual([...'abcde'].flatMap((name) => [`${name} starts`, `${name} ends`]));
});

test('the tasks of two owners do not wait for each other', async () => {
  void inTurn({}, () => new Promise(() => {}));
  expect(await inTurn({}, async () => 'ran')).toBe('ran');
});
