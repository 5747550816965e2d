// `sqlweave/scratch` gives a pool of `pg`'s, so unlike the other entries it needs `pg`'s types.
import type { ESLint } from 'eslint';
import type { Pool } from 'pg';
import { check, type CheckReport } from 'sqlweave/check';
import { database } from 'sqlweave/db';
import sqlweave from 'sqlweave/eslint';
import { scratchDatabase } from 'sqlweave/scratch';

export const open = scratchDatabase;
export const config = [{ plugins: { sqlweave } }];
export const plugin: ESLint.Plugin = sqlweave;

export async function use(server: string | undefined) {
  await using scratch = await scratchDatabase({ schema: 'migrations', server });
  database(scratch.pool satisfies Pool);
  // @ts-expect-error It needs a schema.
  await scratchDatabase({ server });
  const report: CheckReport = await check({ against: scratch.url, paths: ['src'] });
  return report.problems;
}
