import type pg from 'pg';
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { expect, onTestFinished, vi } from 'vitest';
import { isRealServer, useDatabase } from '../support/database.js';
import { DRIVERS, loadDriver } from './drivers.js';

export const pools = DRIVERS.map((driver) => ({ driver, kind: 'Pool' as const }));
export const clients = DRIVERS.map((driver) => ({ driver, kind: 'Client' as const }));
export const poolsAndClients = [...pools, ...clients];

interface Target extends pg.PoolConfig {
  readonly driver: string;
  readonly kind: 'Pool' | 'Client';
}

const APPLICATION = 'under test';

/** Blocks while the rig's gate is closed, which holds a query in flight for as long as a test needs. */
export const atGate = sql`pg_advisory_xact_lock_shared(1)`;
export const insert = (id: number) => sql`insert into entries values (${id})`;
export const insertAtGate = (id: number) => sql`insert into entries select ${id}::int from ${atGate}`;
export const backendPid = sql`select pg_backend_pid()`;

/** The server's last word or the closed socket, whichever `pg` reports first. */
export const lostConnection = { code: expect.stringMatching(/^(57P01|CONNECTION_FAILED)$/) };

/** Retries `check` until it passes. The limit only catches hangs. */
export const eventually = <Result>(check: () => Result | Promise<Result>) =>
  vi.waitFor(check, { interval: 5, timeout: 10_000 });

/** Handles a rejection at once, so that a test can cause the fault first and look at the error later. */
export const errorOf = (work: Promise<unknown>): Promise<unknown> =>
  work.then(
    () => 'resolved',
    (error: unknown) => error,
  );

export async function collect<Row>(rows: AsyncIterable<Row>): Promise<Row[]> {
  const collected: Row[] = [];
  for await (const row of rows) collected.push(row);
  return collected;
}

/** Gives a test file a database with the table `entries`, and the means to watch and disturb its connections. */
export function useRig(setupSql = '') {
  const server = useDatabase(`create table entries (id int primary key); ${setupSql}`);

  async function column(text: string, values: unknown[] = []): Promise<unknown[]> {
    return (await server.pool.query({ text, values, rowMode: 'array' })).rows.map(([value]) => value);
  }

  const backends = (condition: string) =>
    column(
      `select pid from pg_stat_activity where datname = current_database() and application_name = $1 and ${condition}`,
      [APPLICATION],
    );

  async function openPool(driver: typeof pg, config: pg.PoolConfig) {
    const pool = new driver.Pool({ max: 1, ...config });
    // After a killed backend's own error PgBouncer sends this one, which pg passes to the pool. No other may get there.
    pool.on('error', (error) => expect(error).toMatchObject({ code: '08P01' }));
    onTestFinished(async () => {
      await eventually(() => expect([pool.totalCount - pool.idleCount, pool.waitingCount]).toEqual([0, 0]));
      if (isRealServer) await eventually(async () => expect(await backends(`state <> 'idle'`)).toEqual([]));
      expect(await database(pool).value(sql`select 1`)).toBe(1);
      await pool.end();
    });
    return pool;
  }

  async function openClient(driver: typeof pg, config: pg.ClientConfig) {
    const client = new driver.Client(config);
    // A lone client's owner has to listen, as it can die while nothing is using it.
    client.on('error', () => {});
    await client.connect();
    onTestFinished(async () => {
      if (isRealServer) await eventually(async () => expect(await backends(`state <> 'idle'`)).toEqual([]));
      // The oldest pg never resolves end() on a client that is already dead.
      void client.end();
    });
    return client;
  }

  return {
    server,
    column,
    /** The committed ids of `entries`, as another connection sees them. */
    ids: () => column('select id from entries order by id'),

    /**
     * Empties `entries` and connects; a pool has one connection unless `max` says otherwise.
     * The test then fails unless it leaves every connection returned, idle and outside a transaction.
     */
    async open({ driver, kind, ...options }: Target) {
      await server.pool.query('delete from entries');
      const config = { connectionString: server.url, application_name: APPLICATION, ...options };
      const source = await (kind === 'Pool' ? openPool : openClient)(loadDriver(driver), config);
      return { source, db: database(source) };
    },

    async closeGate() {
      const holder = await server.pool.connect();
      // A transaction's lock, since a pooler keeps no session's.
      await holder.query('begin; select pg_advisory_xact_lock(1)');
      const open = () => holder.query('rollback');
      onTestFinished(() => open().then(() => holder.release()));
      return {
        open,
        /** Resolves to the backend that is waiting, once there is one. */
        reached: () =>
          eventually(async () => {
            const [pid] = await backends(`wait_event = 'advisory'`);
            expect(pid).toBeDefined();
            return pid;
          }),
      };
    },

    async kill(pid: unknown) {
      await column('select pg_terminate_backend($1)', [pid]);
      await eventually(async () => expect(await backends(`pid = ${Number(pid)}`)).toEqual([]));
    },
  };
}

/** With this in the set-up, a transaction that inserts a negative id waits at the gate during its `COMMIT`. */
export const gatedCommitSql = `
  create function wait_at_gate() returns trigger language plpgsql as 'begin perform ${atGate.text}; return null; end';
  create constraint trigger gated_commit after insert on entries initially deferred
    for each row when (new.id < 0) execute function wait_at_gate();`;
