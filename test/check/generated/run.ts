import { buildSync } from 'esbuild';
import pg from 'pg';
import * as core from 'sqlweave';
import * as search from 'sqlweave/search';
import * as typed from 'sqlweave/typed';
import type { Generated } from './generate.js';
import type { Input } from './inputs.js';

/** What came of one input. `code` is that of the server's or the library's refusal. */
export interface Outcome {
  input: Input;
  result: 'passes' | 'fails' | 'sends nothing';
  code?: string;
  detail?: string;
}

const LIBRARY: Record<string, unknown> = { sqlweave: core, 'sqlweave/search': search, 'sqlweave/typed': typed };

/** Transpiles and loads the functions of a project, by name. */
export function loadSubjects(directory: string, functions: readonly Generated[]): Record<string, unknown> {
  const contents = functions.map(({ name }) => `export { subject as ${name} } from './${name}.js';`).join('\n');
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: directory },
    bundle: true,
    format: 'cjs',
    packages: 'external',
    write: false,
    logLevel: 'silent',
  });
  const module = { exports: {} };
  new Function('module', 'require', outputFiles[0]!.text)(module, (name: string) => LIBRARY[name]);
  return module.exports;
}

type Reply = pg.QueryResult | pg.DatabaseError;

/** Runs statements with plain `pg`, each text once. */
export class Server {
  readonly #replies = new Map<string, Reply>();

  constructor(private readonly client: pg.ClientBase) {}

  async reply(query: core.CompiledQuery): Promise<Reply> {
    if (!this.#replies.has(query.text)) this.#replies.set(query.text, await this.#send(query));
    return this.#replies.get(query.text)!;
  }

  async #send(query: core.CompiledQuery): Promise<Reply> {
    await this.client.query('begin');
    try {
      return await this.client.query(query);
    } catch (error) {
      if (error instanceof pg.DatabaseError) return error;
      throw error;
    } finally {
      await this.client.query('rollback');
    }
  }
}

export async function run({ call }: Generated, subject: unknown, input: Input, server: Server): Promise<Outcome> {
  let isRun = false;
  // It gives the fragment back, so that a function that runs its statement is like one that returns it.
  const giveBack = (fragment: unknown) => {
    isRun = true;
    return fragment;
  };
  const runner = { query: giveBack, all: giveBack };
  let query: core.CompiledQuery;
  try {
    const statement = await call(subject, input, runner);
    if (statement === undefined) return { input, result: 'sends nothing' };
    query = core.compile(statement as core.Fragment);
  } catch (error) {
    if (error instanceof core.SqlweaveError) return { input, result: 'fails', code: error.code, detail: error.message };
    if (error instanceof RangeError) return { input, result: 'sends nothing' };
    throw error;
  }
  const reply = await server.reply(query);
  if (reply instanceof pg.DatabaseError) {
    return { input, result: 'fails', code: reply.code, detail: `${reply.message}: ${query.text}` };
  }
  // `db` refuses two columns of one name, and `pg` loses one.
  if (isRun && new Set(reply.fields.map(({ name }) => name)).size < reply.fields.length) {
    return { input, result: 'fails', code: 'DUPLICATE_COLUMN', detail: query.text };
  }
  return { input, result: 'passes', detail: query.text };
}
