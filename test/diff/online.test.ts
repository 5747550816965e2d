import pg from 'pg';
import { diff } from 'sqlweave/diff';
import { describe, expect, onTestFinished, test } from 'vitest';
import { apply, dumped, hasJudge, hazardsOf, side } from './sides.js';

// No clock is used. Each scan of the table calls gate(), which waits while the test holds a lock. A writer tries then.

const GATE = `create function gate(int) returns int immutable language plpgsql as $$ begin
  if current_setting('application_name') <> 'writer' then perform pg_advisory_lock_shared(1), pg_advisory_unlock_shared(1); end if; return $1; end $$;
  create table o (id int primary key); insert into o values (1);`;
const TABLE = 'create table t (id int not null, o int, n int); insert into t values (1, 1, 1);';

describe.skipIf(!hasJudge)('online', () => {
  /** Whether a write goes through while the plan is in the middle of a scan. */
  async function writesDuringScan(change: string, online: boolean): Promise<boolean> {
    const [live, wanted] = await Promise.all([side(GATE + TABLE), side(GATE + TABLE + change)]);
    const writer = new pg.Client({ connectionString: live.url, application_name: 'writer' }).on('error', () => {});
    await writer.connect();
    onTestFinished(() => writer.end());
    await writer.query(`select pg_advisory_lock(1); set lock_timeout = '200ms'`);

    const applying = apply(live, (await diff(live.client, wanted.client, { online })).steps);
    const waiting = `select from pg_locks where locktype = 'advisory' and not granted and database = (select oid from pg_database where datname = current_database())`;
    await expect.poll(async () => (await writer.query(waiting)).rowCount, { timeout: 30_000 }).toBe(1);
    const wrote = await writer.query('insert into t values (2, 1, 2)').then(
      () => true,
      (error) => error.code !== '55P03' && Promise.reject(error),
    );
    await writer.query('select pg_advisory_unlock(1)');
    await applying;
    expect(await dumped(live)).toEqual(await dumped(wanted));
    return wrote;
  }

  test.each([
    'create index on t (gate(n)); alter table t add added text',
    'create unique index on t (gate(n))',
    'alter table t add check (gate(n) > 0), add added text',
    'create materialized view m as select gate(n) from t; alter table t add added text',
  ])('a writer goes on during %s', async (change) => {
    expect(await writesDuringScan(change, true)).toBe(true);
    expect(await writesDuringScan(change, false)).toBe(false);
  });

  // These scans call no function, so the server is asked what it read while it held a lock that blocks writes.
  test.each([
    'alter table t alter n set not null',
    'alter table t add primary key (n)',
    'alter table t add unique (n) deferrable',
    'alter table t add foreign key (o) references o',
    'alter table t add unique (n), add foreign key (id) references t (n)',
  ])('no transaction both blocks writes and scans for %s', async (change) => {
    const blocksAndScans = async (online: boolean) => {
      const [live, wanted] = await Promise.all([side(GATE + TABLE), side(GATE + TABLE + change)]);
      const { steps } = await diff(live.client, wanted.client, { online });
      const scans = async () => Number((await live.values(`select pg_stat_get_xact_numscans('t'::regclass)`))[0]);
      let found = false;
      for (const { sql, transaction } of steps) {
        if (transaction === null) {
          await live.client.query(sql);
          continue;
        }
        await live.client.query('begin');
        const before = await scans();
        await live.client.query(sql);
        found ||= (await scans()) > before;
        await live.client.query('commit');
      }
      expect(hazardsOf(steps).includes('scan')).toBe(found);
      return found;
    };
    expect([await blocksAndScans(true), await blocksAndScans(false)]).toEqual([false, true]);
  });

  test('a key or an index that is replaced serves until its successor does', async () => {
    const schema = (columns: string) =>
      `create table t (a int not null, b int not null, primary key (${columns})); create unique index i on t (${columns});`;
    const [live, wanted] = await Promise.all([side(schema('a')), side(schema('a, b'))]);
    const { steps } = await diff(live.client, wanted.client, { online: true });
    for (const [index, step] of steps.entries()) {
      await live.client.query(step.sql);
      if (step.transaction !== null && steps[index + 1]?.transaction === step.transaction) continue;
      const [count] = await live.values(`select count(*)::int from pg_index where indrelid = 't'::regclass`);
      expect([
        count,
        await live.values(`select contype from pg_constraint where conrelid = 't'::regclass and contype = 'p'`),
      ]).toEqual([expect.toSatisfy((n) => n >= 2), ['p']]);
    }
    expect(await dumped(live)).toEqual(await dumped(wanted));
  });
});
