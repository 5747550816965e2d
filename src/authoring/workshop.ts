import type { Client } from 'pg';
import { connectTo, readAddress } from '../connect/internal.js';
import { PGLITE, connect, disconnect, emptyOnServer, loadPg, requirePeers, startPglite } from '../scratch/internal.js';
import type { SchemaSource } from '../scratch/internal.js';

/** The databases that one command uses. Closing it, at any moment, leaves none of its own behind. */
export class Workshop {
  private readonly closers: Promise<() => Promise<void>>[] = [];
  private closing: Promise<void> | undefined;

  /** Without a `server`, scratch databases are on PGlite. */
  constructor(readonly server: string | undefined) {}

  get isClosed(): boolean {
    return this.closing !== undefined;
  }

  /** A connection to a database of the user's, which is only to be read. */
  async visit(url: string): Promise<Client> {
    const address = readAddress(url, process.env);
    return (
      await this.keep(
        () => connectTo(loadPg(), address),
        ({ close }) => close(),
      )
    ).client;
  }

  /** A connection to a new database with this schema. */
  async build(source: SchemaSource): Promise<Client> {
    const { server } = this;
    requirePeers(['pg', ...(server ? [] : [PGLITE])]);
    // A template would stay on the server, and the schema that is being edited is seldom wanted twice.
    const { url } = await this.keep(
      () => (server ? emptyOnServer(server) : startPglite(source)),
      ({ stop }) => stop(),
    );
    const open = (): Promise<Client> => this.keep(() => connect(url), disconnect);
    if (server) await source.load(await open(), { ownsServer: false, needsGrants: true });
    // A new session has none of the settings that loading made.
    return await open();
  }

  close(): Promise<void> {
    const closeAll = async (): Promise<void> => {
      for (const closer of this.closers.toReversed()) await closer.then((close) => close()).catch(() => {});
    };
    return (this.closing ??= closeAll());
  }

  private keep<Thing>(open: () => Promise<Thing>, close: (thing: Thing) => Promise<void>): Promise<Thing> {
    if (this.isClosed) throw new Error('The command was stopped.');
    const opening = open();
    const closer = opening.then((thing) => () => close(thing));
    closer.catch(() => {});
    this.closers.push(closer);
    return opening;
  }
}
