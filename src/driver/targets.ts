import { kindOf, refusal } from '../core/internal.js';
import { SQLITE_DATABASE } from '../running/internal.js';
import type { Client } from './pg.js';

/** A `pg.Pool`, a connected `pg.Client`, or a client checked out of a pool. */
export type Queryable = {
  query(...args: never[]): unknown;
  /** A `database()` has `query` too, but no connection to lend. */
  readonly maybeOne?: never;
};

/** The brand of a `database()` and of a `tx`, in every installed copy of the package. */
export const DATABASE = Symbol.for('sqlweave.database');

/**
 * What a caller can give us to run queries on. On a `pool`, two queries may land on different connections; a `client`
 * is one connection. A `stand-in` has only `query`, as a recorder or a wrapper does, so it may be either.
 */
export type TargetKind = 'database' | 'pool' | 'client' | 'stand-in';

/** The one place that tells these apart. `undefined` for what is none of them. */
export function targetKind(target: unknown): TargetKind | undefined {
  const members = Object(target) as Record<PropertyKey, unknown>;
  const has = (method: string): boolean => typeof members[method] === 'function';
  if (DATABASE in members) return 'database';
  if ('totalCount' in members && (has('query') || has('connect'))) return 'pool';
  // `Database` is a public interface, so a user's wrapper or test double of one has no brand.
  const actsAsDatabase = has('maybeOne') && (has('all') || !has('query')) && !('connection' in members);
  if (actsAsDatabase) return 'database';
  if (has('query') && has('on')) return 'client';
  return has('query') ? 'stand-in' : undefined;
}

/** What `borrow` can take a connection from. */
export const LENDERS: readonly TargetKind[] = ['pool', 'client', 'stand-in'];

/** Gives the target's kind, if it is one of those that the caller can work with. */
export function requireTarget(target: unknown, accepted: readonly TargetKind[], place: string): TargetKind {
  const kind = targetKind(target);
  if (isPglite(target)) throw refusal('INVALID_VALUE', place, PGLITE);
  if (SQLITE_DATABASE in Object(target))
    throw refusal(
      'UNSUPPORTED',
      place,
      'it needs PostgreSQL, and got a database of sqlweave/sqlite. There, run fragments and typed statements.',
    );
  if (kind !== undefined && accepted.includes(kind)) return kind;
  throw refusal('INVALID_VALUE', place, problemWith(target, kind, accepted));
}

const PGLITE =
  "got a PGlite, whose query() is not pg's. Serve it with @electric-sql/pglite-socket, and pass a pg.Pool on that.";

function isPglite(target: unknown): boolean {
  return 'waitReady' in Object(target) && 'exec' in Object(target);
}

/** Refuses a client that we could not use safely. For a pool, that shows only in the clients that it lends. */
export function refuseUnsupported(client: object, { decodes }: { readonly decodes: boolean }): void {
  if ('native' in client) {
    throw refusal(
      'INVALID_VALUE',
      'pg.native',
      "it hides the connection's state, so a failed write could pass unseen. Use pg's own Pool or Client.",
    );
  }
  if (decodes && (client as Client).binary)
    throw refusal(
      'INVALID_VALUE',
      "pg's `binary: true`",
      'only results that come as text can be decoded. Use a pool without that option.',
    );
}

function problemWith(target: unknown, kind: TargetKind | undefined, accepted: readonly TargetKind[]): string {
  if (!accepted.includes('pool')) return `got ${kindOf(target)}, and needs a database. Pass database(pool), or a tx.`;
  if (kind === 'database') return 'got a database() or a tx. Pass the pool that it runs on.';
  return `got ${kindOf(target)}, and needs a connection. Pass a pg.Pool or a connected client.`;
}

/** An option of a `Database`'s calls that only this package passes: `camelCase` does not apply. */
export const KEEPS_KEYS = Symbol.for('sqlweave.keepsKeys');
