// How copyFrom treats its source: what it reads of it, and when it closes it.
import { EventEmitter } from 'node:events';
import { describe, expect, test, vi } from 'vitest';
import { isRealServer } from '../support/database.js';
import { errorOf, useRig } from './rig.js';

const rig = useRig('create table pairs (a text, b text)');
const open = async () => (await rig.open({ driver: 'pg', kind: 'Pool' })).db;

/** Each reading gives the next list of chunks. */
const reading = (...readings: string[][]) => ({ [Symbol.iterator]: () => (readings.shift() ?? []).values() });

describe.skipIf(!isRealServer)('in a transaction that is retried, a source that', () => {
  async function retried(source: Iterable<string>, between = () => {}) {
    let attempts = 0;
    await (
      await open()
    ).transaction(
      async (tx) => {
        await tx.copyFrom('entries', source);
        between();
        if (attempts++ === 0) throw Object.assign(new Error('conflict'), { code: '40001' });
      },
      { retries: 1 },
    );
    return await rig.ids();
  }

  test.each([[[]], [['']]])('had rows, and then gives %j, is refused', async (then) => {
    await expect(retried(reading(['1'], then))).rejects.toThrow('have been read before');
  });

  test.each([
    [['1'], ['', '2'], [2]],
    [[''], [], []],
    [[], [], []],
  ])('gives %j, and then %j, is loaded', async (first, then, ids) => {
    expect(await retried(reading(first, then))).toEqual(ids);
  });

  test('is an array or a set, which its owner has emptied, loads nothing', async () => {
    const [array, set] = [['1'], new Set(['1'])];
    expect(await retried(array, () => array.splice(0))).toEqual([]);
    expect(await retried(set, () => set.clear())).toEqual([]);
  });
});

describe.skipIf(!isRealServer)('a source', () => {
  test('that one attempt reads twice may be empty the second time', async () => {
    const source = reading(['1'], []);
    const counts = await (
      await open()
    ).transaction(async (tx) => [await tx.copyFrom('entries', source), await tx.copyFrom('entries', source)]);
    expect(counts).toEqual([1, 0]);
  });

  test('that reports an error before it is read fails the call, though it would go on', async () => {
    const [source, error] = [Object.assign(new EventEmitter(), reading(['1'])), new Error('no')];
    const loading = errorOf((await open()).copyFrom('entries', source));
    source.emit('error', error);
    expect([await loading, await rig.ids()]).toEqual([error, []]);
  });

  test.each([
    ['read to its end', '1\n', 0],
    ['refused halfway', 5, 1],
  ])('that is %s is closed as by a loop', async (_name, chunk, closings) => {
    const chunks = [chunk];
    const iterator = {
      next: async () => ({ done: chunks.length === 0, value: chunks.pop() }),
      return: vi.fn(async () => ({ done: true })),
    };
    await errorOf((await open()).copyFrom('entries', { [Symbol.asyncIterator]: () => iterator } as never));
    expect(iterator.return).toHaveBeenCalledTimes(closings);
  });

  test.each([
    ['1,2  ', '2  '],
    ['1,2  \r\r', '2  '],
    ['1,2\r\n\x1a', '2'],
    [['1,x\ud83d', '\ude00'], 'x😀'],
  ])('of %j gives the last cell %j', async (source, cell) => {
    await (await open()).copyFrom('pairs', source);
    expect(await rig.column('delete from pairs returning b')).toEqual([cell]);
  });
});

describe.skipIf(!isRealServer)('however it is cut, a file', () => {
  const cuts = (text: string) => [text, [...text]];

  test.each([
    ['blank lines before its header', '\n\na,b\n1,2\n', '2'],
    ['lines that end with CR', '\r \rsep=|\ra|b\r1|2\r', '2'],
    ['tabs', 'a\tb\n1\t2\n', '2'],
    ['long cells, all in quotes', '"a  ","b"\n"one\ntwo",""\n', null],
    ['CRLF, and all cells in quotes', '"a","b"\r\n"one",""\r\n', null],
    ['a later cell that has no quotes', '"a","b"\n"one",two\n"",""\n', ''],
  ])('with %s is read by its header', async (_name, text, last) => {
    const db = await open();
    for (const source of cuts(text)) {
      await db.copyFrom('pairs', source, { header: true });
      expect((await rig.column('delete from pairs returning b')).at(-1)).toBe(last);
    }
  });

  test.each(['a\tb\\.\nc\td\n', 'a\tb\\\\\\.\nc\td\n'])('in text, %j is refused for its end marker', async (text) => {
    const db = await open();
    for (const source of cuts(text))
      await expect(db.copyFrom('pairs', source, { format: 'text' })).rejects.toThrow(/^copyFrom\(\): a line ends/);
  });
});
