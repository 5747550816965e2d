// The parts of `pg` that we use. Spelling them out keeps its types out of the published ones.

export interface QueryConfig {
  readonly text: string;
  readonly values?: readonly unknown[] | undefined;
  readonly name?: string | undefined;
  readonly rowMode?: 'array' | undefined;
  readonly types?: TypeParsers | undefined;
}

export interface TypeParsers {
  getTypeParser(oid: number, format?: never): unknown;
}

export type QueryResult<Row = Record<string, unknown>> = {
  rows: Row[];
  rowCount: number | null;
  command: string;
  oid: number;
  fields: {
    name: string;
    tableID: number;
    columnID: number;
    dataTypeID: number;
    dataTypeSize: number;
    dataTypeModifier: number;
    format: string;
  }[];
};

/** Only `query` is sure to be there: a stand-in has nothing else, and older `pg` lacks some of the rest. */
export interface Client {
  query(config: QueryConfig | string, values?: readonly unknown[]): Promise<QueryResult>;
  on?(event: 'error', listener: (error: unknown) => void): unknown;
  off?(event: 'error', listener: (error: unknown) => void): unknown;
  end?(callback: () => void): unknown;
  getTransactionStatus?(): string | null;
  /** No query is running or queued. */
  readonly readyForQuery?: boolean;
  /** It asks for results in the binary format. */
  readonly binary?: boolean;
  readonly pipeline?: boolean;
  readonly host?: string;
  readonly port?: number;
  readonly ssl?: unknown;
  readonly sslNegotiation?: string;
  readonly processID?: number;
  readonly secretKey?: unknown;
  readonly connection?: Wire;
}

/** `pg`'s own `Connection`, which writes the protocol's messages to a socket. */
export interface Wire {
  readonly stream: Socket;
  readonly parsedStatements: Record<string, string>;
  connect(portOrPath: number | string | undefined, host?: string): void;
  requestSsl(): void;
  cancel(processID: unknown, secretKey: unknown): void;
  close(statement: { type: 'S'; name: string }): void;
  sync(): void;
  endCopyFrom(): void;
  sendCopyFail(message: string): void;
  prependListener(event: string, listener: () => void): unknown;
  on(event: string, listener: (message?: { readonly status?: string; readonly text?: string }) => void): unknown;
}

/** A `net.Socket`, or what a user's `stream` option gives in its place. */
interface Socket {
  readonly writable: boolean;
  readonly destroyed?: boolean;
  readonly remoteAddress?: string;
  readonly remotePort?: number;
  connect(port: number | undefined, host: string): unknown;
  write(bytes: Uint8Array, encoding?: undefined, done?: () => void): unknown;
  pause?(): unknown;
  resume?(): unknown;
  destroy(): void;
}

export interface Pool {
  readonly options?: { readonly stream?: unknown; readonly max?: number };
  connect(): Promise<Client & { release(destroy?: boolean): void }>;
}
