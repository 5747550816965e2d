import { controlOf, refusal, splitStatements } from '../core/internal.js';
import type { Statement } from '../core/internal.js';
import { isServerError } from '../driver/internal.js';
import type { Loan } from '../driver/internal.js';
import { IN_FAILED_TRANSACTION, Queue } from '../running/internal.js';
import { readQuery } from './query.js';

const PLACE = 'withRollback()';

/** Fires what is deferred, as a commit would. The triggers' writes must stay, so this can't be rolled back. */
const FIRE_DEFERRED = 'SET CONSTRAINTS ALL IMMEDIATE';
/** Gives each constraint its initial mode again, for which SQL has no one statement. */
const RESET_CONSTRAINTS = `SET CONSTRAINTS ALL DEFERRED; DO $$
  DECLARE names text := (
    SELECT string_agg(name, ', ') FROM (
      SELECT format('%s.%I', connamespace::regnamespace, conname) AS name FROM pg_catalog.pg_constraint
      WHERE condeferrable AND has_schema_privilege(connamespace, 'USAGE') AND NOT pg_is_other_temp_schema(connamespace)
      GROUP BY connamespace, conname HAVING NOT bool_or(condeferred)
    ) AS initially_immediate);
  BEGIN
    IF names IS NOT NULL THEN EXECUTE 'SET CONSTRAINTS ' || names || ' IMMEDIATE'; END IF;
  END $$`;

/** Makes a connection that is inside the test's transaction act as a fresh one, by turning transactions into savepoints. */
export class Sandbox {
  /** The client whose transaction is open. */
  private owner: object | undefined;
  /** The names of the savepoints that the caller made outside a transaction of its own. */
  private readonly savepoints: string[] = [];
  private isClosed = false;
  private readonly queue = new Queue();

  constructor(private readonly loan: Loan) {}

  /** The transaction status that the code under test is shown, in the protocol's letters. */
  get status(): string {
    // A statement that runs by itself is no transaction of the caller's.
    if (this.owner === this || !this.inTransaction) return 'I';
    return this.loan.status === 'aborted' ? 'E' : 'T';
  }

  private get inTransaction(): boolean {
    return this.owner !== undefined || this.savepoints.length > 0;
  }

  async query(client: object, config: unknown, values: unknown): Promise<unknown> {
    const statements = this.read(config);
    return this.queue.run(async () => {
      // Outside the test's transaction, a write would be committed.
      if (this.loan.status === 'idle')
        throw refusal(
          'TRANSACTION_CLOSED',
          PLACE,
          'other code has ended its transaction. Use only the client that it gives.',
        );
      if (!statements.some(controlOf)) return this.runPlain(config, values);
      if (statements.length === 1) return this.runOne(client, statements[0] as Statement);
      return this.runScript(client, statements);
    });
  }

  /** A cursor or a stream drives the connection itself, so it can only be checked and passed on. */
  submit(submittable: unknown, callback: unknown): unknown {
    const { text, cursor } = submittable as { text?: unknown; cursor?: { text?: unknown } };
    if (this.read(text ?? cursor?.text ?? '').some(controlOf)) throw unsupported('a transaction command in a cursor');
    return this.loan.client.query(submittable as never, callback as never);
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
    if (this.owner && head.includes(' read only')) await this.loan.query('SET TRANSACTION READ ONLY');
    return { command, rowCount: null, oid: null, rows: [], fields: [] };
  }

  /** Outside a transaction a statement is one by itself, so its failure leaves the connection usable. */
  private async runPlain(config: unknown, values?: unknown): Promise<unknown> {
    if (this.inTransaction) return this.loan.query(config, values);
    await this.begin(this);
    const result = await this.loan.query(config, values).catch(async (error: unknown) => {
      await this.finish('ROLLBACK').catch(() => {});
      throw error;
    });
    await this.finish('COMMIT');
    return result;
  }

  private async begin(owner: object): Promise<true> {
    await this.loan.query(`SAVEPOINT sqlweave_transaction; ${RESET_CONSTRAINTS}`);
    this.owner = owner;
    return true;
  }

  private async runSavepoint({ text, head }: Statement): Promise<unknown> {
    const result = await this.loan.query(text);
    if (this.owner) return result;
    if (this.savepoints.length === 0) await this.loan.query(RESET_CONSTRAINTS);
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
      this.loan.query('ROLLBACK TO sqlweave_transaction; RELEASE sqlweave_transaction');
    if (control === 'ROLLBACK') return rollBack().then(() => control);
    try {
      await this.loan.query(`${FIRE_DEFERRED}; RELEASE sqlweave_transaction`);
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
