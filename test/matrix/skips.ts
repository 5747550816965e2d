import type { Leg } from './legs.js';

interface Skip {
  readonly variant: NonNullable<Leg['variant']>;
  readonly reason: string;
  /** Matched against `file > suite > test`. */
  readonly tests: readonly RegExp[];
}

/** The tests that can't apply to a leg. Any other skip fails the leg, and so does a reason that no test has. */
export const SKIPS: readonly Skip[] = [
  {
    variant: 'oldest-pg',
    reason: 'they expect of `pg` what only later versions have: pipeline mode, and a column named __proto__',
    tests: [
      /in pipeline mode, round trips do not grow/,
      /> on pg > a column named __proto__/,
      /> on pg > the fast path gives what/,
    ],
  },
  {
    variant: 'oldest-pg',
    reason: 'they give `stream` a function, which only later versions of `pg` take',
    tests: [
      /cancel-route\.test\.ts > .* whose stream is 'a maker of/,
      /pools\.test\.ts > .* a pool's stream/,
      /copy-from\.test\.ts > .* > (works on a socket that|a source that never waits)/,
    ],
  },
  {
    variant: 'oldest-pg',
    reason: "this `pg` can't start TLS directly, nor read a description of parameters",
    tests: [/cancel\.test\.ts > a cancel > starts TLS directly/, /driver\/describe\.test\.ts > /],
  },
  {
    variant: 'oldest-pg',
    reason: 'they run the checker, which refuses this `pg`',
    tests: [
      /cli\/check\.test\.ts > /,
      /\bsqlweave check (finds|passes|--strict)/,
      /tools\.test\.ts > .* > (check says|so does the ESLint)/,
    ],
  },
  {
    variant: 'oldest-pg',
    reason: 'they query without `db`, and so meet the faults of this `pg` that `db` works round',
    tests: [
      /fn\/oracle\/oracle\.test\.ts > .* gives the right answer/,
      /values\/paths\.test\.ts > .* field\.of\(\), as a filter/,
    ],
  },
  {
    variant: 'oldest-pg',
    reason: 'the command refuses `options` in an address, which this `pg` would drop',
    tests: [/address\.test\.ts > .* with options=/],
  },
  {
    variant: 'oldest-pg',
    reason: 'tracers know `pg` by the name of its folder, which here is pg-oldest',
    tests: [/tracers\.test\.ts > /],
  },
  {
    variant: 'oldest-pg',
    reason: "this `pg` can't let a process end while a pool has an idle connection",
    tests: [/scratch\/pglite\.test\.ts > a process that forgets close/],
  },
  {
    variant: 'pooler',
    reason: 'they inspect the statements prepared on one session, which a pooler does not keep',
    tests: [
      /prepared\.test\.ts > .* > (are opt-in|survive|that are stale|work after a first run|are at most 100)/,
      /prepared\.test\.ts > a pipeline of more statements than are kept/,
    ],
  },
  {
    variant: 'pooler',
    reason: "outside a transaction, a lone client's cursor belongs to a session",
    tests: [
      /a stream on a 'Client' .* > (gives every row|that is left early|frees its connection|stops at an abort)/,
      /a stream on a 'Client' .* > when its backend is killed between batches/,
      /the consumer of a stream on a Client/,
      /call-traffic\.test\.ts > .* > streams through a cursor on a Client/,
      /ambient\.test\.ts > on 'a lone client' > work that outlives a transaction which 'committed' > never lands/,
      /copy-out\.test\.ts > .* and on a lone client/,
    ],
  },
  {
    variant: 'pooler',
    reason: 'they know a connection by its backend, and behind a pooler an idle one has none',
    tests: [
      /faults\.test\.ts > .*(keeps its connection after an SQL error|a dead Client)/,
      /copy-out\.test\.ts > .* frees the connection however it ends/,
    ],
  },
  {
    variant: 'pooler',
    reason: "they hold a session's advisory lock, which the pooler wipes",
    tests: [/running\.test\.ts > a database > gets the page, the total and the facets at once/],
  },
  {
    variant: 'replica',
    reason: 'they need the fast path, which the routing of reads turns off',
    tests: [/results\.test\.ts > on pg-oldest > a column named __proto__/],
  },
  {
    variant: 'replica',
    reason: "a cancel ends a commit's wait for the standby, so the next read may miss the write",
    tests: [/cancelling\.test\.ts > .* whenever an abort comes, a write has landed/],
  },
];
