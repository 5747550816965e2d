import { isFragment } from '../core/index.js';
import type { Condition, Fragment } from '../core/index.js';
import { CHECKED_ON_USE, readOptions, refusal, refuseExtra } from '../core/internal.js';
import type { Database } from '../db/index.js';
import { CANCEL_OPTIONS, requireTarget } from '../driver/internal.js';
import type { CancelOptions } from '../driver/internal.js';
import type { Insert } from '../typed/index.js';
import type { AnyTable } from '../typed/internal.js';
import { SCHEMA } from '../running/internal.js';
import { uniqueWhere } from './arbiter.js';
import { statementsOfBulk, writeBulk } from './bulk.js';
import type { BulkKind, BulkOptions } from './bulk.js';
import { withLimits } from './limits.js';
import type { Call, Runner } from './limits.js';
import { Model } from './model.js';
import type { SomeTable } from './model.js';
import { METHOD_OPTIONS, TOO_MANY } from './options.js';
import { conflictOutsideScope } from './scope.js';
import { Statements } from './statements.js';
import type { Including } from './statements.js';
import type { FindOptions, Repository, RepositoryOptions } from './types.js';
import { validatorOf } from './validation.js';

/** How often `findOrInsert` tries. It tries again when the row that blocked its insert was deleted before it was read. */
const MAX_RACES = 3;

/** The options of the methods that have their own. The others take `signal` and `timeout` after their last argument. */
const OPTIONS = new Map(Object.entries(METHOD_OPTIONS).map(([name, rules]) => [name, { ...rules, ...CANCEL_OPTIONS }]));

/**
 * The routine reads and writes of a table, on a `db` or a `tx`. Rows are plain objects. It is cheap to make one for
 * each request.
 *
 * @example
 * const people = repository(db, users, { scope: { tenantId } });
 * await people.update(1, { age: 10 });
 */
