import type { ClientConfig } from 'pg';
import { SqlweaveError, sql } from '../core/index.js';

/** The address itself is at fault, and no server was tried. */
export class AddressError extends SqlweaveError {
  constructor(message: string) {
    super('CONNECTION_FAILED', message);
  }
}

/** An address as `psql` and dbmate read it, in a form that `pg` reads the same way. */
export interface Address {
  /** To try in turn, for as long as the server refuses the use of TLS or its absence. */
  readonly attempts: readonly ClientConfig[];
  /** The database that a parameter names. */
  readonly database: string | undefined;
  /** The other parameters, which may be settings of the server, by their names in lower case. `pg` drops most. */
  readonly settings: Readonly<Record<string, string>>;
  readonly hasOptions: boolean;
}

/** What `pg` or this file reads itself. */
const NO_SETTING =
  /^(?:host|port|user|password|dbname|database|socket|options|ssl.*|requiressl|uselibpqcompat|client_encoding|fallback_application_name|(?:connect|query)_timeout)$/;
const URL_PARTS = /^(postgres(?:ql)?:\/\/(?:[^/?]*@)?)([^/?]*)([^?]*)\??(.*)$/s;

export function readAddress(given: string | undefined, env: NodeJS.ProcessEnv): Address {
  const [, start, host = '', path = '', query = ''] = URL_PARTS.exec(given ?? '') ?? [];
  const parameters = new URLSearchParams(query);
  const socket = parameters.get('socket') || undefined;
  const database = parameters.getAll('dbname').at(-1) || undefined;
  const isSocketPath = given !== undefined && start === undefined;
  const ownHost = socket || parameters.get('host') || host;

  if (given !== undefined) requireWellFormed(given, host);
  if (!isSocketPath && (ownHost || env.PGHOST)?.includes(',')) throw severalHosts();
  if ((parameters.get('database') ?? path.slice(1)) !== path.slice(1)) throw unsupported('database as a parameter');
  for (const name of ['service', 'hostaddr']) if (parameters.has(name)) throw unsupported(`${name} in the address`);
  // A service fills in what the address leaves out.
  if (env.PGSERVICE && !isSocketPath && !(ownHost && (database || path.length > 1))) throw unsupported('PGSERVICE');
  if (env.PGHOSTADDR && !isSocketPath && !ownHost && env.PGHOSTADDR !== env.PGHOST) throw unsupported('PGHOSTADDR');

  /** What is kept stays as it was written, since versions of `pg` differ in how they decode it. */
  const without = (dropped?: RegExp): string | undefined => {
    if (start === undefined) return given;
    const pairs = query.split('&').filter((pair) => pair !== '' && !dropped?.test(pair));
    if (parameters.get('requiressl') === '1' && !parameters.has('sslmode')) pairs.push('sslmode=require');
    if (socket) pairs.push(`host=${encodeURIComponent(socket)}`);
    return `${start}${host}${database ? `/${encodeURI(database)}` : path}${pairs.length > 0 ? '?' : ''}${pairs.join('&')}`;
  };
  // As in psql, these two modes check no certificate unless the address names one.
  const secure = { connectionString: without(/^sslmode=/), ssl: { rejectUnauthorized: false } };
  const plain = { connectionString: without(/^ssl/), ssl: false };
  const mode =
    parameters.get('sslmode') ?? (parameters.has('ssl') || parameters.has('requiressl') ? undefined : env.PGSSLMODE);
  return {
    attempts:
      mode === 'prefer' ? [secure, plain] : mode === 'allow' ? [plain, secure] : [{ connectionString: without() }],
    database,
    settings: settingsOf(parameters, env),
    hasOptions: Boolean(parameters.get('options') || env.PGOPTIONS),
  };
}

function settingsOf(parameters: URLSearchParams, { PGTZ, PGDATESTYLE }: NodeJS.ProcessEnv): Record<string, string> {
  const settings = new Map<string, string>();
  if (PGTZ) settings.set('timezone', PGTZ);
  if (PGDATESTYLE) settings.set('datestyle', PGDATESTYLE);
  for (const [name, value] of parameters) {
    if (NO_SETTING.test(name)) continue;
    // Prisma's `schema` is one name as it is spelt, and JDBC's `currentSchema` a path.
    if (name === 'schema' && value !== '') settings.set('search_path', sql`${sql.id(value)}`.text);
    else settings.set(name === 'currentSchema' ? 'search_path' : name.toLowerCase(), value);
  }

  return Object.fromEntries(settings);
}

function requireWellFormed(address: string, host: string): void {
  if (!/^(?:postgres(?:ql)?:\/\/|socket:|\/)/.test(address)) throw badAddress();
  // With a bare #, / or ? in it, the start of a password would be taken for the port.
  if (/^\w+:\/\/[^@/?#]*:[^@/?#]*(?:[/#][^?]*|\?[^=]*)@/.test(address)) throw badAddress();
  if (host.includes(',')) throw severalHosts();
  // Older `pg` would guess at what is no URL, and Node's warning would print the password. `user@/db` gets a host to pass.
  if (address.startsWith('postgres') && !URL.canParse(address.replace('@/', '@host/'))) throw badAddress();
}

function severalHosts(): AddressError {
  return new AddressError('Several hosts are not supported. Give the address of the one that takes writes.');
}

function unsupported(what: string): AddressError {
  return new AddressError(
    `${what} is not supported, and ignoring it could reach another server. Remove it, and give the host and the database in --url.`,
  );
}

export function badAddress(): AddressError {
  return new AddressError(
    "The server's address is not valid. Write it as postgres://user:password@host:port/database, with special characters escaped.",
  );
}

/** Whether a source that may be a path is a server's address. */
export function isAddress(source: string): boolean {
  return /^postgres(?:ql)?:\/\//.test(source);
}
