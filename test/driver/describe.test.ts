// `sqlweave check` is the only caller, and takes seconds to start.
import { describe, expect, test, vi } from 'vitest';
import { describeEach } from '../../src/driver/internal.js';
import { useRig } from '../db/rig.js';

const rig = useRig();
const [INT4, TEXT] = [23, 25];

describe('describing statements', () => {
  const open = async (): Promise<any> => (await rig.open({ driver: 'pg', kind: 'Client' })).source;

  test('gives the parameters and columns of each text, and runs none', async () => {
    const texts = [
      'select $1::text as t, id from entries',
      'insert into entries values ($1)',
      'insert into entries values (1)',
    ];
    expect(await describeEach(await open(), texts)).toStrictEqual({
      described: [
        {
          parameters: [TEXT],
          columns: [
            { name: 't', type: TEXT },
            { name: 'id', type: INT4 },
          ],
        },
        { parameters: [INT4], columns: [] },
        { parameters: [], columns: [] },
      ],
    });
    expect(await rig.ids()).toEqual([]);
  });

  test('stops at the first text that is refused, and leaves no listener', async () => {
    const client = await open();
    const listeners = () => ['parameterDescription', 'noData'].map((event) => client.connection.listenerCount(event));
    const before = listeners();
    expect(await describeEach(client, ['select 1 as n', 'select missing', 'select 2'])).toMatchObject({
      described: [{ parameters: [], columns: [{ name: 'n', type: INT4 }] }],
      error: { code: '42703' },
    });
    expect(listeners()).toEqual(before);
  });

  test('works on a socket that cannot cork, and shows a tracer the first text', async () => {
    const client = await open();
    const { stream } = client.connection;
    client.connection.stream = { writable: true, write: (bytes: Buffer) => stream.write(bytes) };
    const query = vi.spyOn(client, 'query');
    const { described } = await describeEach(client, ['select 1', 'select 2']);
    client.connection.stream = stream;
    expect(described).toHaveLength(2);
    expect(query.mock.calls[0]![0]).toMatchObject({ text: 'select 1', name: '' });
  });

  test('on a closed client gives its error', async () => {
    const client = await open();
    await client.end();
    expect(await describeEach(client, ['select 1'])).toMatchObject({
      described: [],
      error: { message: expect.stringContaining('not queryable') },
    });
  });
});
