// Sends the tests' reads to the standby. It works inside `pg`, so that the tests and the library run unchanged.
import type pg from 'pg';
import { Session } from '../../src/driver/session.js';
import { DRIVERS, loadDriver } from '../db/drivers.js';

type Query = (this: pg.Client, query: string | pg.QueryConfig, ...rest: unknown[]) => unknown;

const READ = /^[\s(]*(select|with|explain)\b/i;
const WRITE = /\b(insert|update|delete|merge)\b/i;
/** How tests watch and disturb the primary's sessions. A standby's sequences also run ahead of the primary's. */
const ABOUT_THE_PRIMARY =
  /\b(pg_(stat_activity|backend_pid|(terminate|cancel)_backend|advisory\w+|sleep|cursors|prepared_statements)|last_value)\b/;

/** A named statement stays too, as the library closes it on the connection that it holds. */
function isForStandby(query: string | pg.QueryConfig): boolean {
  const { text, name } = typeof query === 'string' ? { text: query, name: undefined } : query;
  return name === undefined && READ.test(text) && !WRITE.test(text) && !ABOUT_THE_PRIMARY.test(text);
}

/** From now on, a read outside a transaction runs on the standby. Nothing falls back: what it refuses fails its test. */
export function routeReads(primaryUrl: string, standbyUrl: string): { readonly reads: number } {
  const served = { reads: 0 };
  const primaryPort = Number(new URL(primaryUrl).port);

  for (const { Client } of DRIVERS.map(loadDriver)) {
    const send = Client.prototype.query as Query;
    const sessions = new WeakMap<pg.Client, { isIdle: boolean; twin?: pg.Client }>();

    function sessionOf(client: pg.Client) {
      if (sessions.has(client)) return sessions.get(client)!;
      const session = { isIdle: true };
      client.connection.prependListener('readyForQuery', ({ status }) => (session.isIdle = status === 'I'));
      sessions.set(client, session);
      return sessions.get(client)!;
    }

    function connectTwin(client: pg.Client): pg.Client {
      const twin = new Client(new URL(client.database!, standbyUrl).href);
      // The library keeps an old `pg` from sending a second Sync, but only on the clients that it is given.
      Session.of(twin as never);
      // Dropping a test's database ends its sessions on the standby.
      twin.on('error', () => {});
      client.once('end', () => void twin.end());
      twin.connection.on('commandComplete', () => served.reads++);
      void twin.connect();
      return twin;
    }

    const route: Query = function (query, ...rest) {
      if (this.port !== primaryPort) return send.call(this, query, ...rest);
      const session = sessionOf(this);
      if (session.isIdle && isForStandby(query)) return send.call((session.twin ??= connectTwin(this)), query, ...rest);
      session.isIdle = false;
      return send.call(this, query, ...rest);
    };
    Object.assign(Client.prototype, { query: route });
  }
  return served;
}
