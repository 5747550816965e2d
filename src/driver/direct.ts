import type { Value } from '../core/index.js';
import { arrayLiteral } from '../core/internal.js';
import { extendedQuery, simpleQuery } from './messages.js';
import type { Parameter } from './messages.js';
import type { Client, QueryConfig, QueryResult, TypeParsers, Wire } from './pg.js';
import { completed, emptyResult } from './results.js';
import { canCompileRows, rowMaker } from './rows.js';
import type { RowMaker } from './rows.js';
import { submit } from './submit.js';

// The fast path: a query object of our own, which `pg` queues as it does its own. The result is described on every run,
// so no description can outlive a change of the schema, nor a pooler's change of session.

const verdicts = /* @__PURE__ */ new WeakMap<object, boolean>();

/**
 * Whether queries on this client can take the fast path. A tracer or a wrapper that has replaced `query` expects a
 * config and a promise, so it gets those. In pipeline mode `pg` takes only its own queries.
 */
export function isDirect(client: Client): boolean {
  const { query, pipeline, connection } = client;
  let isOwn = verdicts.get(query);
  if (isOwn === undefined)
    verdicts.set(query, (isOwn = Function.prototype.toString.call(query).includes('._pulseQueryQueue()')));
  return isOwn && !pipeline && connection?.parsedStatements !== undefined && canCompileRows();
}

/** `undefined` if a value is one that only `pg` knows how to write. */
function parametersOf(values: readonly unknown[]): Parameter[] | undefined {
  const parameters: Parameter[] = [];
  for (const value of values) {
    if (value === null || typeof value === 'string') parameters.push(value);
    else if (typeof value !== 'object') parameters.push(String(value as number));
    else if (value instanceof Uint8Array) parameters.push(value);
    else if (isPlainArray(value)) parameters.push(arrayLiteral(value, 'An array'));
    else return undefined;
  }
  return parameters;
}

function isPlainArray(value: unknown): value is Value[] {
  return Array.isArray(value) && value.every((item) => item === null || typeof item !== 'object' || isPlainArray(item));
}

/** As `client.query(config, values)`, on a client that `isDirect`. */
export function queryDirectly(client: Client, config: QueryConfig, values: readonly unknown[]): Promise<QueryResult> {
  const parameters = parametersOf(values);
  if (parameters === undefined) return client.query(config, values);
  return new Promise((resolve, reject) => {
    const settle = (error: Error | null, result?: QueryResult): void =>
      error ? reject(error) : resolve(result as QueryResult);
    void client.query(new DirectQuery(config.text, config.name, parameters, config.types as TypeParsers, settle));
  });
}

/** The columns that a query would give with these values, of which it runs nothing. None, if only `pg` can write those. */
export async function describeDirectly(
  client: Client,
  { text }: QueryConfig,
  values: readonly unknown[],
): Promise<QueryResult> {
  const [result, parameters] = [emptyResult(), parametersOf(values)];
  if (parameters === undefined) return result;
  await submit(client, text, {
    submit: ({ stream }: Wire) =>
      void (stream.writable && stream.write(extendedQuery('', text, parameters, 'describe'))),
    handleRowDescription: ({ fields }: Pick<QueryResult, 'fields'>) => void (result.fields = fields),
  });
  return result;
}

/** `pg` calls its methods, and reads and replaces `callback` for its `query_timeout`. */
class DirectQuery {
  private readonly result = emptyResult();
  private makeRow: RowMaker<string> | undefined;
  /** A decoder's. The rest of the result is still read, so that the connection stays in step. */
  private failure: unknown;

  constructor(
    readonly text: string,
    readonly name: string | undefined,
    private readonly parameters: readonly Parameter[],
    private readonly decoders: TypeParsers,
    public callback: (error: Error | null, result?: QueryResult) => void,
  ) {}

  submit({ stream, parsedStatements }: Wire): void {
    const { text, name, parameters } = this;
    if (!stream.writable) return;
    // `pg` notes in `parsedStatements` each named query that the server has parsed.
    if (name !== undefined) stream.write(extendedQuery(name, name in parsedStatements ? undefined : text, parameters));
    else stream.write(parameters.length === 0 ? simpleQuery(text) : extendedQuery('', text, parameters));
  }

  handleRowDescription({ fields }: Pick<QueryResult, 'fields'>): void {
    this.result.fields = fields;
    try {
      const decoders = fields.map(({ dataTypeID, format }) => this.decoders.getTypeParser(dataTypeID, format as never));
      this.makeRow = rowMaker(fields, decoders as ((text: string) => unknown)[]);
    } catch (error) {
      this.failure = error;
    }
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    if (this.failure !== undefined) return;
    try {
      this.result.rows.push((this.makeRow as RowMaker<string>)(fields));
    } catch (error) {
      this.failure = error ?? new Error('A decoder threw nothing.');
    }
  }

  handleCommandComplete({ text }: { text: string }): void {
    completed(this.result, text);
  }

  handleError(error: Error): void {
    this.callback((this.failure as Error | undefined) ?? error);
  }

  handleReadyForQuery(): void {
    this.callback((this.failure as Error | undefined) ?? null, this.result);
  }

  handleCopyInResponse(wire: Wire): void {
    wire.sendCopyFail('No source stream defined');
  }

  handleCopyData(): void {}
  handleEmptyQuery(): void {}
}
