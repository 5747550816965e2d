import { controlOf, refusal, splitStatements } from '../core/internal.js';
import type { Statement } from '../core/internal.js';
import { IN_FAILED_TRANSACTION, Queue, isServerError } from '../driver/internal.js';
import { readQuery } from './query.js';
import type { Connection } from './session.js';

const PLACE = 'withRollback()';

/** Checks deferred constraints as a commit would; rolling back makes them deferred again. */
const CHECK_DEFERRED = 'SAVEPOINT sqlweave_check; SET CONSTRAINTS ALL IMMEDIATE; ROLLBACK TO sqlweave_check';

/** Makes a connection that is inside the test's transaction act as a fresh one, by turning transactions into savepoints. */
export class Sandbox {
  /** The client whose transaction is open. */
  private owner: object | undefined;
  /** The names of the savepoints that the caller made outside a transaction of its own. */
  private readonly savepoints: string[] = [];
  private isClosed = false;
  private readonly queue = new Queue();

  constructor(private readonly connection: Connection) {}

  get inTransaction(): boolean {
    return this.owner !== undefined || this.savepoints.length > 0;
  }

  async query(client: object, config: unknown, values: unknown): Promise<unknown> {
    const statements = this.read(config);
    return this.queue.run(async () => {
      if (!statements.some(controlOf)) return this.runPlain(config, values);
      if (statements.length === 1) return this.runOne(client, statements[0] as Statement);
      return this.runScript(client, statements);
    });
  }

  /** A cursor or a stream drives the connection itself, so it can only be checked and passed on. */
  submit(submittable: unknown, callback: unknown): unknown {
    const { text, cursor } = submittable as { text?: unknown; cursor?: { text?: unknown } };
    if (this.read(text ?? cursor?.text ?? '').some(controlOf)) throw unsupported('a transaction command in a cursor');
    return this.connection.query(submittable, callback);
  }

  /** Refuses new queries, and waits for those that were sent: after the rollback, they would be committed. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.queue.run(async () => {});
  }

  private read(config: unknown): Statement[] {
    if (this.isClosed) {
      throw refusal(
        'TRANSACTION_CLOSED',
        PLACE,
        'its client was used after the callback ended. Await every query inside it.',
      );
    }
    return splitStatements(typeof config === 'string' ? config : readQuery(config, PLACE).text);
  }

  /** As on the server, the statements of a script share a transaction, which a `BEGIN` among them takes over. */
  private async runScript(client: object, statements: readonly Statement[]): Promise<unknown[]> {
    const results: unknown[] = [];
    let isImplicit = false;
    try {
      for (const statement of statements) {
        const control = controlOf(statement);
        if (control === undefined && !this.inTransaction) isImplicit = await this.begin(client);
        else if (control === 'BEGIN' || control === 'COMMIT' || control === 'ROLLBACK') isImplicit = false;
        results.push(await this.runOne(client, statement));
      }
    } catch (error) {
      if (isImplicit) await this.finish('ROLLBACK');
      throw error;
    }
    if (isImplicit) await this.finish('COMMIT');
    return results;
  }

  private async runOne(client: object, statement: Statement): Promise<unknown> {
    const control = controlOf(statement);
    if (control === undefined) return this.runPlain(statement.text);
    if (control === 'SAVEPOINT') return this.runSavepoint(statement);
    if (control === 'PREPARE') throw unsupported('two-phase commit');
    if (this.owner && this.owner !== client) throw unsupported('two transactions at once');
    const { head } = statement;
    const command =
      control === 'BEGIN' || control === 'SET' ? head.split(' ')[0]?.toUpperCase() : await this.finish(control);
    if (!this.owner && (control === 'BEGIN' || head.endsWith(' and chain'))) await this.begin(client);
    // A savepoint can be made read-only, but can't have an isolation level.
    if (this.owner && head.includes(' read only')) await this.connection.query('SET TRANSACTION READ ONLY');
    return { command, rowCount: null, oid: null, rows: [], fields: [] };
  }

  /** Outside a transaction a statement is one by itself, so its failure leaves the connection usable. */
  private async runPlain(config: unknown, values?: unknown): Promise<unknown> {
    if (this.inTransaction) return this.connection.query(config, values);
    await this.begin(this);
    const result = await this.connection.query(config, values).catch(async (error: unknown) => {
      await this.finish('ROLLBACK').catch(() => {});
      throw error;
    });
    await this.finish('COMMIT');
    return result;
  }

  private async begin(owner: object): Promise<true> {
    await this.connection.query('SAVEPOINT sqlweave_transaction');
    this.owner = owner;
    return true;
  }

  private async runSavepoint({ text, head }: Statement): Promise<unknown> {
    const result = await this.connection.query(text);
    if (this.owner) return result;
    const name = head.slice(head.lastIndexOf(' ') + 1);
    if (head.startsWith('savepoint')) this.savepoints.push(name);
    else this.savepoints.splice(this.savepoints.lastIndexOf(name) + (head.startsWith('release') ? 0 : 1));
    return result;
  }

  /** Ends the open transaction, and gives the tag that the server would: `ROLLBACK` for the `COMMIT` of a failed one. */
  private async finish(control: 'COMMIT' | 'ROLLBACK'): Promise<string> {
    if (!this.owner) return control;
    this.owner = undefined;
    const rollBack = (): Promise<unknown> =>
      this.connection.query('ROLLBACK TO sqlweave_transaction; RELEASE sqlweave_transaction');
    if (control === 'ROLLBACK') return rollBack().then(() => control);
    try {
      await this.connection.query(`${CHECK_DEFERRED}; RELEASE sqlweave_transaction`);
      return control;
    } catch (error) {
      await rollBack();
      if (isServerError(error) && error.code === IN_FAILED_TRANSACTION) return 'ROLLBACK';
      throw error;
    }
  }
}

function unsupported(what: string): Error {
  return refusal(
    'INVALID_QUERY',
    PLACE,
    `${what} can't run inside its one transaction. Test it on a database of its own.`,
  );
}
