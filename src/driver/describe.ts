import type { Client } from './pg.js';
import { submit } from './submit.js';

/** The types of a statement's parameters and columns, by their OIDs. */
export interface Described {
  readonly parameters: readonly number[];
  readonly columns: readonly { readonly name: string; readonly type: number }[];
}

/** The part of `pg`'s connection that speaks the protocol. */
interface Protocol {
  readonly stream: { cork?(): void; uncork?(): void };
  parse(message: { readonly text: string }): void;
  describe(message: { readonly type: 'S' }): void;
  sync(): void;
  on(event: string, listener: (message: never) => void): void;
  removeListener(event: string, listener: (message: never) => void): void;
}

/**
 * Has the server parse and describe each text, in one round trip, and run none. It stops at the first that it refuses,
 * and then gives the descriptions before that one, with the error.
 */
export async function describeEach(
  client: Client,
  texts: readonly string[],
): Promise<{ described: Described[]; error?: unknown }> {
  const described: Described[] = [];
  let parameters: readonly number[] = [];
  let protocol: Protocol | undefined;
  const onParameters = ({ dataTypeIDs }: { dataTypeIDs: number[] }): void =>
    void (parameters = dataTypeIDs.map((oid) => oid >>> 0));
  const onNoRows = (): void => void described.push({ parameters, columns: [] });
  const handlers = {
    submit(connection: Protocol): void {
      protocol = connection;
      connection.on('parameterDescription', onParameters);
      connection.on('noData', onNoRows);
      connection.stream.cork?.();
      for (const text of texts) {
        connection.parse({ text });
        connection.describe({ type: 'S' });
      }
      connection.sync();
      connection.stream.uncork?.();
    },
    handleRowDescription({ fields }: { fields: { name: string; dataTypeID: number }[] }): void {
      described.push({ parameters, columns: fields.map(({ name, dataTypeID }) => ({ name, type: dataTypeID >>> 0 })) });
    },
  };
  const stopListening = (): void => {
    protocol?.removeListener('parameterDescription', onParameters);
    protocol?.removeListener('noData', onNoRows);
  };
  return await submit(client, texts[0] ?? '', handlers, stopListening).then(
    () => ({ described }),
    (error: unknown) => ({ described, error }),
  );
}
