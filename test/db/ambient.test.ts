import { setImmediate as nextTurn } from 'node:timers/promises';
import { sql } from 'sqlweave';
import { database, type Database } from 'sqlweave/db';
import { loader, repository } from 'sqlweave/entity';
import { defineSearch, field } from 'sqlweave/search';
import { recorder } from 'sqlweave/testing';
import { t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { isRealServer } from '../support/database.js';
import { collect, errorOf, gatedCommitSql, insert, useRig } from './rig.js';

const who = sql`coalesce(current_setting('app.who', true), '')`;
const rig = useRig(`
  alter table entries add who text not null default ${who.text};
  create table pairs (n int unique deferrable initially deferred);
  create view viewer as select 1 as id, ${who.text} as who;
  ${gatedCommitSql}`);

const entries = table('entries', { id: t.integer().primaryKey(), who: t.text().default('') });
const viewer = table('viewer', { id: t.integer().primaryKey(), who: t.text() });
const search = defineSearch({ select: { who }, from: viewer, fields: { id: field.of(viewer.id) }, key: ['id'] });

const failAtCommit = sql`insert into pairs values (1), (1)`;
const conflict = Object.assign(new Error('conflict'), { code: '40001' });
const closed = { code: 'TRANSACTION_CLOSED' };
const as = (name: string | number) => ({ settings: { 'app.who': name } });
const undo = () => Promise.reject(new Error('undone'));

const POOL = { name: 'a pool', kind: 'Pool', max: 3 } as const;
const ONE = { name: 'a pool of one', kind: 'Pool', max: 1 } as const;
const CLIENT = { name: 'a lone client', kind: 'Client', max: 1 } as const;
// Connections to PGlite share one session.
const TARGETS = [...(isRealServer ? [POOL] : []), ONE, CLIENT];

async function open({ kind, max }: (typeof TARGETS)[number]) {
  const { source } = await rig.open({ driver: 'pg', kind, max });
  return { source, db: database(source, { ambient: true }) as Database };
}

function latch() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

/** Each way to write one entry. */
const WRITES = Object.entries<(db: Database, id: number) => Promise<unknown>>({
  run: (db, id) => db.run(insert(id)),
  query: (db, id) => db.query('insert into entries values ($1)', [id]),
  pipeline: (db, id) => db.pipeline([insert(id)]),
  transaction: (db, id) => db.transaction(() => db.run(insert(id))),
  insert: (db, id) => repository(db, entries).insert({ id }),
  insertMany: (db, id) => repository(db, entries).insertMany([{ id }]),
  findOrInsert: (db, id) => repository(db, entries).findOrInsert({ id }),
});
const writeEachWay = (db: Database) => WRITES.map(([, write], id) => errorOf(write(db, id)));
const ALL_IDS = WRITES.map((_, id) => id);

/** Each way to ask whose transaction this is. The loader is shared by all callers. */
function readersOf(db: Database): (() => Promise<unknown>)[] {
  const byId = loader(db, viewer.id);
  const viewers = repository(db, viewer);
  return [
    () => db.value(sql`select ${who}`),
    async () => (await db.query('select who from viewer')).rows[0]?.who,
    async () => (await viewers.find(1))?.who,
    async () => (await byId.one(1)).who,
    async () => (await search.run(db, search.parse(''))).rows[0]?.who,
    async () => (await collect(db.stream(sql`select who from viewer`)))[0]?.who,
    async () => (await db.pipeline([sql`select who from viewer`]))[0][0]?.who,
  ];
}

describe.each(TARGETS)('on $name', (target) => {
  test('every kind of call joins the transaction', async () => {
    const { db } = await open(target);
    const undone = db.transaction(async () => {
      await Promise.all(writeEachWay(db));
      expect(await db.all(sql`select id, who from entries order by id`)).toEqual(
        ALL_IDS.map((id) => ({ id, who: 'a' })),
      );
      for (const read of readersOf(db)) expect(await read()).toBe('a');
      await undo();
    }, as('a'));
    await expect(undone).rejects.toThrow('undone');
    expect(await rig.ids()).toEqual([]);
  });

  test("a bulk write can read from a stream of the same transaction's", async () => {
    const { db } = await open(target);
    const rows = db.stream(sql<{ id: number }>`select id + 10 as id from entries`, { batchSize: 1 });
    await db.transaction(async () => {
      await db.pipeline([insert(1), insert(2)]);
      await repository(db, entries).insertMany(rows);
    });
    expect(await rig.ids()).toEqual([1, 2, 11, 12]);
  });

  describe.each([
    { end: 'committed', finish: async () => {}, isKept: true },
    { end: 'rolled back', finish: undo, isKept: false },
    { end: 'failed to commit', finish: (db: Database) => db.run(failAtCommit), isKept: false },
  ])('work that outlives a transaction which $end', ({ finish, isKept }) => {
    const expectOutcomes = async (outcomes: Promise<unknown>[]) => {
      expect(await Promise.all(outcomes)).toMatchObject(WRITES.map(() => (isKept ? 'resolved' : closed)));
      expect(await rig.column(`select id from entries where who = '' order by id`)).toEqual(isKept ? ALL_IDS : []);
      expect(await rig.ids()).toEqual(isKept ? ALL_IDS : []);
    };

    test("never lands in another's", async () => {
      const { db } = await open(target);
      const { open: resume, opened } = latch();
      const readers = readersOf(db);
      let late!: Promise<{ writes: Promise<unknown>[]; reads: Promise<unknown>[] }>;
      const first = db.transaction(() => {
        late = opened.then(() => ({
          writes: writeEachWay(db),
          reads: readers.map((read) => read().catch(({ code }) => code)),
        }));
        return finish(db);
      }, as('first'));
      await errorOf(first);
      const second = db.transaction(async () => {
        resume();
        expect(await Promise.all(readers.map((read) => read()))).toEqual(readers.map(() => 'second'));
        await undo();
      }, as('second'));
      await expect(second).rejects.toThrow('undone');
      const { writes, reads } = await late;
      expect(await Promise.all(reads)).toEqual(readers.map(() => (isKept ? '' : closed.code)));
      await expectOutcomes(writes);
    });

    test('shares its fate, though it goes on before the outcome is known', async () => {
      const { db } = await open(target);
      let late!: Promise<Promise<unknown>[]>;
      let calls = 0;
      const running = db.transaction(async () => {
        await finish(db).finally(() => {
          // The transaction ends only after this query, and so after what follows it has begun.
          late = errorOf(db.run(sql`select 1`)).then(() => {
            void errorOf((async () => db.afterCommit(() => calls++))());
            return writeEachWay(db);
          });
        });
      });
      await errorOf(running);
      await expectOutcomes(await late);
      expect(calls).toBe(isKept ? 1 : 0);
    });
  });

  test('work that outlives a savepoint joins the transaction, unless the savepoint was rolled back', async () => {
    const { db } = await open(target);
    const { open: resume, opened } = latch();
    const late: Promise<unknown>[] = [];
    const leave = (id: number) => void late.push(errorOf(opened.then(() => db.run(insert(id)))));
    await db.transaction(async () => {
      await db.transaction(() => leave(1), as('inner'));
      await errorOf(db.transaction(() => (leave(2), undo())));
      await errorOf(db.transaction(() => db.transaction(() => leave(3)).then(undo)));
      // This one learns only at its RELEASE that it has failed.
      await errorOf(
        db.transaction(() => void late.push(errorOf(db.run(sql`select 1 / 0`).catch(() => db.run(insert(4)))))),
      );
      resume();
      expect(await Promise.all(late)).toMatchObject(['resolved', closed, closed, closed]);
    }, as('outer'));
    expect(await rig.column('select id || who from entries')).toEqual(['1outer']);
  });

  test('the work of an attempt that was retried does not land in the next', async () => {
    const { db } = await open(target);
    const { open: resume, opened } = latch();
    let late: Promise<unknown> | undefined;
    const run = async () => {
      if (late) return (resume(), await late);
      late = errorOf(opened.then(() => db.run(insert(1))));
      throw conflict;
    };
    expect(await db.transaction(run, { retries: 1 })).toMatchObject(closed);
    expect(await rig.ids()).toEqual([]);
  });

  test("a stream that outlives its transaction is refused, also in another's", async () => {
    const { db } = await open(target);
    const rows = db.stream(sql`select generate_series(1, 3)`, { batchSize: 1 });
    await db.transaction(() => rows.next());
    await expect(db.transaction(() => rows.next())).rejects.toMatchObject(closed);
  });
});

test("a thousand concurrent requests never see each other's transaction or settings", async () => {
  const { db } = await open(TARGETS[0]!);
  const readers = readersOf(db);
  const seen: unknown[] = [];
  const late: Promise<unknown>[] = [];
  const announced: number[] = [];
  const ids = Array.from({ length: 1000 }, (_, id) => id);
  const isOutside = (id: number) => id % 5 === 0;
  const isUndone = (id: number) => !isOutside(id) && id % 3 === 0;

  async function serve(id: number): Promise<void> {
    // A prime number of ways, so that each kind of request meets them all.
    await WRITES[id % WRITES.length]![1](db, id);
    seen[id] = await readers[Math.floor(id / WRITES.length) % readers.length]!();
    db.afterCommit(() => announced.push(id));
    if (id % 4 === 0)
      late[id] = nextTurn()
        .then(readers[3])
        .catch(({ code }) => code);
    if (isUndone(id)) await undo();
  }
  const outcomes = await Promise.all(
    ids.map((id) => errorOf(isOutside(id) ? serve(id) : db.transaction(() => serve(id), as(id)))),
  );

  const kept = ids.filter((id) => !isUndone(id));
  const nameOf = (id: number) => (isOutside(id) ? '' : String(id));
  expect(outcomes.map(String)).toEqual(ids.map((id) => (isUndone(id) ? 'Error: undone' : 'resolved')));
  expect(seen).toEqual(ids.map(nameOf));
  expect(await Promise.all(late)).toEqual(late.map((_, id) => (isUndone(id) ? closed.code : '')));
  expect(announced.sort((a, b) => a - b)).toEqual(kept);
  expect(await rig.column(`select id || ':' || who from entries order by id`)).toEqual(
    kept.map((id) => `${id}:${nameOf(id)}`),
  );
});

test.skipIf(!isRealServer)('work that waits for the outcome of a COMMIT stops at its signal', async () => {
  const { db } = await open(POOL);
  const gate = await rig.closeGate();
  const { open: resume, opened } = latch();
  const controller = new AbortController();
  let late!: Promise<unknown>;
  const running = db.transaction(async () => {
    await db.run(insert(-1));
    late = errorOf(opened.then(() => db.run(insert(1), { signal: controller.signal })));
  });
  await gate.reached();
  resume();
  await nextTurn();
  controller.abort();
  expect(await late).toMatchObject({ code: '57014' });
  await gate.open();
  await running;
  expect(await rig.ids()).toEqual([-1]);
});

test("work that was rolled back is still refused inside another database's transaction", async () => {
  const { db } = await open(ONE);
  const other = database(recorder());
  const { open: resume, opened } = latch();
  let late!: Promise<unknown>;
  await errorOf(db.transaction(() => ((late = opened.then(() => other.transaction(() => db.run(insert(1))))), undo())));
  resume();
  await expect(late).rejects.toMatchObject(closed);
});

test.skipIf(!isRealServer)('a second database on the pool stays outside', async () => {
  const { db, source } = await open(POOL);
  await errorOf(db.transaction(() => database(source, { ambient: true }).run(insert(1)).then(undo)));
  expect(await rig.ids()).toEqual([1]);
});

test("on a client, one database does not join another's transaction, whose options would shape its rows", async () => {
  const { db, source } = await open(CLIENT);
  const other = database(source, { ambient: true, camelCase: true });
  await expect(db.transaction(() => other.one(sql`select 1 as a_b`))).rejects.toMatchObject({
    code: 'OUTSIDE_TRANSACTION',
    message: expect.stringContaining('another database() on this client'),
  });
});

test('inside a transaction, db is held to the rules of a tx', async () => {
  const { db } = await open(CLIENT);
  await db.transaction(async () => {
    await expect(db.query('commit')).rejects.toMatchObject({ code: 'INVALID_QUERY' });
    await expect(db.transaction(() => {}, { retries: 1 })).rejects.toThrow('it is a savepoint');
  });
});
