// What the driver promises the layers above it, where no single call of theirs shows all of it.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { queryDirectly, refusedParameter, settlesWithin } from '../../src/driver/internal.js';
import { useRig } from '../db/rig.js';

const rig = useRig();

test.each<[where: string | undefined, number: number | undefined]>([
  ["unnamed portal parameter $12 = '...'", 12],
  ['portal "p" parameter $3', 3],
  ["JSON data, line 1: {\nunnamed portal parameter $2 = '...'", 2],
  ["données JSON, ligne 1 : {\nparamètre $2 = '...'", 2],
  ["unnamed portal parameter $1 = 'JSON\nparameter $2 = x'", 1],
  ['SQL statement "select 1"\nunnamed portal parameter $1', undefined],
  ['SQL statement "select $1 + 1"', undefined],
  ['SQL statement "select $a, $1 = 1"', undefined],
  [undefined, undefined],
])('the context %j blames the parameter %s', (where, number) => {
  expect(refusedParameter(where)).toBe(number);
});

describe('a wait with a limit', () => {
  const useFakeTimers = () => (vi.useFakeTimers(), onTestFinished(() => void vi.useRealTimers()));

  test('ends when its promise settles either way, and leaves no timer', async () => {
    useFakeTimers();
    expect(await settlesWithin(100, Promise.resolve())).toBe(true);
    expect(await settlesWithin(100, Promise.reject(new Error('failed')))).toBe(true);
    expect(vi.getTimerCount()).toBe(0);
  });

  test('lets in an answer that was waiting when the limit came, but no later one', async () => {
    useFakeTimers();
    const waits = [100, 102].map((delay) => {
      let answer!: () => void;
      const waiting = settlesWithin(100, new Promise<void>((resolve) => (answer = resolve)));
      setTimeout(answer, delay);
      return waiting;
    });
    await vi.advanceTimersByTimeAsync(200);
    expect(await Promise.all(waits)).toEqual([true, false]);
  });
});

test.each([
  'insert into entries select 1 where false',
  'select 1 as n',
  'drop table if exists missing',
  "do 'begin end'",
])("the fast path's result of %s is pg's", async (text) => {
  const client: any = (await rig.open({ driver: 'pg', kind: 'Client' })).source;
  const config = { text, types: { getTypeParser: () => String } };
  const { command, rowCount, rows, fields } = await client.query({ ...config });
  expect(await queryDirectly(client, config, [])).toMatchObject({ command, rowCount, rows, fields });
});
