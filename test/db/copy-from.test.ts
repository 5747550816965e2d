import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { createServer, request, type IncomingMessage } from 'node:http';
import { Socket, type AddressInfo } from 'node:net';
import { Readable } from 'node:stream';
import { text as textOf } from 'node:stream/consumers';
import fc from 'fast-check';
import { sql } from 'sqlweave';
import { database, type CopyOptions } from 'sqlweave/db';
import { recorder, withRollback } from 'sqlweave/testing';
import { t, table } from 'sqlweave/typed';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { isRealServer, useDatabase } from '../support/database.js';
import { DRIVERS, poolForTest } from './drivers.js';

const server = useDatabase(`
  create table people (id int primary key, full_name text not null, note text default 'none', size int generated always as (length(full_name)) stored);
  create table lines (line text)`);
beforeEach(() => server.pool.query('truncate people, lines'));

const stored = async () =>
  (await server.pool.query({ text: 'select id, full_name, note from people order by id', rowMode: 'array' })).rows;
const load = (
  source: Parameters<ReturnType<typeof database>['copyFrom']>[1],
  options: CopyOptions = { header: true },
) => database(server.pool).copyFrom('people', source, options);

const CLEAN = 'id,full_name,note\n1,Zoë,"a, ""b"""\n2,Bo,\n3,Cy,x \n';
const ROWS = [
  [1, 'Zoë', 'a, "b"'],
  [2, 'Bo', null],
  [3, 'Cy', 'x '],
];
const byByte = (data: string | Buffer) => [...Buffer.from(data)].map((byte) => Uint8Array.of(byte));
const utf16 = (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le');
const separatedBy = (sign: string) => CLEAN.replace(/,(?! )/g, sign);

// Not a skip, which a run on a real server forbids.
if (!isRealServer)
  test('PGlite is refused, and does not hang', async () => {
    await expect(load(CLEAN)).rejects.toThrow(/PGlite can't take a COPY/);
  });

test('a stand-in is refused', async () => {
  await expect(database(recorder()).copyFrom('people', CLEAN)).rejects.toThrow(/needs a connection of pg itself/);
});

describe.skipIf(!isRealServer)('a file as people save it', () => {
  test.each<[string, string | Buffer, CopyOptions?]>([
    ['clean', CLEAN],
    ['with a BOM', `\uFEFF${CLEAN}`],
    ['with CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['with CR', CLEAN.replaceAll('\n', '\r')],
    ['with no last line end', CLEAN.slice(0, -1)],
    ['with blank lines at both ends', `\r\n \r\n${CLEAN.replaceAll('\n', '\r\n')}\r\n  \r\n\r\n\x1a`],
    ['with semicolons', separatedBy(';')],
    ['with tabs', separatedBy('\t')],
    ['with a delimiter of its own', separatedBy('|'), { delimiter: '|' }],
    ["with Excel's sep line", `sep=|\n${separatedBy('|')}`],
    ['in UTF-16', utf16(separatedBy('\t'))],
    ['in big-endian UTF-16', utf16(CLEAN).swap16()],
    ['in Windows-1252', Buffer.from(CLEAN, 'latin1'), { encoding: 'WIN1252' }],
    ['with a BOM, though another encoding was expected', Buffer.from(`\uFEFF${CLEAN}`), { encoding: 'WIN1252' }],
    ['with its own headings', CLEAN.replace(/.*/, ' ID ,"Full Name",NOTE')],
    ['with its columns in another order', 'note,id,fullName\n"a, ""b""",1,Zoë\n,2,Bo\nx ,3,Cy\n'],
    ['with every cell in quotes', '"id","full_name","note"\n"1","Zoë","a, ""b"""\n"2","Bo",""\n"3","Cy","x "\n'],
    ['with a word for NULL', CLEAN.replace('Bo,', 'Bo,NA'), { null: 'NA' }],
  ])('loads %s, however it is cut', async (_, data, options) => {
    for (const source of [Buffer.from(data), byByte(data)]) {
      await server.pool.query('truncate people');
      expect(await load(source, { header: true, ...options })).toBe(3);
      expect(await stored()).toEqual(ROWS);
    }
  });

  test.each<[string, string | Buffer, RegExp]>([
    [
      'a title above the header',
      `People\n${CLEAN}`,
      /Line 1 .*heading 1, `People`, names no column.*id, full_name, note\.$/,
    ],
    ['an unknown heading', CLEAN.replace('note', 'nte'), /heading 3, `nte`/],
    ['a generated column', CLEAN.replace('note', 'size'), /heading 3, `size`, names no column that can be loaded/],
    ['a heading twice', CLEAN.replace('note', 'ID'), /names `id` a second time/],
    ['a delimiter after each line', CLEAN.replaceAll('\n', ',\n'), /heading 4 is empty/],
    ['a space after each delimiter', separatedBy(', '), /^Line 2 .*a space follows each delimiter/],
    ['nothing', '', /there is no header/],
    [
      'a word for a number',
      `\n${CLEAN.replace('3,', 'three,')}`,
      /^Line 5, column `id`, of copyFrom\(\): invalid input syntax/,
    ],
    ['an empty cell that may not be', CLEAN.replace('Bo', ''), /^Line 3, column `full_name`, .*not-null/],
    ['a key twice', CLEAN.replace('3,', '1,'), /^Line 4 of copyFrom\(\): duplicate key/],
    ['a short row', CLEAN.replace('Bo,', 'Bo'), /^Line 3 .*missing data for column "note"/],
    ['a quote that never closes', CLEAN.replace('Cy', '"Cy'), /unterminated CSV quoted field/],
    ['another encoding', Buffer.from(CLEAN, 'latin1'), /^Line 2 .*Save the file as UTF-8, or name its `encoding`/],
    ['UTF-16 with no BOM', Buffer.from(CLEAN, 'utf16le'), /NUL bytes/],
    ['empty rows below the data', `${CLEAN},,\n,,\n`, /only empty cells|not-null/],
    ["the server's own end marker", CLEAN.replace('2,Bo', '\\.\n2,Bo'), /would stop and drop the rest/],
  ])('refuses %s, and stores nothing', async (_, data, message) => {
    for (const source of [data, byByte(data)]) await expect(load(source)).rejects.toThrow(message);
    expect(await stored()).toEqual([]);
  });

  test('a first row of several lines tells the same, however it is cut', async () => {
    const data = '"id","full_name","note"\n"1","a\nb",""\n';
    for (const source of [data, byByte(data)]) {
      await server.pool.query('truncate people');
      await load(source);
      expect(await stored()).toEqual([[1, 'a\nb', null]]);
    }
  });

  test('in text, the end marker is refused at the end of any line but the last', async () => {
    const db = database(server.pool);
    for (const cut of [(data: string) => data, byByte]) {
      for (const data of ['a\\.\nb\n', 'a\\\\\\.\r\nb\r\n', '\\.\nb\n'])
        await expect(db.copyFrom('lines', cut(data), { format: 'text' })).rejects.toThrow(/drop the rest/);
      expect(await db.copyFrom('lines', cut('a\\\\.\nb\n\\.\n\n'), { format: 'text' })).toBe(2);
    }
  });

  test.each<CopyOptions>([{ format: 'text' }, { null: 'NULL' }, { null: 'NULL', header: true }])(
    'with %j, a single column keeps the blank texts at its end',
    async (options) => {
      const db = database(server.pool);
      const query = sql`select unnest(array['a', null, '', ' ', '']) as line`;
      await db.copyFrom('lines', db.copyTo(query, options), options);
      expect(await db.all(sql`select line from lines`)).toEqual(await db.all(query));
    },
  );

  test('what copyTo gives loads as the same rows, in each format and however it is cut', async () => {
    const db = database(server.pool);
    const cell = fc.string({ unit: fc.constantFrom(...'a ,;"\n\r\t\\.N😀\x1a'), maxLength: 6 });
    const formats = fc.constantFrom<CopyOptions>(
      { header: true, null: 'NULL' },
      {},
      { format: 'text' },
      { format: 'binary' },
      { delimiter: ';' },
    );
    const columns = ['id', 'full_name', 'note'];
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(cell, fc.option(cell)), { maxLength: 5 }),
        formats,
        fc.integer({ min: 1, max: 40 }),
        async (cells, options, size) => {
          const rows = cells.map((row, id) => [id, ...row]);
          await server.pool.query('truncate people');
          for (const row of rows) await server.pool.query('insert into people values ($1, $2, $3)', row);
          const pages = [];
          for await (const page of db.copyTo(sql`select * from people order by id`, { ...options, columns }))
            pages.push(page);
          const whole = Buffer.concat(pages);
          await server.pool.query('truncate people');
          const chunks = Array.from({ length: Math.ceil(whole.length / size) }, (_, at) =>
            whole.subarray(at * size, (at + 1) * size),
          );
          const loading = load(chunks, { ...options, columns });
          // A line of only `\.` is refused, even inside quotes.
          if (options.format !== 'binary' && /[\r\n]\\\.[\r\n]/.test(whole.toString()))
            return await expect(loading).rejects.toThrow(/drop the rest/);
          expect(await loading).toBe(rows.length);
          expect(await stored()).toEqual(rows);
        },
      ),
      { numRuns: 80 },
    );
  });
});

