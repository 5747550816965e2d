import pg from 'pg';
import { expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { judge } from './answers.js';
import { Dice } from './dice.js';
import { Statements } from './statements.js';
import { SCHEMA, fillings } from './tables.js';

const COUNT = Number(process.env.NULLABILITY_STATEMENTS || 200);
const VIEWS = 12;
const AS_TEXT = { getTypeParser: () => String };

const database = useDatabase(SCHEMA);

/** `undefined` if the server refuses it. Values stay text, as JSON's null is no NULL. */
async function rowsOf(client: pg.PoolClient, text: string): Promise<unknown[][] | undefined> {
  const isWrite = /\breturning\b/.test(text);
  if (isWrite) await client.query('begin');
  try {
    return (await client.query({ text, rowMode: 'array', types: AS_TEXT as never })).rows;
  } catch (error) {
    if (error instanceof pg.DatabaseError) return undefined;
    throw error;
  } finally {
    if (isWrite) await client.query('rollback');
  }
}

async function withClient<Result>(use: (client: pg.PoolClient) => Promise<Result>): Promise<Result> {
  const client = await database.pool.connect();
  try {
    return await use(client);
  } finally {
    client.release();
  }
}

test('a column that is not nullable never holds a NULL', { timeout: 120_000 + 100 * COUNT }, async () => {
  const dice = new Dice();
  const statements = new Statements(dice);
  const views: string[] = [];
  await withClient(async (client) => {
    for (let made = 0; made < VIEWS; made++)
      await statements.addView(async (text) => (await rowsOf(client, text)) !== undefined && views.push(text) > 0);
  });
  const texts = Array.from({ length: COUNT }, () => statements.statement());
  const cases = (await judge(texts, database.url)).map(({ answers }, index) => ({
    text: texts[index] as string,
    answers,
    nulls: new Set<number>(),
    hasRows: false,
  }));

  await withClient(async (client) => {
    // With no statistics, the planner takes these tables to be large, and would compile each query.
    await client.query("set jit = off; set statement_timeout = '2s'");
    for (const filling of fillings(dice)) {
      await client.query(filling);
      for (const each of cases.filter(({ answers }) => answers.length > 0))
        for (const row of (await rowsOf(client, each.text)) ?? []) {
          each.hasRows = true;
          row.forEach((value, index) => value === null && each.nulls.add(index));
        }
    }
  });

  const tried = cases.filter(({ hasRows }) => hasRows);
  const columns = tried.flatMap(({ text, answers, nulls }) =>
    answers.map((answer, index) => ({
      text,
      number: index + 1,
      isSure: answer === 'cannot',
      isNull: nulls.has(index),
    })),
  );
  const [sure, withNull] = [columns.filter(({ isSure }) => isSure), columns.filter(({ isNull }) => isNull)];
  if (process.env.NULLABILITY_STATEMENTS)
    console.log(
      `${tried.length} statements gave rows, in ${columns.length} columns: ${sure.length} not nullable, ${withNull.length} with a NULL`,
    );
  const wrong = sure.filter(({ isNull }) => isNull).sort((a, b) => a.text.length - b.text.length);
  const reports = wrong.slice(0, 5).map(({ text, number }) => `column ${number} of ${text}`);
  expect(reports, /\bview\d/.test(reports.join()) ? views.join(';\n') : '').toEqual([]);
  // Calling every column nullable would pass too, and so would data with no NULLs.
  expect(tried.length / COUNT).toBeGreaterThan(0.6);
  expect(sure.length / columns.length).toBeGreaterThan(0.3);
  expect(withNull.length / columns.length).toBeGreaterThan(0.25);
});
