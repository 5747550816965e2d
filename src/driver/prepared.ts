import { isServerError, refusedParameter } from './errors.js';
import { uniqueName } from './names.js';
import type { Client } from './pg.js';

/** Each takes some 50 kB on the server, and `pg` never drops one. */
const MAX_PER_CONNECTION = 100;
const NO_SUCH_STATEMENT = '26000';

const byClient = new WeakMap<Client, PreparedStatements>();

/** The statements that are prepared on one connection. */
export class PreparedStatements {
  /** By text, the least recently used first. */
  private readonly names = new Map<string, string>();
  /** Dropped here, but not yet on the server. */
  private readonly toClose: string[] = [];

  static of(client: Client): PreparedStatements {
    let statements = byClient.get(client);
    if (statements === undefined) byClient.set(client, (statements = new PreparedStatements()));
    return statements;
  }

  nameFor(text: string): { readonly name: string; readonly isReused: boolean } {
    const known = this.names.get(text);
    const name = known ?? uniqueName();
    this.names.delete(text);
    this.names.set(text, name);
    if (this.names.size > MAX_PER_CONNECTION) this.drop(this.names.keys().next().value as string);
    return { name, isReused: known !== undefined };
  }

  /** Drops the statements that an error puts in doubt. Gives whether preparing this one anew may cure the error. */
  dropAfter(error: unknown, text: string): boolean {
    const mayBeStale = isServerError(error) && isStale(error.code, error.where);
    // Whatever removed one statement removed them all.
    if (isServerError(error) && error.code === NO_SUCH_STATEMENT)
      for (const each of [...this.names.keys()]) this.drop(each);
    // After a value that it could not write, `pg` closes the statement but still thinks it prepared.
    else if (mayBeStale || !isServerError(error)) this.drop(text);
    return mayBeStale;
  }

  /**
   * Closes the dropped statements on the server. Call it directly before a query: the protocol's Close can't fail and
   * needs no round trip, unlike DEALLOCATE, but with no query after it a pooler would keep the session for ever.
   */
  static closeDropped(client: Client): void {
    const wire = client.connection;
    for (const name of byClient.get(client)?.toClose.splice(0) ?? []) {
      if (wire?.stream.writable) wire.close({ type: 'S', name });
      delete wire?.parsedStatements[name];
    }
  }

  private drop(text: string): void {
    const name = this.names.get(text);
    this.names.delete(text);
    if (name !== undefined) this.toClose.push(name);
  }
}

/**
 * Whether an error may only mean that a prepared statement is out of date: DDL can change its result, or leave its
 * parameters with the types that their columns once had. An error from inside a routine has another `context`, and
 * doesn't count, since a procedure may have committed and must not run again.
 */
function isStale(code: string, context: string | undefined): boolean {
  if (code.startsWith('22')) return refusedParameter(context) !== undefined;
  return context === undefined && (code === NO_SUCH_STATEMENT || code === '0A000' || code.startsWith('42'));
}
