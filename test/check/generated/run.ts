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

/** Gives the fragment back, so that a function that runs its statement is like one that returns it. */
const RUNNER = { query: (fragment: unknown) => fragment, all: (fragment: unknown) => fragment };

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

/** Runs statements with plain `pg`, each text once. */
export class Server {
  readonly #refusals = new Map<string, pg.DatabaseError | undefined>();

  constructor(private readonly client: pg.ClientBase) {}

  async refusal(query: core.CompiledQuery): Promise<pg.DatabaseError | undefined> {
    if (!this.#refusals.has(query.text)) this.#refusals.set(query.text, await this.#send(query));
    return this.#refusals.get(query.text);
  }

  async #send(query: core.CompiledQuery): Promise<pg.DatabaseError | undefined> {
    await this.client.query('begin');
    try {
      await this.client.query(query);
      return undefined;
    } catch (error) {
      if (error instanceof pg.DatabaseError) return error;
      throw error;
    } finally {
      await this.client.query('rollback');
    }
  }
}

export async function run({ call }: Generated, subject: unknown, input: Input, server: Server): Promise<Outcome> {
  let query: core.CompiledQuery;
  try {
    const statement = await call(subject, input, RUNNER);
    if (statement === undefined) return { input, result: 'sends nothing' };
    query = core.compile(statement as core.Fragment);
  } catch (error) {
    if (error instanceof core.SqlweaveError) return { input, result: 'fails', code: error.code, detail: error.message };
    if (error instanceof RangeError) return { input, result: 'sends nothing' };
    throw error;
  }
  const refusal = await server.refusal(query);
  if (!refusal) return { input, result: 'passes', detail: query.text };
  return { input, result: 'fails', code: refusal.code, detail: `${refusal.message}: ${query.text}` };
}