describe.skipIf(!isRealServer)('copyFrom', () => {
  const people = table('people', { id: t.integer(), fullName: t.text('full_name') });

  test('takes a name, a fragment or a declared table, and gives omitted columns their defaults', async () => {
    const db = database(server.pool);
    await db.copyFrom('public.people', '1,a', { columns: ['id', 'full_name'] });
    await db.copyFrom(sql.id('people'), Readable.from(['\uD83D', '\uDE00,2']), {
      columns: [people.fullName, people.id],
    });
    await db.copyFrom(people, new Blob(['id;fullName\n3;c']).stream(), { header: true });
    expect(await stored()).toEqual([
      [1, 'a', 'none'],
      [2, '😀', 'none'],
      [3, 'c', 'none'],
    ]);
    await expect(load(CLEAN, { header: true, columns: ['id', 'full_name'] })).rejects.toThrow(/heading 3, `note`/);
    await expect(db.copyFrom('people; drop table people', '')).rejects.toMatchObject({ code: '42P01' });
  });

  const pools = [
    ...DRIVERS.map((driver) => [driver, {}] as const),
    ['pg', { pipeline: true }] as const,
    ['pg', { query_timeout: 60_000 }] as const,
  ];
  test.each(pools)('on %s with %j, frees the connection however it ends', async (driver, config) => {
    const db = database(poolForTest(driver, server.url, config));
    const many = `${'x'.repeat(99)}\n`.repeat(3000);
    const broken = new Error('The disk failed.');
    let closed = 0;
    async function* endingWith(end: () => unknown) {
      try {
        yield many;
        await end();
        for (;;) yield many;
      } finally {
        closed++;
      }
    }
    const never = () => new Promise(() => {});
    const stopping = new AbortController();
    await expect(
      db.copyFrom(
        'lines',
        endingWith(() => Promise.reject(broken)),
      ),
    ).rejects.toBe(broken);
    await expect(
      db.copyFrom(
        'people',
        endingWith(() => {}),
      ),
    ).rejects.toMatchObject({ code: '22P02', column: 'id' });
    await expect(
      db.copyFrom(
        'lines',
        endingWith(() => stopping.abort()),
        { signal: stopping.signal },
      ),
    ).rejects.toMatchObject({ code: '57014' });
    await expect(
      db.copyFrom(
        'lines',
        endingWith(() => {}),
        { onProgress: () => Promise.reject(broken) },
      ),
    ).rejects.toBe(broken);
    await expect(
      db.copyFrom(
        'lines',
        endingWith(() => db.value(sql`select 1`)),
      ),
    ).rejects.toMatchObject({ code: 'OUTSIDE_TRANSACTION' });
    expect(closed).toBe(5);
    await expect(db.copyFrom('lines', endingWith(never), { timeout: 300 })).rejects.toMatchObject({ code: '57014' });
    expect(await db.value(sql`select count(*) from lines`)).toBe(0n);
    expect(await db.copyFrom('lines', many)).toBe(3000);
  });

  test('a file that is missing fails the call, and not the process', async () => {
    const db = database(server.pool);
    const missing = () => createReadStream(new URL('missing.csv', import.meta.url));
    await expect(db.copyFrom('lines', missing())).rejects.toMatchObject({ code: 'ENOENT' });
    await expect(db.copyFrom('nowhere', missing())).rejects.toMatchObject({ code: '42P01' });
  });

  test.each<[string, CopyOptions]>([
    ['nowhere', {}],
    ['lines', { format: 'tsv' as never }],
  ])('closes a stream that it never reads: %s, %j', async (name, options) => {
    let isCancelled = false;
    const sources = [Readable.from(['a']), new ReadableStream({ cancel: () => void (isCancelled = true) })] as const;
    for (const source of sources) await expect(database(server.pool).copyFrom(name, source, options)).rejects.toThrow();
    expect([sources[0].destroyed, isCancelled]).toEqual([true, true]);
  });

  test.each([
    ['nowhere', '42P01'],
    ['people', '22P02'],
  ])('an upload to %s that fails can still be answered', async (name, code) => {
    const db = database(server.pool);
    const site = createServer((upload, answer) => void db.copyFrom(name, upload).catch((e) => answer.end(e.code)));
    await once(site.listen(0, '127.0.0.1'), 'listening');
    const { port } = site.address() as AddressInfo;
    const sending = request({ host: '127.0.0.1', port, method: 'POST', agent: false });
    onTestFinished(() => void (sending.destroy(), site.close()));
    sending.on('error', () => {}).write('x,y,z\n'.repeat(20_000));
    const [answer] = (await once(sending, 'response')) as [IncomingMessage];
    expect(await textOf(answer)).toBe(code);
  });

  test("works on a socket that takes a write's callback only in third place", async () => {
    const stream = () => {
      const socket = new Socket();
      const write = socket.write.bind(socket);
      const strict = (bytes: Uint8Array, _: unknown, done?: () => void) => write(bytes, done);
      return socket.once('connect', () => (socket.write = strict as never));
    };
    expect(await database(poolForTest('pg', server.url, { stream })).copyFrom('lines', 'a\n')).toBe(1);
  });

  test('a source that never waits lets other work run', async () => {
    // This socket takes each write at once, as one does while the server keeps up.
    const stream = () => {
      const socket = new Socket();
      const write = socket.write.bind(socket);
      const eager = (bytes: Uint8Array, _: unknown, done = () => {}) => (process.nextTick(done), write(bytes));
      return socket.once('connect', () => (socket.write = eager as never));
    };
    const chunk = `${'x'.repeat(65_535)}\n`;
    let hasTurned = false;
    function* source() {
      // The first is read before the COPY starts.
      yield chunk;
      setImmediate(() => (hasTurned = true));
      for (let given = 1; given < 100 && !hasTurned; given++) yield chunk;
    }
    expect(await database(poolForTest('pg', server.url, { stream })).copyFrom('lines', source())).toBeLessThan(100);
  });

  test('a killed backend stores nothing, and says so', async () => {
    const db = database(poolForTest('pg', server.url));
    const pid = await db.value(sql`select pg_backend_pid()`);
    async function* source() {
      yield 'a\n'.repeat(100_000);
      await server.pool.query('select pg_terminate_backend($1)', [pid]);
      await new Promise(() => {});
    }
    await expect(db.copyFrom('lines', source())).rejects.toMatchObject({ code: '57P01' });
    expect(await db.value(sql`select count(*) from lines`)).toBe(0n);
  });

  test('a server that is held up holds the source back', async () => {
    await server.pool
      .query(`create function gate() returns trigger language plpgsql as 'begin perform pg_advisory_xact_lock_shared(7); return null; end';
      create table gated (line text); create trigger gate before insert on gated for each row execute function gate()`);
    const db = database(server.pool);
    const [chunk, total] = [`${'x'.repeat(65_535)}\n`, 2000];
    let given = 0;
    const { copying } = await database(server.pool).transaction(async (tx) => {
      await tx.run(sql`select pg_advisory_xact_lock(7)`);
      const copying = db.copyFrom(
        'gated',
        (function* () {
          for (; given < total; given++) yield chunk;
        })(),
      );
      for (let seen = 0; seen === 0 || seen !== given; await tx.run(sql`select pg_sleep(0.1)`)) seen = given;
      expect(given).toBeLessThan(total / 2);
      return { copying };
    });
    expect([await copying, given]).toEqual([0, total]);
  });

  test('in a transaction it is a savepoint, whose source may not use that transaction', async () => {
    const db = database(server.pool);
    await db.transaction(async (tx) => {
      await expect(tx.copyFrom('people', 'x,y,z')).rejects.toMatchObject({ code: '22P02' });
      await expect(tx.copyFrom('lines', tx.copyTo(sql`select 1`))).rejects.toThrow(/would wait for ever/);
      expect(await Promise.all([tx.copyFrom('people', CLEAN, { header: true }), tx.value(sql`select 1`)])).toEqual([
        3, 1,
      ]);
    });
    const progress: number[] = [];
    await db.copyFrom('lines', db.copyTo(sql`select full_name from people`), {
      onProgress: (bytes) => progress.push(bytes),
    });
    expect([await db.value(sql`select count(*) from lines`), progress.at(-1)]).toEqual([3n, 11]);
  });

  test('a retried transaction never loads a spent source as empty', async () => {
    const source = Readable.from(['a\n']);
    const retried = database(server.pool).transaction(
      async (tx) => {
        await tx.copyFrom('lines', source);
        await tx.run(sql`do $$ begin raise serialization_failure; end $$`);
      },
      { retries: 1 },
    );
    await expect(retried).rejects.toThrow(/have been read before/);
  });

  test('works under withRollback', async () => {
    await withRollback(server.pool, async (client) => {
      await expect(database(client).copyFrom('people', 'x')).rejects.toMatchObject({ code: '22P02' });
      expect(await database(client).copyFrom('people', CLEAN, { header: true })).toBe(3);
    });
    expect(await stored()).toEqual([]);
  });
});
