import { Readable } from 'node:stream';
import { sql } from 'sqlweave';
import { database, type CopyOptions } from 'sqlweave/db';
import { recorder } from 'sqlweave/testing';
import { describe, expect, test, vi } from 'vitest';
import { isRealServer, useDatabase } from '../support/database.js';
import { collect, errorOf } from './rig.js';

const server = useDatabase(`
  create table pairs (a text, b text);
  create table lines (line text);
  create table numbers (n int check (n > 0), "a: b" int not null default 0);
  create table alike ("Name" text, name text, first_name text, firstname text, "é" text, "say ""hi""" text, "€" text);
  create table wide (${Array.from({ length: 41 }, (_, at) => `c${at + 1} int`).join(', ')});
  create view fixed as select 1 as n`);

const HEADED = { header: true };
const MEGABYTE = 1_048_576;
const refused = (words: string, code = 'INVALID_VALUE') => ({ code, message: expect.stringContaining(words) });
const byByte = (data: string | Buffer) => [...Buffer.from(data)].map((byte) => Uint8Array.of(byte));
const latin1 = (text: string) => Buffer.from(text, 'latin1');

/** Loads a table, and takes the rows out again. */
async function loaded(table: string, source: unknown, options?: CopyOptions) {
  await database(server.pool).copyFrom(table, source as string, options);
  return (await server.pool.query({ text: `delete from ${table} returning *`, rowMode: 'array' })).rows;
}