export function repository<Of extends AnyTable, Scoped extends keyof Insert<Of> = never>(
  db: Database<unknown>,
  table: Of,
  options?: RepositoryOptions<{ readonly [Key in Scoped]: Exclude<Insert<Of>[Key], undefined> }>,
): Repository<Of, Scoped>;
export function repository(db: Database<unknown>, table: AnyTable, given?: RepositoryOptions<object>): unknown {
  requireTarget(db, ['database'], 'repository()');
  const options = readOptions(given, { scope: CHECKED_ON_USE, validate: SCHEMA, ...CANCEL_OPTIONS }, 'repository()');
  const model = new Model(table as SomeTable, options);
  const bulkSql = (kind: BulkKind) => (rows: Iterable<unknown>, given?: BulkOptions) =>
    statementsOfBulk(model, kind, rows, given);
  const statements = Object.assign(new Statements(model), {
    insertMany: bulkSql('insertMany'),
    upsertMany: bulkSql('upsertMany'),
    updateMany: bulkSql('updateMany'),
  });
  const validate = validatorOf(options.validate, model.scope);
  /** The statement is made first, so that a misshapen row gets the plainer error. */
  const checked = async <Statement>(
    { wait }: Call,
    statement: Statement,
    row: unknown,
    extent: 'whole' | 'changes',
    place: string,
  ): Promise<Statement> => {
    const validating = validate(row, extent, () => place);
    if (validating) await wait(validating);
    return statement;
  };
  /** A cell that is a fragment is not judged, so the table's columns can stand for the new row's. */
  const checkSet = async (call: Call, set: unknown, caller: string): Promise<void> => {
    const changes: unknown = typeof set === 'function' ? set(table) : set;
    await checked(call, model.unscoped(changes, `\`set\` of ${caller}`), changes, 'changes', `\`set\` of ${caller}`);
  };
  const bulk = (kind: BulkKind) => async (call: Call, rows: Iterable<unknown>, given?: BulkOptions) => {
    if (options.validate && given?.set) await checkSet(call, given.set, `${kind}()`);
    return await writeBulk({ ...call, model, validate }, kind, rows, given);
  };
  const single = async (db: Runner, query: Fragment, place: string): Promise<unknown> => {
    const [row, second] = await db.all(query);
    if (second)
      throw refusal('TOO_MANY_ROWS', place, 'more than one row matches. Narrow the condition, or use findMany().');
    return row;
  };

  const operations = {
    find: async ({ db }: Call, key: unknown, given?: Including) =>
      await single(db, statements.find(key, given), 'find()'),
    findOne: async ({ db }: Call, condition: Condition, given?: Including) =>
      await single(db, statements.findOne(condition, given), 'findOne()'),
    findMany: async ({ db }: Call, given?: FindOptions<string>) => await db.all(statements.findMany(given)),
    count: async ({ db }: Call, condition?: Condition) => await db.value(statements.count(condition)),
    exists: async ({ db }: Call, condition?: Condition) => await db.value(statements.exists(condition)),

    insert: async (call: Call, row: unknown) =>
      await call.db.one(await checked(call, statements.insert(row), row, 'whole', 'insert()')),
    async update(call: Call, key: unknown, changes: unknown) {
      const row = await call.db.maybeOne(
        await checked(call, statements.update(key, changes), changes, 'changes', 'update()'),
      );
      if (row) return row;
      throw refusal(
        'NO_ROWS',
        'update()',
        'there is no row with this key in the scope. Check the key, or use upsert().',
      );
    },
    updateWhere: async (call: Call, condition: Condition, changes: unknown) =>
      await call.db.run(
        await checked(call, statements.updateWhere(condition, changes), changes, 'changes', 'updateWhere()'),
      ),
    delete: async ({ db }: Call, key: unknown) => (await db.run(statements.delete(key))) > 0,
    deleteWhere: async ({ db }: Call, condition: Condition) => await db.run(statements.deleteWhere(condition)),
    async upsert(call: Call, given: unknown, on?: BulkOptions) {
      if (options.validate && on?.set) await checkSet(call, on.set, 'upsert()');
      const row = await call.db.maybeOne(await checked(call, statements.upsert(given, on), given, 'whole', 'upsert()'));
      if (row) return row;
      throw conflictOutsideScope('upsert()');
    },
    async findOrInsert(call: Call, given: unknown, on?: BulkOptions) {
      const { db } = call;
      const place = 'findOrInsert()';
      const { find, insert } = await checked(call, statements.findOrInsert(given, on), given, 'whole', place);
      // The rival's row may be met through another unique key than `on`.
      const lostRace = async (error: unknown): Promise<unknown> => {
        const row = (error as { code?: unknown }).code === '23505' ? await single(db, find, place) : undefined;
        if (row) return row;
        throw error;
      };
      const isPartial = uniqueWhere(model.target.table, model.identifying(on?.on, place)).length > 0;
      const inserted = async (tx: Runner): Promise<unknown> => {
        const row = await tx.maybeOne(insert);
        if (!row || !isPartial || (await tx.all(find)).length > 0) return row;
        throw refusal(
          'INVALID_VALUE',
          place,
          'the row is outside the partial unique index of `on`, so each call would add it again. Nothing was written. Use insert().',
        );
      };
      // The insert waits for a rival's commit. Only a new statement can then see the rival's row.
      for (let race = 0; race < MAX_RACES; race++) {
        const row = (await single(db, find, place)) ?? (await db.transaction(inserted).catch(lostRace));
        if (row) return row;
      }
      if (model.scope.conditions.length > 0) throw conflictOutsideScope(place);
      throw refusal(
        'INVALID_VALUE',
        place,
        'the row conflicts with one that its key does not find, as when a column rounds the key, or a policy hides the row. Pass the key as it is stored.',
      );
    },

    insertMany: bulk('insertMany'),
    upsertMany: bulk('upsertMany'),
    updateMany: bulk('updateMany'),
  };
  const methods = Object.entries(operations).map(([name, run]) => [
    name,
    async (...args: readonly unknown[]) => {
      const place = `${name}()`;
      const rules = OPTIONS.get(name);
      // `run` takes the call first.
      const at = run.length - (rules ? 2 : 1);
      const last = args[at];
      // Not so the index that `ids.map(people.find)` passes, nor a second condition.
      const isOptions =
        (rules !== undefined && !/^find(?:One)?$/.test(name)) ||
        (Boolean(last) && typeof last !== 'number' && !isFragment(last));
      refuseExtra(args.slice(isOptions ? at + 1 : at), place, TOO_MANY);
      const { signal, timeout, ...own } = readOptions(
        isOptions ? (last as CancelOptions) : undefined,
        rules ?? CANCEL_OPTIONS,
        place,
      );
      const given = args.slice(0, at);
      given[at] = own;
      return await withLimits(db, options, { signal, timeout }, place, (call) =>
        (run as (call: Call, ...args: unknown[]) => Promise<unknown>)(call, ...given),
      );
    },
  ]);
  const sql = Object.keys(operations).map((name) => {
    const make = statements[name as keyof typeof operations].bind(statements);
    return [name, (...args: readonly unknown[]) => callExactly(make, name, args)];
  });
  return { ...Object.fromEntries(methods), sql: Object.fromEntries(sql) };
}

function callExactly(method: (...args: never[]) => unknown, name: string, given: readonly unknown[]): unknown {
  // `ids.map(people.sql.find)` passes an index where the options stand.
  const args = typeof given[1] === 'number' && Array.isArray(given[2]) ? given.slice(0, 1) : given;

  refuseExtra(args.slice(method.length), `${name}()`, TOO_MANY);
  return method(...(args as never[]));
}
