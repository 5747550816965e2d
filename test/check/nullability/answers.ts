import { checkFiles } from '../project.js';

export type Answer = 'can' | 'cannot' | 'unknown';

export interface Judged {
  /** For each column of the result. */
  readonly answers: readonly Answer[];
  /** Why the server refuses it. */
  readonly refusal: string | undefined;
}

const HEAD = ["import { sql } from 'sqlweave';", 'declare const pool: { query(statement: unknown): void };'];

/**
 * What the checker says of NULL in each statement's columns. The report only tells whether one can't be NULL, so a
 * column named `x` is also claimed to be anything but `null`, which only "can" refutes.
 */
export async function judge(texts: readonly string[], url: string): Promise<Judged[]> {
  const calls = texts.map((text) => `pool.query(sql<{ x?: {} }>\`${text.replaceAll(/\s+/g, ' ')}\`);`);
  const { statements, problems, unchecked } = await checkFiles({ 'main.ts': [...HEAD, ...calls].join('\n') }, url);
  if (statements.length !== texts.length || unchecked.length > 0)
    throw new Error(`Not every statement was checked: ${JSON.stringify(unchecked)}`);
  return statements.map(({ line, columns }) => {
    const own = problems.filter(({ statement }) => statement.line === line);
    const isRefuted = own.some(({ code }) => code === 'ROW_TYPE');
    return {
      answers: columns.map(({ name, nullable }) =>
        name === 'x' && isRefuted ? 'can' : nullable ? 'unknown' : 'cannot',
      ),
      refusal: own.find(({ code }) => code !== 'ROW_TYPE')?.message,
    };
  });
}
