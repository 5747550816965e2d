import type { Extension, Namespace, Unmanaged } from '../../catalog/internal.js';
import { literal } from '../text.js';
import type { Kind } from './kind.js';

export const schema: Kind<Namespace> = {
  create: ({ sql }) => [{ sql: `CREATE SCHEMA ${sql}` }],
  drop: ({ sql }) => [{ sql: `DROP SCHEMA ${sql}` }],
  target: ({ sql }) => `SCHEMA ${sql}`,
  granted: ({ sql }) => ['SCHEMA', `SCHEMA ${sql}`],
};

export const extension: Kind<Extension> = {
  // An administrator often installs it first, since few roles may.
  create: ({ sql, home }) => [{ sql: `CREATE EXTENSION IF NOT EXISTS ${sql} WITH SCHEMA ${home}` }],
  drop: ({ sql }) => [{ sql: `DROP EXTENSION ${sql}` }],
  alter: (from, { sql, home }) => (from.home === home ? [] : [{ sql: `ALTER EXTENSION ${sql} SET SCHEMA ${home}` }]),
  target: ({ sql }) => `EXTENSION ${sql}`,
};

/** It is touched only to be put back, when what it stands on is made again. */
export const unmanaged: Kind<Unmanaged> = {
  create({ definition, drop, comment }) {
    if (drop === null) return [];
    const commented = comment === undefined ? [] : [`${drop.replace('DROP', 'COMMENT ON')} IS ${literal(comment)}`];
    return [definition, ...commented].map((sql) => ({ sql }));
  },
  drop: ({ drop }) => (drop === null ? [] : [{ sql: drop }]),
  canAlter: () => true,
};
