import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Leg } from './legs.js';

export interface Programs {
  readonly postgresFolder: string;
  readonly node: string;
  readonly pgbouncer: string | undefined;
}

const isFile = (path: string) => existsSync(path) && statSync(path).isFile();

/** Finds each leg's programs before any leg starts. The error names every variable that is unset or wrong. */
export function findPrograms(legs: readonly Leg[]): Programs[] {
  const problems = new Set<string>();

  function pathIn(variable: string, meaning: string, contents = ['']): string {
    const path = process.env[variable] ?? '';
    const missing = contents.map((name) => join(path, name)).find((file) => !isFile(file));
    if (!path) problems.add(`${variable} is not set. Set it to ${meaning}.`);
    else if (missing) problems.add(`${variable} must be ${meaning}, but ${missing} is not a file.`);
    return resolve(path);
  }

  const programs = legs.map(({ postgres, node, variant }) => ({
    postgresFolder: pathIn(
      variant === 'citus' ? 'MATRIX_CITUS_BINDIR' : `MATRIX_PG${postgres}_BINDIR`,
      `the folder of PostgreSQL ${postgres}'s programs${variant === 'citus' ? ', with Citus installed' : ''}`,
      ['initdb', 'pg_ctl', 'postgres', ...(variant === 'replica' ? ['pg_basebackup'] : [])],
    ),
    node: pathIn(`MATRIX_NODE${node}`, `the path of Node ${node}`),
    pgbouncer: variant === 'pooler' ? pathIn('MATRIX_PGBOUNCER', 'the path of PgBouncer') : undefined,
  }));
  if (problems.size > 0) throw new Error([...problems].join('\n'));
  return programs;
}
