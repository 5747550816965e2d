export interface Leg {
  readonly name: string;
  readonly postgres: 15 | 17 | 18;
  readonly node: 20 | 24;
  /** What sets it apart from a plain run of the tests. */
  readonly variant?: 'oldest-pg' | 'pooler' | 'replica' | 'citus';
  /** By default, the whole suite. */
  readonly folders?: readonly string[];
  /** Folders of which no test can apply. */
  readonly without?: readonly string[];
}

const QUERYING_FOLDERS = ['test/db', 'test/search', 'test/entity'];

/** The checker refuses a `pg` before 8.6. */
const CHECKING_FOLDERS = ['test/check', 'test/eslint'];

/** Between them, these pair the oldest and the newest PostgreSQL with each Node. */
export const LEGS: readonly Leg[] = [
  { name: 'pg15-node20', postgres: 15, node: 20 },
  { name: 'pg18-node24', postgres: 18, node: 24 },
  { name: 'oldest-pg', postgres: 15, node: 20, variant: 'oldest-pg', without: CHECKING_FOLDERS },
  { name: 'pooler', postgres: 18, node: 20, variant: 'pooler', folders: QUERYING_FOLDERS },
  { name: 'replica', postgres: 15, node: 24, variant: 'replica', folders: QUERYING_FOLDERS },
  { name: 'citus', postgres: 17, node: 20, variant: 'citus', folders: ['test/entity'] },
];

/** What the runner tells a leg's processes. */
export interface LegContext {
  readonly leg: Leg;
  readonly pgbouncer?: string | undefined;
  readonly standbyUrl?: string | undefined;
}

export function currentLeg(): LegContext {
  if (!process.env.MATRIX_CONTEXT) throw new Error('This runs only under "npm run test:matrix".');
  return JSON.parse(process.env.MATRIX_CONTEXT);
}
