// What copyFrom says of a file that it can't load.
import { sql } from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { isRealServer } from '../support/database.js';
import { collect, errorOf, useRig } from './rig.js';

const rig = useRig('create table notes (id int, body text)');
const open = async () => (await rig.open({ driver: 'pg', kind: 'Pool' })).db;

describe.skipIf(!isRealServer)('copyFrom', () => {
  test('names the column of a binary file that has another type', async () => {
    const db = await open();
    const file = await collect(db.copyTo(sql`select 1::bigint, 'a'`, { format: 'binary' }));
    expect(await errorOf(db.copyFrom('notes', file, { format: 'binary' }))).toMatchObject({
      column: 'id',
      message: expect.stringMatching(/^Line 1, column .id.,/),
    });
  });

  test('refuses an end marker that is cut from a long line before it', async () => {
    const chunks = [`1,${'a'.repeat(5000)}\n\\`, '.\n2,b\n'];
    await expect((await open()).copyFrom('notes', chunks)).rejects.toThrow('a line ends the data');
  });

  test('takes no escaped backslash before a full stop for an end marker', async () => {
    await (await open()).copyFrom('notes', ['1\ta\\', '\\.\n2\tb\n'], { format: 'text' });
    expect(await rig.column('delete from notes returning body')).toEqual(['a\\.', 'b']);
  });
});