describe.skipIf(!isRealServer)('copyFrom', () => {
  // prettier-ignore
  test.each<[table: string, data: string | Buffer, options: CopyOptions, rows: unknown[][]]>([
    ['pairs', 'a,b', HEADED, []],
    ['pairs', '\n \n', {}, []],
    ['pairs', 'a\tb\n1,2\t3\n', { header: true, format: 'text' }, [['1,2', '3']]],
    ['pairs', 'a\tb\n\t\n', { header: true, format: 'text' }, [['', '']]],
    ['pairs', '"a"\t"b"\n"1"\t""\n', { header: true, format: 'text' }, [['"1"', '""']]],
    ['pairs', '"a","b"\n"-",""\n', { header: true, null: '-' }, [['-', '']]],
    ['pairs', '"a","b"\n1,""\n', HEADED, [['1', '']]],
    ['pairs', 'a,b\n"1",""\n', HEADED, [['1', '']]],
    ['pairs', '"a","b"\r\n"1",""\r\n', HEADED, [['1', null]]],
    ['pairs', '"a","b"\n"1,2",""', HEADED, [['1,2', null]]],
    ['pairs', 'a, b\n1,2\n', HEADED, [['1', '2']]],
    ['pairs', 'a,b\n1, 2\n', HEADED, [['1', ' 2']]],
    ['pairs', 'a,b\n1,2\n,\n', { header: true, null: '-' }, [['1', '2'], ['', '']]],
    ['pairs', 'a,b\n,\n1,2\n', HEADED, [[null, null], ['1', '2']]],
    ['pairs', '1,2\n,\n', {}, [['1', '2'], [null, null]]],
    ['pairs', '1,2  \r\n\r\n', {}, [['1', '2  ']]],
    ['pairs', '1\t2\n\n\n', { format: 'text' }, [['1', '2']]],
    ['pairs', '\r\rsep=|\ra|b\r1|2\r', HEADED, [['1', '2']]],
    ['pairs', 'sep=|\r\na|b\r\n1|2\r\n', HEADED, [['1', '2']]],
    ['pairs', 'sep=|\na;b\n1;2\n', { header: true, delimiter: ';' }, [['1', '2']]],
    ['pairs', 'x\n\n', { columns: ['b'], format: 'text' }, [[null, 'x'], [null, '']]],
    ['pairs', 'é,2', { encoding: 'UTF-8' }, [['é', '2']]],
    ['pairs', 'é,2', { encoding: 'unicode' }, [['é', '2']]],
    ['pairs', Buffer.from('\uFEFFé,2', 'utf16le'), { encoding: 'WIN1252' }, [['é', '2']]],
    ['lines', 'line\nx;y\n\n\n', HEADED, [['x;y']]],
    ['lines', '"line"\n""\n', HEADED, [['']]],
    ['lines', 'a\\.\nb\n', {}, [['a\\.'], ['b']]],
    ['lines', 'a\n\\.b\n', {}, [['a'], ['\\.b']]],
    ['lines', 'a\\\\\\\\.\nb\n', { format: 'text' }, [['a\\\\.'], ['b']]],
  ])('into %s loads %j with %j', async (table, data, options, rows) => {
    for (const source of [data, byByte(data)]) expect(await loaded(table, source, options)).toEqual(rows);
  });

  test.each<[heading: string | Buffer, column: number, options?: CopyOptions]>([
    ['Name', 0],
    ['name', 1],
    [' FIRST_NAME ', 2],
    ['E\u0301', 4],
    ['_ e\u0301', 4],
    ['"say ""hi"""', 5],
    ['"say\n""hi"""', 5],
    [latin1('é'), 4, { encoding: 'LATIN1' }],
    [latin1('é'), 4, { encoding: 'ISO88591' }],
    [latin1('é'), 4, { encoding: 'ISO-8859-1!' }],
    [Buffer.of(0xa4), 6, { encoding: 'ISO_8859_15' }],
    [Buffer.of(0x88), 6, { encoding: 'WIN1251' }],
  ])('takes the heading %j for column %i, with %j', async (heading, column, options) => {
    const [row] = await loaded('alike', [Buffer.from(heading), Buffer.from('\nx\n')], { ...HEADED, ...options });
    expect(row!.indexOf('x')).toBe(column);
  });

  // prettier-ignore
  test.each<[table: string, data: string | Buffer, options: CopyOptions, words: string]>([
    ['alike', 'NAME\n', HEADED, 'Line 1 of copyFrom(): heading 1, `NAME`, may mean `Name` or `name`'],
    ['alike', 'First Name\n', HEADED, 'may mean `first_name` or `firstname`'],
    ['wide', 'c0\n', HEADED, ', c39, c40.'],
    ['pairs', 'a, \n', HEADED, 'heading 2 is empty'],
    ['pairs', 'x;y\n', HEADED, 'heading 1, `x`, names no column'],
    ['pairs', 'a;x,y,z\n', HEADED, 'heading 2, `x,y,z`, names no column'],
    ['pairs', 'x,y;z\n', HEADED, 'heading 1, `x`, names no column'],
    ['pairs', 'a,b\n', { header: true, format: 'text' }, 'heading 1, `a,b`, names no column'],
    ['pairs', '\r\n\r\nx\r\n', HEADED, 'Line 3 of copyFrom(): heading 1'],
    ['pairs', '\r\rx\r', HEADED, 'Line 3 of copyFrom(): heading 1'],
    ['pairs', '\n\nx', HEADED, 'Line 3 of copyFrom(): heading 1'],
    ['pairs', '  ', HEADED, 'there is no header'],
    ['pairs', 'a,"b\n1,2\n', HEADED, 'a quote in it never closes'],
    ['pairs', 'a\0,\0', HEADED, 'it has NUL bytes'],
    ['pairs', 'a, b\n1, 2\n', HEADED, 'Line 2 of copyFrom(): a space follows each delimiter'],
    ['pairs', 'a,b\n1,2\n,\n', HEADED, 'copyFrom(): its last row has only empty cells'],
    ['pairs', 'a;b\r\n1;2\r\n ; \r\n\r\n', HEADED, 'its last row has only empty cells'],
    ['pairs', 'a,b\n,', HEADED, 'its last row has only empty cells'],
    ['lines', 'a\n\\.', {}, 'would stop and drop the rest'],
    ['lines', '\\.\na\n', {}, 'would stop and drop the rest'],
    ['lines', 'a\\\\\\\\\\.\nb\n', { format: 'text' }, 'would stop and drop the rest'],
    ['lines', Buffer.of(0xff, 0xfe, 0x61), {}, 'starts as UTF-16, but is not valid as that'],
    ['lines', Buffer.of(0xff, 0xfe, 0, 0xdc, 0x61, 0), {}, 'starts as UTF-16, but is not valid as that'],
  ])('into %s refuses %j with %j', async (table, data, options, words) => {
    for (const source of [data, byByte(data)])
      await expect(loaded(table, source, options)).rejects.toMatchObject(refused(words));
  });

  test('sees the end marker wherever one cut falls', async () => {
    const data = 'abcde\n\\.\nfghij\n';
    for (let at = 4; at < 11; at++)
      await expect(loaded('lines', [data.slice(0, at), data.slice(at)])).rejects.toThrow('drop the rest');
  });

  test('reads no more than a megabyte in search of a header', async () => {
    let count = 0;
    function* endless() {
      for (; count < 9; count++) yield 'a'.repeat(MEGABYTE / 2);
    }
    await expect(loaded('lines', endless(), HEADED)).rejects.toMatchObject(refused('there is no header'));
    expect(count).toBe(1);
  });

  test.each<[source: unknown, options: CopyOptions, words: string]>([
    [[{ a: 1 }], {}, 'copyFrom(): its source gave an object. Give text or bytes'],
    [[null], {}, 'its source gave null'],
    [['a\uD83D'], {}, 'half of a surrogate pair'],
    [['\uDE00a'], {}, 'half of a surrogate pair'],
    [['\uD83D', Buffer.from('a')], {}, 'its source gave'],
    ['a', { format: 'binary' }, 'its source gave text, but the format or the `encoding` is for bytes'],
    ['a', { encoding: 'WIN1252' }, 'its source gave text'],
    ['a', { encoding: 'utf8x' }, 'its source gave text'],
    ['a', { encoding: 'xutf8' }, 'its source gave text'],
  ])('refuses the source %j with %j', async (source, options, words) => {
    await expect(loaded('lines', source, options)).rejects.toMatchObject(refused(words));
  });

  // prettier-ignore
  test.each<[table: string, data: string, options: CopyOptions, error: object]>([
    ['numbers', `${'1,1\n'.repeat(11)}x,1\n`, {}, { code: '22P02', column: 'n', message: expect.stringMatching(/^Line 12, column `n`, of copyFrom\(\): invalid .*\.$/) }],
    ['numbers', '1,x\n', {}, { code: '22P02', column: 'a: b' }],
    ['numbers', '0,1\n', {}, { code: '23514', constraint: 'numbers_n_check', message: expect.stringMatching(/^Line 1 of copyFrom\(\): new row/) }],
    ['numbers', '1,1,1\n', {}, refused('. Check the delimiter, the quotes and the line ends there.', '22P04')],
    ['numbers', '1', { columns: ['missing'] }, { code: '42703', message: expect.stringMatching(/^column "missing"/) }],
  ])("into %s places the server's error for %j", async (table, data, options, error) => {
    await expect(loaded(table, data, options)).rejects.toMatchObject(error);
  });

  test('tells onProgress the bytes so far, and onQuery its label', async () => {
    const [onProgress, onQuery] = [vi.fn(), vi.fn()];
    await database(server.pool, { onQuery }).copyFrom('lines', ['é\n', 'bc\n'], { onProgress, label: 'load' });
    await server.pool.query('delete from lines');
    expect(onProgress.mock.calls).toEqual([[3], [6]]);
    expect(onQuery.mock.calls.map(([event]) => event).filter(({ label }) => label)).toMatchObject([
      { text: 'COPY "lines" FROM STDIN WITH (FORMAT csv)', label: 'load', rowCount: 2 },
    ]);
  });

  test('stops at an abort while its source has given nothing', async () => {
    const controller = new AbortController();
    const next = () => (controller.abort(), new Promise(() => {}));
    const copying = loaded('lines', { [Symbol.asyncIterator]: () => ({ next }) }, { signal: controller.signal });
    await expect(copying).rejects.toMatchObject({ code: '57014', text: 'COPY "lines"' });
  });

  test('refuses an onProgress that uses its transaction', async () => {
    const copying = database(server.pool).transaction((tx) =>
      tx.copyFrom('lines', 'a\n', { onProgress: () => tx.run(sql`select 1`) }),
    );
    await expect(copying).rejects.toMatchObject(
      refused('copyFrom(): its source or its onProgress uses', 'INVALID_QUERY'),
    );
  });

  test.each([{ httpVersion: '1.1' }, { method: 'POST' }])(
    'closes a stream with %j, which is no request',
    async (more) => {
      const stream = Object.assign(new Readable({ read() {} }), more);
      await expect(loaded('missing', stream)).rejects.toMatchObject({ code: '42P01' });
      expect(stream.destroyed).toBe(true);
    },
  );

  test('closes an iterator that it never reads, once', async () => {
    const iterator = { next: vi.fn(), return: vi.fn(async () => ({ done: true })) };
    await errorOf(loaded('missing', { [Symbol.asyncIterator]: () => iterator }));
    expect([iterator.next.mock.calls, iterator.return.mock.calls]).toEqual([[], [[]]]);
  });
});

