import { and, eq, isIn, ne, sql } from 'sqlweave';
import { QueryError } from 'sqlweave/db';
import * as fn from 'sqlweave/fn';
import { database, type QueryEvent } from 'sqlweave/sqlite';
import { from, t, table } from 'sqlweave/typed';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { onEachDriver, temporaryFile } from './support.js';

const failure = (work: Promise<unknown>): Promise<any> =>
  work.then(
    () => 'no failure',
    (error) => error,
  );

onEachDriver((driver) => {
  function open(options?: Parameters<typeof database>[1]) {
    const handle = driver.open();
    handle.exec(
      "create table a (id integer primary key, s text unique); insert into a values (1, '1'), (2, 'b'), (3, null)",
    );
    return { handle, db: database(handle, options) };
  }

  test('each method gives its shape, or the error that db gives', async () => {
    const { db } = open();
    const upTo = (id: number) => sql`select id from a where id <= ${id}`;
    expect(await db.all(upTo(2))).toStrictEqual([{ id: 1 }, { id: 2 }]);
    expect([await db.one(upTo(1)), await db.maybeOne(upTo(0)), await db.value(upTo(1))]).toEqual([
      { id: 1 },
      undefined,
      1,
    ]);
    expect(await db.all(upTo(1), { schema: z.object({ id: z.coerce.string() }) })).toEqual([{ id: '1' }]);
    expect(await db.run(sql`with x as (select 1) update a set s = s where id < 3`)).toBe(2);
    expect([await db.run(upTo(3)), await db.run(sql`create table b (n)`)]).toEqual([3, 0]);
    expect(await db.run(sql`create trigger g before delete on a begin select raise(abort, 'no'); end;`)).toBe(0);
    for (const [code, work] of [
      ['NO_ROWS', () => db.one(upTo(0))],
      ['TOO_MANY_ROWS', () => db.maybeOne(upTo(2))],
      ['INVALID_ROW', () => db.value(upTo(1), { schema: z.string() })],
      ['DUPLICATE_COLUMN', () => db.all(sql`select 1 as a, 2 as a`)],
      ['INVALID_QUERY', () => db.value(sql`select 1, 2`)],
      ['INVALID_QUERY', () => db.run(sql`select 1; delete from a`)],
      ['INVALID_QUERY', () => db.run(sql`create trigger h after insert on a begin select 1; end; delete from a`)],
      ['INVALID_QUERY', () => db.run(sql`-- nothing`)],
      ['INVALID_QUERY', () => db.run(sql`/* */ begin`)],
      ['INVALID_QUERY', () => db.all('select 1' as any)],
      ['INVALID_QUERY', () => db.stream(sql`delete from a returning id`).next()],
      ['INVALID_VALUE', () => db.all(upTo(1), { timeout: 1 } as any)],
      ['42703', () => db.all(sql`select id from a where ${ne('typo', 'x')}`)],
      ['42P01', () => db.all(sql`select * from nowhere`)],
      ['P0001', () => db.run(sql`delete from a`)],
      ['22012', () => db.all(sql`select ${fn.divide(1, 0)}`)],
    ] as const)
      expect((await failure(work())).code, String(work)).toBe(code);
    expect(await db.value(sql`select count(*) from a`)).toBe(3);
  });

  test('a failed constraint is the QueryError of sqlweave/db', async () => {
    const error = await failure(open().db.run(sql`insert into a values (9, ${'b'})`));
    expect(error).toBeInstanceOf(QueryError);
    expect(error).toMatchObject({ kind: 'unique_violation', table: 'a', text: 'insert into a values (9, ?)' });
  });

  test('values keep their meaning, in and out', async () => {
    const { db } = open();
    expect(await db.all(sql`select id from a where ${and(eq('s', 1), isIn('s', [1]))}`)).toEqual([{ id: 1 }]);
    const given = [
      2n ** 53n + 1n,
      2n ** 53n - 1n,
      -(2n ** 63n),
      0.5,
      true,
      new Date(0),
      new Uint8Array(),
      Buffer.from('a'),
      null,
    ];
    const read = await Promise.all(given.map((value) => db.value(sql`select ${value}`)));
    expect(read).toStrictEqual([
      2n ** 53n + 1n,
      2 ** 53 - 1,
      -(2n ** 63n),
      0.5,
      1,
      '1970-01-01T00:00:00.000Z',
      new Uint8Array(),
      new Uint8Array([97]),
      null,
    ]);
    const many = Array.from({ length: 100_000 }, (_, index) => index + 3);
    expect(await db.all(sql`select id from a where ${isIn('id', many)}`)).toEqual([{ id: 3 }]);
  });

  test('what other code stored in another form is not decoded', async () => {
    const { db, handle } = open();
    handle.exec('create table old (at, flag, n); insert into old values (current_timestamp, 2, 1.5)');
    const old = table('old', { at: t.timestamptz(), flag: t.boolean(), n: t.integer() });
    for (const v of [old.at, old.flag, old.n])
      expect((await failure(db.all(from(old).select({ v })))).code).toBe('UNREADABLE_VALUE');
  });

  test('it refuses a handle whose foreign keys are off, and what is no handle', () => {
    const handle = driver.open();
    handle.exec('pragma foreign_keys = off');
    expect(() => database(handle)).toThrow(/PRAGMA foreign_keys = ON/);
    expect(() => database(undefined as any)).toThrow(/better-sqlite3/);
  });

  test('a statement is prepared once, in a bounded cache, and follows DDL', async () => {
    const { db, handle } = open();
    const texts: string[] = [];
    const prepare = handle.prepare.bind(handle);
    handle.prepare = (text: string) => (texts.push(text), prepare(text));
    const first = (id: number) => db.one(sql`select * from a where id = ${id}`);
    const times = () => texts.filter((text) => text.startsWith('select * ')).length;
    await first(1);
    await first(2);
    expect(times()).toBe(1);
    handle.exec('alter table a add n default 5');
    expect(await first(1)).toEqual({ id: 1, s: '1', n: 5 });
    for (let n = 0; n < 500; n++) await db.all(sql`select ${sql.literal(n)}`);
    texts.length = 0;
    await first(1);
    expect(times()).toBe(1);
  });

  test('a star follows what another connection does to its table, and any name is a key', async () => {
    const path = temporaryFile();
    const [db, other] = [database(driver.open(path)), driver.open(path)];
    await db.run(sql`create table a (n, __proto__)`);
    const insert = () => db.one(sql`insert into a (__proto__) values (1) returning *`).then(Object.entries);
    expect(await insert()).toEqual([
      ['n', null],
      ['__proto__', 1],
    ]);
    other.exec('alter table a drop n; alter table a add m default 2');
    expect(await insert()).toEqual([
      ['__proto__', 1],
      ['m', 2],
    ]);
  });

  test('onQuery hears of each statement', async () => {
    const events: QueryEvent[] = [];
    const { db } = open({ onQuery: (event) => events.push(event), includeValues: true });
    await db.transaction((tx) => tx.all(sql`select ${1}`, { label: 'one' }));
    const error = await failure(db.run(sql`nonsense`));
    expect(events).toMatchObject([
      { text: 'BEGIN IMMEDIATE' },
      { text: 'select ?', label: 'one', rowCount: 1, values: [1n] },
      { text: 'COMMIT' },
      { error },
    ]);
  });

  test('a stream is lazy, frees the handle, and sees none of the writes that follow it', async () => {
    const { db } = open();
    const endless = sql`with recursive c(n) as (select 1 union all select n + 1 from c) select n from c`;
    for await (const { n } of db.stream(endless)) if ((await db.value(sql`select ${n as number}`)) === 3) break;
    const seen = [];
    for await (const { id } of db.stream(sql<{ id: number }>`select id from a order by id`)) {
      seen.push(id);
      await db.transaction((tx) => tx.run(sql`insert into a (id) values (${id + 10})`));
    }
    expect(seen).toEqual([1, 2, 3]);

    const failing = db.stream(sql`select abs(case id when 3 then ${-(2n ** 63n)} else id end) as n from a order by id`);
    await failing.next();
    await db.run(sql`delete from a where id > 3`);
    expect((await failing.next()).value).toEqual({ n: 2 });
    expect((await failure(failing.next())).code).toBe('22003');
  });
});
