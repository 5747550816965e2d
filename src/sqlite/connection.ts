import { kindOf, refusal } from '../core/internal.js';
import { QueryError, Queue, shared } from '../running/internal.js';
import { errorOf } from './errors.js';
import { FUNCTIONS } from './functions.js';
import { rowMaker } from './rows.js';
import type { Cells } from './rows.js';
import type { Statement } from './statement.js';

import type { Stored } from './values.js';

/** What is used of better-sqlite3 and of node:sqlite. Where they differ, the first has the first member. */
interface Driver {
  readonly inTransaction?: boolean;
  readonly isTransaction?: boolean;
  prepare(text: string): DriverStatement;
  exec(text: string): unknown;
  function(name: string, options: object, run: (...args: Stored[]) => Stored): unknown;
}

interface DriverStatement {
  safeIntegers?(isOn: boolean): unknown;
  setReadBigInts?(isOn: boolean): unknown;
  raw?(isOn: boolean): unknown;
  setReturnArrays?(isOn: boolean): unknown;
  readonly reader?: boolean;
  columns(): readonly { readonly name: string }[];
  all(...values: readonly Stored[]): Cells[];
  iterate(...values: readonly Stored[]): Iterator<Cells>;
  run(...values: readonly Stored[]): { readonly changes: number | bigint };
}

interface Prepared {
  readonly statement: DriverStatement;
  readonly names: readonly string[];
}

const MAX_PREPARED = 500;
const MAX_PREPARED_LENGTH = 20_000;

const REFERRING = `SELECT t.name FROM sqlite_schema t, pragma_foreign_key_list(t.name) k
  WHERE t.type = 'table' AND k."table" = ? COLLATE NOCASE AND t.name <> ? COLLATE NOCASE`;

const connections = shared('sqlite', () => new WeakMap<object, Connection>());

/** A handle, with what all the `database()`s on it share. Its errors are ours. */
export class Connection {
  readonly queue = new Queue();
  private readonly prepared = new Map<string, Prepared>();
  /** For each open stream, what reads the rest of its rows into memory. */
  private readonly streams = new Set<() => void>();
  /** A rollback failed, so the transaction is still open, and must take in nothing more. */
  private owesRollback = false;

  private schemaVersion: Stored | undefined;
  private versionQuery: DriverStatement | undefined;

  private constructor(private readonly driver: Driver) {}

  static of(handle: object): Connection {
    const driver = handle as Driver;
    if (typeof driver?.function !== 'function' || typeof (driver.inTransaction ?? driver.isTransaction) !== 'boolean') {
      const problem = `got ${kindOf(handle)}. Pass a Database of better-sqlite3, or a DatabaseSync of node:sqlite from Node 22.16. For any other driver, use compile().`;
      throw refusal('INVALID_VALUE', 'database()', problem);
    }
    const connection = connections.get(handle) ?? new Connection(driver).withFunctions();
    connections.set(handle, connection);
    if (!connection.isOn('foreign_keys')) {
      const problem =
        'foreign keys are off on this handle, so they would hold nothing. Run PRAGMA foreign_keys = ON first.';
      throw refusal('UNSUPPORTED', 'database()', problem);
    }
    return connection;
  }

  get isInTransaction(): boolean {
    return (this.driver.inTransaction ?? this.driver.isTransaction) === true;
  }

  isOn(pragma: string): boolean {
    return this.trying(pragma, () => this.prepare(`PRAGMA ${pragma}`).statement.all()[0]?.[0] === 1n);
  }

  /** Runs a statement of our own, such as `COMMIT`. */
  exec(text: string): void {
    this.settle(true);
    this.trying(text, () => this.driver.exec(text));
  }

  /** Leaves no transaction open, now or before the next statement. */
  abandon(): void {
    this.owesRollback = true;
    try {
      this.settle(true);
    } catch {
      // The next statement meets the same error.
    }
  }

  check(text: string): void {
    this.trying(text, () => this.driver.prepare(`EXPLAIN ${text}`));
  }