describe('before anything is sent', () => {
  const db = database(recorder());
  const copyOf = (options: object) => collect(db.copyTo(sql`select 1`, options));

  test.each<[table: unknown, kind: string]>([
    [null, 'null'],
    [undefined, 'undefined'],
    [5, 'a number'],
    [() => 'lines', 'a function'],
    [sql`${'lines'}`, 'a fragment'],
  ])('copyFrom refuses the table %#', async (table, kind) => {
    await expect(db.copyFrom(table as string, '')).rejects.toMatchObject(refused(`copyFrom(): its table is ${kind}.`));
  });

  test.each([null, 5, {}])('copyFrom refuses the source %j', async (source) => {
    await expect(db.copyFrom('lines', source as never)).rejects.toMatchObject({
      code: 'INVALID_VALUE',
      message: expect.stringMatching(/^copyFrom\(\): got .*an iterable of text or bytes\.$/),
    });
  });

  test.each<[options: object, words: string]>([
    [{ format: 'binary', header: true }, "(): the format 'binary' has no header"],
    [{ format: 'binary', null: '' }, "(): the format 'binary' has no header"],
    ...['', '||', 'é', '\n', 5].map((delimiter): [object, string] => [{ delimiter }, 'one ASCII character']),
    ...[[], ['a', 5], 'a'].map((columns): [object, string] => [{ columns }, 'an array of names or columns']),
    [{}, 'COPY needs a connection of pg itself'],
  ])('both directions refuse %j', async (options, words) => {
    await expect(copyOf(options)).rejects.toMatchObject({ ...refused(words) });
    await expect(db.copyFrom('lines', '', options)).rejects.toMatchObject(refused(words));
  });

  test('copyTo refuses a write', async () => {
    await expect(collect(db.copyTo(sql`delete from lines`))).rejects.toMatchObject(
      refused('copyTo() of `delete from lines`: it can only read', 'INVALID_QUERY'),
    );
  });
});

