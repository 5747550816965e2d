import type { PoolClient } from 'pg';
import { matchers } from 'sqlweave/testing';
import { expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { Generator } from './queries.js';
import type { Generated } from './queries.js';

const COUNT = Number(process.env.GUARD_STATEMENTS || 200);
const SEED = Number(process.env.TEST_SEED || 1);

/** Schemas that differ only in the rows of `t` that are not tenant 7's. Those have an `n` from 10 to 49. */
const WORLDS = {
  alone: '',
  few: ', (1, 8, 0, 10), (2, 8, 1, 11), (3, null, 3, 12)',
  many: ', (1, 8, 2, 20), (3, 8, 3, 21), (4, 8, 7, 22), (5, 8, 1, 23), (1, 9, 0, 24), (2, null, 1, 25)',
};

const database = useDatabase(
  Object.entries(WORLDS)
    .map(
      ([name, rows]) => `
        create schema ${name};
        create table ${name}.t (id int, tenant_id int, k int, n int, unique (tenant_id, id));
        create table ${name}.o (id int, tenant_id int, k int, n int);
        insert into ${name}.t values (1, 7, 0, 1), (2, 7, 1, 2), (3, 7, 1, 3), (4, 7, null, 4) ${rows};
        insert into ${name}.o values (1, 7, 0, 1), (2, 7, 2, 5), (3, 8, 1, 6), (4, 8, 3, 7), (5, null, 1, 8);
        analyze ${name}.t, ${name}.o;`,
    )
    .join(''),
);

const sorted = (rows: readonly unknown[]) => rows.map((row) => JSON.stringify(row)).sort();
const THEIRS = 'select * from t where n between 10 and 49';
const THE_REST = `select 't', * from t where n not between 10 and 49 union all select 'o', * from o`;

/** How the other tenants' rows and the statement affect each other, if they do. */
async function leakOf(client: PoolClient, { text, values, writes, probes }: Generated): Promise<string | undefined> {
  const read = async (text: string, values: unknown[] = []) =>
    sorted((await client.query({ text, values, rowMode: 'array' })).rows).join();
  const outcomes = new Set<string>();
  for (const world of Object.keys(WORLDS)) {
    await client.query(`begin; set local jit = off; set local search_path = ${world}`);
    try {
      const before = writes && (await read(THEIRS));
      const result = await read(text, values);
      if (writes && before !== (await read(THEIRS))) return 'it writes their rows';
      if (!probes) outcomes.add(`${result} ${writes && (await read(THE_REST))}`);
    } finally {
      await client.query('rollback');
    }
  }
  return outcomes.size > 1 ? 'their rows change its result' : undefined;
}

test(
  "when the matcher passes, other tenants' rows neither change the result nor are changed",
  async () => {
    const generator = new Generator(SEED);
    const counts = { passed: 0, passedWrites: 0, failed: 0, leaked: 0 };
    const client = await database.pool.connect();
    try {
      for (let index = 0; index < COUNT; index++) {
        const statement = generator.next();
        const shown = `TEST_SEED=${SEED}, statement ${index}: ${statement.text} -- ${JSON.stringify(statement.values)}`;
        const { pass, message } = matchers.toGuardTable(statement, 't', 'tenant_id', 7);
        const leak = await leakOf(client, statement).catch((cause: unknown) => {
          throw new Error(shown, { cause });
        });
        if (pass) {
          expect(leak, shown).toBeUndefined();
          counts.passed++;
          if (statement.writes) counts.passedWrites++;
        } else if (!message().includes('neither reads')) {
          expect(message(), shown).toMatch(/But this use of it is (?:not|limited to another)/);
          counts.failed++;
          if (leak) counts.leaked++;
        }
      }
    } finally {
      client.release();
    }
    if (process.env.GUARD_STATEMENTS) console.log(counts);
    expect(counts.passed).toBeGreaterThan(COUNT / 5);
    expect(counts.passedWrites).toBeGreaterThan(COUNT / 25);
    expect(counts.leaked).toBeGreaterThan(counts.failed / 4);
  },
  120_000 + 100 * COUNT,
);
