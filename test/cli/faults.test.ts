import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { isRealServer } from '../support/database.js';
import { GATE, useMigrationRig } from './rig.js';

const TABLES = ['a', 'b', 'c', 'd', 'e', 'f'];
const NAMES = TABLES.map((table, index) => `${index + 1}_${table}.sql`);

// A file fails if it runs twice, and shows if it ran in part. The last waits at the gate, so no run outruns its fault.
const FILES = Object.fromEntries(
  TABLES.map((table, index) => [
    NAMES[index],
    `create table ${table} (step int);
     insert into ${table} values (1);
     ${table === TABLES.at(-1) ? GATE : 'select pg_sleep(0.003);'}
     insert into ${table} values (2);`,
  ]),
);

const POINTS = fc.sample(fc.noBias(fc.record({ file: fc.constantFrom(...NAMES.slice(0, -1)), delay: fc.nat(12) })), 4);

describe.skipIf(!isRealServer)('faults', () => {
  const { column, project, tables, history, hold, terminateBackends, untilBlocked, untilDisconnected } =
    useMigrationRig();
  type Runner = ReturnType<ReturnType<typeof project>['start']>;

  /** Checks that the schema holds the files in the history, each whole, and no other. Gives those files. */
  async function agreedFiles(): Promise<string[]> {
    const recorded = await history();
    expect(recorded).toEqual(NAMES.slice(0, recorded.length));
    const present = await tables();
    expect(present).toEqual(TABLES.slice(0, recorded.length));
    for (const table of present) expect(await column(`select step from ${table} order by 1`)).toEqual([1, 2]);
    return recorded;
  }

  describe.each([
    {
      victim: 'the runner',
      async kill({ child, outcome }: Runner) {
        child.kill('SIGKILL');
        expect((await outcome).status).toBeNull();
      },
    },
    {
      victim: 'its backend',
      async kill({ outcome }: Runner) {
        expect(await terminateBackends()).toEqual([true]);
        const { status, stderr } = await outcome;
        expect(status).toBe(1);
        expect(stderr).toMatch(/^sqlweave: \d_\w+\.sql/);
        expect(stderr).not.toMatch(/^\s+at /m);
      },
    },
  ])('killing $victim', ({ kill }) => {
    /** Kills an `up` once `reach` resolves, while `lock` keeps it from finishing. */
    async function interrupt(start: () => Runner, lock: string, reach: (runner: Runner) => Promise<unknown>) {
      const release = await hold(lock);
      const runner = start();
      await reach(runner);
      await kill(runner);
      await release();
      await untilDisconnected();
    }

    test.each(POINTS)('$delay ms into $file keeps history and schema in step', async ({ file, delay }) => {
      const { start, run } = project(FILES);
      await interrupt(
        () => start('migrate', 'up'),
        GATE,
        ({ printed }) => printed(`Applying ${file}`).then(() => sleep(delay)),
      );
      const { length } = await agreedFiles();
      expect(length).toBeGreaterThanOrEqual(NAMES.indexOf(file));
      expect(length).toBeLessThan(NAMES.length);

      expect(await run('migrate', 'up')).toMatchObject({ status: 0, stderr: '' });
      expect(await agreedFiles()).toEqual(NAMES);
    });

    test('between a file and its history row leaves neither', async () => {
      const { start, run, write } = project({ '1_a.sql': FILES['1_a.sql'] });
      await run('migrate', 'up');
      write('migrations/2_b.sql', FILES['2_b.sql']);
      await interrupt(() => start('migrate', 'up'), 'lock table sqlweave_migrations in share mode', untilBlocked);
      expect(await agreedFiles()).toEqual(NAMES.slice(0, 1));

      expect(await run('migrate', 'up')).toMatchObject({ status: 0 });
      expect(await agreedFiles()).toEqual(NAMES.slice(0, 2));
    });

    test('outside a transaction shows in status, and needs --retry', async () => {
      const { start, run } = project({
        '1_loose.sql': `-- no-transaction\ncreate table if not exists a ();\n${GATE}\ncreate table b ();`,
      });
      await interrupt(() => start('migrate', 'up'), GATE, untilBlocked);
      expect((await run('migrate', 'status')).stdout).toMatch(/1_loose\.sql +unfinished/);
      expect(await run('migrate', 'up')).toMatchObject({ status: 1, stderr: expect.stringContaining('--retry') });
      expect([await tables(), await history()]).toEqual([['a'], []]);

      expect(await run('migrate', 'up', '--retry')).toMatchObject({ status: 0 });
      expect([await tables(), await history()]).toEqual([['a', 'b'], ['1_loose.sql']]);
    });
  });

  test('a module that loses its connection and never finishes is no success', async () => {
    const { run } = project({
      '1_a.mjs': `export const up = (tx) => tx.query('select pg_terminate_backend(pg_backend_pid())').catch(() => new Promise(() => {}));`,
    });
    expect(await run('migrate', 'up')).toMatchObject({ status: 1, stderr: expect.stringContaining('stopped before') });
  });

  test('five runners at once on an empty database apply each file once', async () => {
    const open = await hold(GATE);
    const { start } = project(FILES);
    const runners = Array.from({ length: 5 }, () => start('migrate', 'up'));
    await Promise.all(runners.map(({ printed }) => Promise.any([printed('Waiting'), printed('Applying')])));
    await open();

    const outcomes = await Promise.all(runners.map(({ outcome }) => outcome));
    for (const outcome of outcomes) expect(outcome).toMatchObject({ status: 0, stderr: '' });
    expect(outcomes.flatMap(({ stdout }) => stdout.match(/(?<=^Applying ).+/gm) ?? [])).toEqual(NAMES);
    expect(await agreedFiles()).toEqual(NAMES);
  });
});
