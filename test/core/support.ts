import { compile, isFragment, sql, SqlweaveError, where, type Fragment } from 'sqlweave';
import type { Pool } from 'pg';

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

/** The text of what is built, or the code and words of its refusal. */
export function outcomeOf(build: () => unknown): string {
  const refusal = refusalOf(build);
  return refusal ? `${refusal.code} ${refusal.message}` : (build() as Fragment).text;
}
