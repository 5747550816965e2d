import { scratchDatabase, type ScratchDatabase } from 'sqlweave/scratch';
import { expect, onTestFinished } from 'vitest';

/** A scratch database that is closed after the test. */
export async function open(schema: string, server?: string): Promise<ScratchDatabase> {
  const scratch = await scratchDatabase({ schema, server });
  onTestFinished(scratch.close);
  return scratch;
}

/** The first column of each row. */
export async function valuesOf({ pool }: ScratchDatabase, text: string): Promise<unknown[]> {
  return (await pool.query({ text, rowMode: 'array' })).rows.map(([first]) => first);
}

export function tablesOf(scratch: ScratchDatabase): Promise<unknown[]> {
  return valuesOf(
    scratch,
    `select oid::regclass::text collate "C" from pg_class where relkind in ('r', 'v')
       and relnamespace::regnamespace::text not in ('pg_catalog', 'information_schema') order by 1`,
  );
}

export function refusal(code: string, words: RegExp) {
  return { code, message: expect.stringMatching(words) };
}
