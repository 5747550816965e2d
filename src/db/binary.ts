import { binaryReader, readText, throughText } from '../codecs/internal.js';
import type { Read } from '../codecs/internal.js';
import { inlineValues, isWrite } from '../core/internal.js';
import { canCompileRows, copyOut, describeDirectly, emptyResult, rowMaker } from '../driver/internal.js';
import type { Client, QueryResult, Row, RowMaker } from '../driver/internal.js';
import type { Connection, Execution } from './connection.js';
import { asCopy } from './copy-to.js';
import { decodersFor } from './decoding.js';
import { inlinesAlike } from './inlining.js';
import type { Gatherer } from './outflow.js';
import { bodyOf } from './statement.js';
import type { Statement } from './statement.js';

// `pg` reads each field of a result as UTF-8, which would ruin binary values. The rows of a COPY reach us as they are.

/** The signature, the flags, and the size of an extension. */
const FILE_HEADER = 19;

/** Reads the rows of a binary `COPY`. */
class BinaryRows implements Gatherer<Row[]> {
  private rows: Row[] = [];
  private buffer: Buffer = Buffer.alloc(0);
  private isFirst = true;
  /** Where each value of the row at hand starts. Its size stands before it. */
  private readonly offsets: (number | null)[];
  private readonly makeRow: RowMaker<number>;

  constructor(fields: QueryResult['fields'], readers: readonly Read[]) {
    this.offsets = fields.map(() => null);
    this.makeRow = rowMaker(
      fields,
      readers.map((read) => (at: number) => read(this.buffer, at, this.buffer.readInt32BE(at - 4))),
    );
  }

  add(buffer: Buffer): void {
    const { offsets } = this;
    let at = this.isFirst ? FILE_HEADER + buffer.readInt32BE(FILE_HEADER - 4) : 0;
    this.buffer = buffer;
    this.isFirst = false;
    // A count of -1 ends the file.
    while (at < buffer.length && buffer.readInt16BE(at) >= 0) {
      at += 2;
      for (let index = 0; index < offsets.length; index++) {
        const size = buffer.readInt32BE(at);
        offsets[index] = size < 0 ? null : at + 4;
        at += 4 + Math.max(size, 0);
      }
      this.rows.push(this.makeRow(offsets));
    }
  }

  take(): Row[] {
    return this.rows.splice(0);
  }
}

export interface BinaryPlan {
  readonly fields: QueryResult['fields'];
  readonly rows: Gatherer<Row[]>;
  /** The `COPY`, which `run` is to send. */
  statement(run: (client: Client, text: string) => Promise<QueryResult>): Statement;
}

/** Whether a `COPY` can hold it at all. Bytes mean the binary form of their parameter's type, which no literal says. */
export function mayBeBinary({ text, values }: Statement): boolean {
  const isQuery = /^(?:\(|select\b|values\b|table\b|with\b)/i.test(bodyOf(text)) && !isWrite(text);
  return isQuery && !values.some((value) => ArrayBuffer.isView(value)) && inlinesAlike(text) && canCompileRows();
}

/**
 * Call it in a transaction, whose locks keep the types as they were described until the `COPY` has run. `undefined` if
 * that could give other rows than the query itself.
 */
export async function planBinary(
  connection: Connection,
  query: Statement,
  execution: Execution,
): Promise<BinaryPlan | undefined> {
  const fields = connection.loan.isWired ? await describe(connection, query, execution) : undefined;
  if (fields === undefined) return undefined;
  // With no rows, this only looks up the database's own types, and refuses two columns of one name.
  await connection.shape(query, { ...emptyResult(), fields }, execution, { learnsTypes: true });

  const decoders = decodersFor(query.source, connection.environment.adaptBigints);
  const columns = fields.map(({ dataTypeID }, index) => {
    const decode = decoders.getTypeParser(dataTypeID) as (text: string) => unknown;
    const read = binaryReader(dataTypeID, decode);
    // Unlike a cast, concat() gives the text that the column itself would.
    const asText = `CASE WHEN pg_catalog.num_nulls(c${index}) = 0 THEN pg_catalog.concat(c${index}) END`;
    return { name: `c${index}`, read: read ?? throughText(readText, decode), sql: read ? `c${index}` : asText };
  });
  const list = (key: 'name' | 'sql'): string => columns.map((column) => column[key]).join(', ');
  const select = (text: string): string =>
    list('sql') === list('name') ? text : `SELECT ${list('sql')} FROM (${text}) AS copied (${list('name')})`;
  return {
    fields,
    rows: new BinaryRows(
      fields,
      columns.map(({ read }) => read),
    ),
    statement: (run) => asCopy(query, (text) => `COPY (${select(text)}) TO STDOUT WITH (FORMAT binary)`, run),
  };
}

/** A literal may give a column another type than a parameter does, so both texts are described. */
async function describe(
  connection: Connection,
  query: Statement,
  { deadline, label }: Execution,
): Promise<QueryResult['fields'] | undefined> {
  const fieldsOf = async (text: string, values: readonly unknown[]): Promise<QueryResult['fields']> => {
    const execution = { prepare: false, label, deadline, discardRows: true, isQuiet: true };
    return (await connection.execute({ ...query, text, values, exchange: describeDirectly }, execution)).fields;
  };
  const { text, values } = query;
  try {
    const own = await fieldsOf(text, values);
    const inlined = values.length > 0 ? await fieldsOf(inlineValues({ text, values: values as never[] }), []) : own;
    const isSame = own.every(
      ({ name, dataTypeID }, at) => inlined[at]?.name === name && inlined[at].dataTypeID === dataTypeID,
    );
    return isSame && own.length > 0 ? own : undefined;
  } catch (error) {
    // The transaction is aborted. The query itself then runs, and gives its rows or its own error.
    if (deadline?.hasPassed || connection.loan.failure !== undefined) throw error;
    return undefined;
  }
}

/** All the rows of a plan. */
export async function readAll(connection: Connection, plan: BinaryPlan, execution: Execution): Promise<QueryResult> {
  let failure: { readonly error: unknown } | undefined;
  const add = (bytes: Buffer): void => {
    try {
      if (failure === undefined) plan.rows.add(bytes);
    } catch (error) {
      failure = { error };
    }
  };
  const statement = plan.statement(async (client, text) => {
    const result = await copyOut(client, text, add);
    if (failure) throw failure.error;
    return { ...result, fields: plan.fields, rows: plan.rows.take() };
  });
  return await connection.execute(statement, execution);
}