describe('copyTo', () => {
  test('tells onProgress the bytes so far, and onQuery its label', async () => {
    const [onProgress, onQuery] = [vi.fn(), vi.fn()];
    const query = sql`select repeat(chr(96 + n), 50000) from generate_series(1, 9) as n`;
    const pages = await collect(database(server.pool, { onQuery }).copyTo(query, { onProgress, label: 'dump' }));
    expect(Buffer.concat(pages).toString() === [...'abcdefghi'].map((c) => `${c.repeat(50_000)}\n`).join('')).toBe(
      true,
    );
    expect(onProgress).toHaveBeenLastCalledWith(450_009);
    expect(onQuery.mock.calls).toMatchObject([[{ label: 'dump', rowCount: 9 }]]);
  });

  test('gives the position of an error only if the server had the same text', async () => {
    const db = database(server.pool);
    const [plain, inlined] = [sql`select nope`, sql`select ${'long value'}, nope`];
    expect(await errorOf(collect(db.copyTo(plain)))).toHaveProperty('cause.position', '14');
    expect(await errorOf(collect(db.copyTo(inlined)))).toHaveProperty('cause.position', undefined);
  });
});

describe('binary: true', () => {
  test.each<[text: string, values: unknown[], isCopied: boolean]>([
    ['(select 1 as a)', [], true],
    ['table fixed', [], true],
    ['with x as (select 1 as a) select a from x', [], true],
    ['with x as (delete from lines where false) select 1 as a', [], false],
    ['explain (costs off) select 1', [], false],
    ["select '1'::interval day as a", [], true],
    ['select $1::interval  day as a', ['1'], false],
    ['select $1::int as a, $2::bytea as b', [1, Buffer.of(1)], false],
    ['select $1 :: int as a, $1 :: int as b', [1], true],
    ['select $1::"int4" as a, $1::"int4" as b', [1], true],
    ['select $1::"int4" as a, $1::"int8" as b', [1], false],
    ['select $1::int as a, $1::int8 as b', [1], false],
    ['select $1::numeric(5, 2) as a, $1::numeric(5, 1) as b', [1.25], false],
    ['select $1::numeric (5, 2) as a, $1::numeric (5, 1) as b', [1.25], false],
    ['select $1::text as a, $1::text[] as b', ['{1}'], false],
    ['select $1::text as a, $1::text [ 10 ] as b', ['{1}'], false],
    ['select $1::char as a, $1::char  varying as b', ['a'], false],
  ])('%s, with %j, is copied: %s', async (text, values, isCopied) => {
    const onQuery = vi.fn();
    const query = sql.raw(text, values as never[]);
    const rows = await database(server.pool, { onQuery }).all(query, { binary: true, label: 'read' });
    expect(rows).toEqual(await database(server.pool).all(query));
    const sent = onQuery.mock.calls.map(([{ text, label }]) => (label ? text.slice(0, 4) : '-'));
    expect(sent).toEqual(isCopied ? ['-', 'COPY', '-'] : [text.slice(0, 4)]);
  });

  test('converts on the server only a column that it cannot read', async () => {
    const onQuery = vi.fn();
    await database(server.pool, { onQuery }).all(sql`select 1 as a`, { binary: true });
    expect(onQuery.mock.calls[1]).toMatchObject([{ text: 'COPY (select 1 as a) TO STDOUT WITH (FORMAT binary)' }]);
  });

  test('keeps an empty text apart from NULL, and reports the first value that it cannot read', async () => {
    const db = database(server.pool, { bigint: 'number' });
    expect(await db.all(sql`select '' as a, null as b`, { binary: true })).toEqual([{ a: '', b: null }]);
    const query = sql`select big::int8, at from (values (2 ^ 60, now()), (1, 'infinity')) as given (big, at)`;
    await expect(db.all(query, { binary: true })).rejects.toThrow('too large for a number');
    await expect(collect(db.stream(query, { binary: true }))).rejects.toThrow('too large for a number');
  });
});
