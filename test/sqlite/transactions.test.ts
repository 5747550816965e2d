import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { sql } from 'sqlweave';
import { database, type Database } from 'sqlweave/sqlite';
import { expect, onTestFinished, test } from 'vitest';
import { bundleCopy } from '../support/bundle.js';
import { onEachDriver, temporaryFile } from './support.js';

const codeOf = (work: Promise<unknown>): Promise<unknown> =>
  work.then(
    () => 'done',
    (error) => error.code ?? error.message,
  );
const insert = (db: Database, id: number, bytes = 0) => db.run(sql`insert into a values (${id}, zeroblob(${bytes}))`);

let bundle: string | undefined;

onEachDriver((driver) => {
  function open(path?: string) {
    const handle = driver.open(path);
    onTestFinished(() => void handle.close());
    handle.exec('create table if not exists a (id integer primary key, data blob)');
    const stored = (): number[] => {
      expect(handle.prepare('pragma integrity_check').get().integrity_check).toBe('ok');
      expect(handle.inTransaction ?? handle.isTransaction).toBe(false);
      return handle
        .prepare('select id from a order by id')
        .all()
        .map(({ id }: any) => id);
    };
    return { handle, db: database(handle), stored };
  }

  async function startWriter(path: string, task: string) {
    const script = fileURLToPath(new URL('writer.mjs', import.meta.url));
    const child = spawn(
      process.execPath,
      ['--no-warnings', script, (bundle ??= bundleCopy('esm', ['sqlite'])), driver.name, path, task],
      { stdio: ['ignore', 'pipe', 'inherit'] },
    );
    const ended = once(child, 'close');
    let output = '';
    child.stdout.on('data', (chunk) => (output += chunk));
    const kill = async () => (child.kill('SIGKILL'), await ended, output);
    onTestFinished(async () => void (await kill()));
    await Promise.race([once(child.stdout, 'data'), ended]);
    return kill;
  }

  test('concurrent random programs store exactly what they are told was committed', async () => {
    type Step = 'write' | 'large' | 'swallow' | 'wait' | 'throw' | Step[];
    const { steps } = fc.letrec<{ steps: Step[] }>((tie) => ({
      steps: fc.array(
        fc.oneof(
          { maxDepth: 3 },
          {
            weight: 4,
            arbitrary: fc.constantFrom<Step>('write', 'write', 'write', 'wait', 'wait', 'large', 'swallow', 'throw'),
          },
          tie('steps'),
        ),
        { maxLength: 4 },
      ),
    }));
    await fc.assert(
      fc.asyncProperty(fc.array(steps, { maxLength: 6 }), async (programs) => {
        const { handle, db, stored } = open();
        handle.exec('pragma max_page_count = 20');
        let next = 0;
        /** Gives the rows that were reported as written. */
        async function run(on: Database, steps: Step[]): Promise<number[]> {
          const written: number[] = [];
          for (const step of steps) {
            const id = next++;
            if (step === 'write' && (await codeOf(insert(on, id))) === 'done') written.push(id);
            if (step === 'large') expect(await codeOf(insert(on, id, 1e6))).toMatch(/53100|25P02/);
            if (step === 'swallow') await codeOf(on.run(sql`insert into a (id) values (-1), (-1)`));
            if (step === 'wait') await tick();
            if (step === 'throw' && on !== db) throw new RangeError('planned');
            if (Array.isArray(step)) written.push(...(await on.transaction((tx) => run(tx, step)).catch(expected)));
          }
          return written;
        }
        function expected(error: any): number[] {
          expect(error.code ?? error.message).toMatch(/^(?:planned|TRANSACTION_ROLLED_BACK|25P02)$/);
          return [];
        }
        const second = database(handle);
        const reported = await Promise.all(
          programs.map((each, index) =>
            index % 3 ? run(db, each) : second.transaction((tx) => run(tx, each)).catch(expected),
          ),
        );
        expect(stored()).toEqual(reported.flat().sort((a, b) => a - b));
      }),
      { numRuns: 300 },
    );
  });

  test('a caller from outside waits, and sees nothing that is rolled back', async () => {
    const { db, stored } = open();
    const undone = codeOf(
      db.transaction(async (tx) => (await insert(tx, 1), await sleep(20), Promise.reject(new Error('no')))),
    );
    await sleep(5);
    expect(await Promise.all([db.all(sql`select id from a`), insert(db, 2), undone])).toEqual([[], 1, 'no']);
    expect(stored()).toEqual([2]);
  });

  test('db inside its transaction, and tx after it, are refused; the outer tx inside a savepoint is that savepoint', async () => {
    const { db, stored } = open();
    const late = await db.transaction(async (tx) => {
      expect([await codeOf(insert(db, 1)), await codeOf(db.transaction(() => {}))]).toEqual(
        Array(2).fill('OUTSIDE_TRANSACTION'),
      );
      await codeOf(tx.transaction(async () => (await insert(tx, 2), Promise.reject(new Error('no')))));
      void tx.transaction(async (inner) => (await tick(), insert(inner, 3)));
      return { tx };
    });
    expect(await codeOf(insert(late.tx, 4))).toBe('TRANSACTION_CLOSED');
    expect(stored()).toEqual([3]);
  });

  test('a swallowed failure rolls back, and after a full disk nothing commits by itself', async () => {
    const { db, handle, stored } = open(temporaryFile());
    await insert(db, 1);
    handle.exec('pragma max_page_count = 20');
    for (const [fail, code] of [
      [(tx: Database) => insert(tx, 1), '23505'],
      [(tx: Database) => insert(tx, 9, 1e6), '53100'],
      [(tx: Database) => tx.transaction((inner) => inner.run(sql`insert or rollback into a (id) values (1)`)), '23505'],
    ] as const) {
      const outcome = db.transaction(async (tx) => {
        await insert(tx, 2);
        expect([await codeOf(fail(tx)), await codeOf(insert(tx, 3))]).toEqual([code, '25P02']);
      });
      expect(await codeOf(outcome)).toBe('TRANSACTION_ROLLED_BACK');
      expect(stored()).toEqual([1]);
    }
  });

  test('a commit that fails is reported, and leaves no transaction open', async () => {
    const path = temporaryFile();
    const [{ db, handle, stored }, reader] = [open(path), open(path)];
    handle.exec('create table b (id references a deferrable initially deferred)');
    expect(await codeOf(db.transaction((tx) => tx.run(sql`insert into b values (1)`)))).toBe('23503');
    expect(await codeOf(db.all(sql`insert into b values (1) returning id`))).toBe('23503');
    reader.handle.exec('begin; select * from a');
    expect(await codeOf(db.transaction((tx) => insert(tx, 1)))).toBe('55P03');
    expect(await codeOf(db.one(sql`insert into a (id) values (1) returning id`))).toBe('55P03');
    reader.handle.exec('commit');
    await insert(db, 2);
    expect([stored(), reader.stored()]).toEqual([[2], [2]]);
  });

  test('a transaction that other code ends has an unknown outcome, and readOnly refuses writes', async () => {
    const { db, handle, stored } = open();
    expect(await codeOf(db.transaction(async (tx) => (handle.exec('commit'), insert(tx, 1))))).toBe('COMMIT_UNKNOWN');
    expect(await codeOf(db.transaction((tx) => insert(tx, 2), { readOnly: true }))).toBe('25006');
    await insert(db, 3);
    expect(stored()).toEqual([3]);
  });

  test("a second process's lock fails the write, which stores nothing", async () => {
    const path = temporaryFile();
    const { db, stored } = open(path);
    const kill = await startWriter(path, 'hold');
    expect([await codeOf(insert(db, 50)), await codeOf(db.transaction((tx) => insert(tx, 51)))]).toEqual([
      '55P03',
      '55P03',
    ]);
    await kill();
    await db.transaction((tx) => insert(tx, 52));
    expect(stored()).toEqual([52]);
  });

  test.each(['delete', 'wal'])(
    'a SIGKILL loses no commit, and leaves no half of one (journal_mode = %s)',
    async (mode) => {
      const path = temporaryFile();
      const { handle, stored } = open(path);
      handle.exec(`pragma journal_mode = ${mode}`);
      for (const delay of [0, 7, 23]) {
        const kill = await startWriter(path, 'write');
        await sleep(delay);
        const committed = Number((await kill()).trim().split('\n').at(-1)) + 1;
        expect([10 * committed, 10 * committed + 10]).toContain(stored().length);
      }
    },
  );
});
