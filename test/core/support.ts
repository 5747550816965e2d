import { compile, isFragment, sql, SqlweaveError, where, type Fragment } from 'sqlweave';
import type { Pool } from 'pg';
import { expect, test } from 'vitest';

export const SAMPLE_TABLE = `
  create table t (id integer primary key, c text);
  insert into t values (1, 'a'), (2, 'b'), (3, null);`;

/** Lets a test pass what the types forbid, as a JavaScript caller can. */
export const untyped = (value: unknown) => value as never;

/** The error thrown while building or compiling, or `undefined` if the input is accepted. */
export function refusalOf(build: () => unknown): SqlweaveError | undefined {
  try {
    const built = build();
    if (isFragment(built)) compile(built);
    return undefined;
  } catch (error) {
    if (error instanceof SqlweaveError) return error;
    throw error;
  }
}

export const codeOf = (build: () => unknown) => refusalOf(build)?.code;

/** What a message must hold: its place, a key word of its cause, the name in its remedy. Never a whole sentence. */
export type Words = (string | RegExp)[];

export function expectWords(message: string | undefined, words: Words): void {
  for (const word of words) expect(message).toMatch(word);
}

export function expectRefusal(build: () => unknown, code: string, ...words: Words): void {
  const refusal = refusalOf(build);
  expect(refusal?.code).toBe(code);
  expectWords(refusal?.message, words);
}

/** A test for each row, named "refuses …". */
export function testRefusals(code: string, rows: [what: string, build: () => unknown, ...words: Words][]): void {
  for (const [what, build, ...words] of rows) test(`refuses ${what}`, () => expectRefusal(build, code, ...words));
}

/** A test for each row, of the text that it builds. */
export function testTexts(rows: [behaviour: string, build: () => Fragment, text: string][]): void {
  for (const [behaviour, build, text] of rows) test(behaviour, () => expect(build().text).toBe(text));
}

export async function idsWhere(pool: Pool, condition: Fragment, table = 't'): Promise<number[]> {
  const { rows } = await pool.query<{ id: number }>(
    sql`select id from ${sql.id(table)} ${where(condition)} order by id`,
  );
  return rows.map((row) => row.id);
}

export async function rowsOf(pool: Pool, query: Fragment): Promise<unknown[][]> {
  const { rows } = await pool.query({ ...compile(query), rowMode: 'array' });
  return rows;
}

export async function scalarOf(pool: Pool, query: Fragment): Promise<unknown> {
  const rows = await rowsOf(pool, query);
  return rows[0]?.[0];
}

/** Calls the tag on source text that a test file can't hold, such as a bare carriage return. */
export function template(parts: string[], ...values: unknown[]): Fragment {
  return sql(Object.freeze(Object.assign([...parts], { raw: Object.freeze([...parts]) })), ...values.map(untyped));
}
