import { emptyResult } from '../driver/internal.js';
import type { Row } from '../driver/internal.js';
import { planBinary, readAll } from './binary.js';
import type { BinaryPlan } from './binary.js';
import type { Execution } from './connection.js';
import type { Deadline } from './deadline.js';
import { translate } from './errors.js';
import { withLease } from './lease.js';
import type { Lease, Lessor } from './lease.js';
import { Outflow } from './outflow.js';
import type { Statement } from './statement.js';

// `all` and `stream` with `binary: true`. Each says when the query must run as text instead.

/** Rolls the transaction back, which describing may have aborted. */
const AS_TEXT = new Error('The query must run as text.');

async function withPlan<Result>(
  lessor: Lessor,
  query: Statement,
  execution: Execution,
  use: (plan: BinaryPlan, lease: Lease) => Promise<Result>,
): Promise<Result | undefined> {
  const run = (tx: Lessor): Promise<Result> =>
    withLease(tx, query.text, undefined, async (lease) => {
      const plan = await planBinary(lease.connection, query, execution);
      if (plan === undefined) throw AS_TEXT;
      return await use(plan, lease);
    });
  const { label, deadline } = execution;
  return await lessor
    .transact(run, { label }, { text: query.text, deadline, isUndone: false })
    .catch((error: Error) => (error === AS_TEXT ? undefined : Promise.reject(error)));
}

export async function allInBinary(lessor: Lessor, query: Statement, execution: Execution): Promise<Row[] | undefined> {
  return (await withPlan(lessor, query, execution, (plan, { connection }) => readAll(connection, plan, execution)))
    ?.rows;
}

/** Gives whether it has run. It holds its connection while the reader works, so it must have one to itself. */
export async function* streamInBinary(
  lessor: Lessor,
  query: Statement,
  execution: Execution & { readonly deadline: Deadline },
): AsyncGenerator<Row[], boolean, undefined> {
  const outflow = new Outflow<Row[]>(execution.deadline, query.text, true);
  let shape: ((rows: Row[]) => Promise<void>) | undefined;
  const running = withPlan(lessor, query, execution, (plan, lease) => {
    const { connection } = lease;
    const statement = plan.statement((client, text) => outflow.run(lease, client, text, plan.rows));
    shape = (rows) => connection.shape(query, { ...emptyResult(), fields: plan.fields, rows }, execution);
    return connection.execute(statement, { ...execution, discardRows: true });
  });
  try {
    for await (const rows of outflow.read(running)) {
      await shape?.(rows);
      yield rows;
    }
  } catch (error) {
    throw translate(error, query.text);
  }
  return shape !== undefined;
}