  /** Gives the rows, if they are wanted, and how many it gave or changed. */
  execute(statement: Statement, wantsRows: boolean): { rows: object[]; count: number } {
    const { text, values, kind } = statement;
    this.settle(kind !== 'read');
    return this.trying(text, () => {
      this.followSchema(text);
      if (statement.drops) this.refuseReferred(statement.drops, text);
      const { statement: prepared, names } = this.cached(statement);
      if (names.length === 0) {
        const { changes } = prepared.run(...values);
        return { rows: [], count: kind === 'write' ? Number(changes) : 0 };
      }
      const rowOf = wantsRows && rowMaker(names, statement);
      const rows = prepared.all(...values);
      return { rows: rowOf ? rows.map(rowOf) : [], count: rows.length };
    });
  }

  /** Reads a row at a time. It sees no later write, since before one it reads all the rest. */
  open(statement: Statement): { next(): object | undefined; close(): void } {
    const { text, values } = statement;
    this.settle(false);
    const [rowOf, rows] = this.trying(text, () => {
      this.followSchema(text);
      const { statement: prepared, names } = this.prepare(text);
      return [rowMaker(names, statement), prepared.iterate(...values)] as const;
    });
    let rest: { rows: Iterator<Cells>; failure?: unknown } | undefined;
    const drain = (): void => {
      const all: Cells[] = [];
      rest = { rows: all.values() };
      try {
        for (let step = rows.next(); !step.done; step = rows.next()) all.push(step.value);
      } catch (error) {
        rest.failure = error;
      }
    };
    this.streams.add(drain);
    return {
      next: () => {
        const step = this.trying(text, () => (rest?.rows ?? rows).next());
        if (step.done && rest?.failure) throw errorOf(rest.failure, text);
        return step.done ? undefined : rowOf(step.value);
      },
      close: () => void (this.streams.delete(drain) && this.trying(text, () => rows.return?.())),
    };
  }

  private settle(changesSomething: boolean): void {
    if (changesSomething && this.streams.size > 0) {
      for (const drain of this.streams) drain();
      this.streams.clear();
    }
    if (!this.owesRollback) return;
    if (this.isInTransaction) this.trying('ROLLBACK', () => this.driver.exec('ROLLBACK'));
    this.owesRollback = false;
  }

  private refuseReferred(table: string, text: string): void {
    const [other] = this.prepare(REFERRING).statement.all(table, table)[0] ?? [];
    if (other === undefined) return;
    throw new QueryError(
      { code: '2BP01', message: `cannot drop table ${table} because ${String(other)} refers to it` },
      text,
    );
  }

  /** The columns of a `*` are read when it is prepared, and other code or another process may change them. */
  private followSchema(text: string): void {
    if (!/\*(?!\))/.test(text)) return;
    const version = (this.versionQuery ??= this.prepare('PRAGMA schema_version').statement).all()[0]?.[0];
    if (version === this.schemaVersion) return;
    // Only running a statement makes SQLite read the schema anew.
    this.driver.prepare('SELECT 1 FROM sqlite_schema LIMIT 1').all();
    this.prepared.clear();
    this.schemaVersion = version;
  }

  private cached({ reusable: text, kind }: Statement): Prepared {
    // A PRAGMA may act while it is prepared, and DDL may change what the others give.
    if (kind === 'other') this.prepared.clear();
    const known = this.prepared.get(text);
    if (known) return known;
    const prepared = this.prepare(text);
    if (kind === 'other' || text.length > MAX_PREPARED_LENGTH) return prepared;
    if (this.prepared.size === MAX_PREPARED) this.prepared.delete(this.prepared.keys().next().value as string);
    this.prepared.set(text, prepared);
    return prepared;
  }

  private prepare(text: string): Prepared {
    const statement = this.driver.prepare(text);
    statement.safeIntegers?.(true);
    statement.setReadBigInts?.(true);
    const names = statement.reader === false ? [] : statement.columns().map(({ name }) => name);
    if (names.length > 0) (statement.raw ?? statement.setReturnArrays)?.call(statement, true);
    return { statement, names };
  }

  private withFunctions(): this {
    const options = { deterministic: true, varargs: true, safeIntegers: true, useBigIntArguments: true };
    for (const [name, run] of Object.entries<(...args: Stored[]) => Stored>(FUNCTIONS as never)) {
      const strict = (...args: Stored[]): Stored => (args.includes(null) ? null : run(...args));
      this.trying(name, () => this.driver.function(`sqlweave_${name}`, options, strict));
    }
    return this;
  }

  private trying<Result>(text: string, work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw errorOf(error, text);
    }
  }
}
