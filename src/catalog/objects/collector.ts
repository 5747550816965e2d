import type { Fragment } from '../../core/index.js';
import { sql } from '../../core/index.js';
import type { Database } from '../../db/index.js';
import { commentsQuery, dependenciesQuery, wholeOf } from './addresses.js';
import type { DependencyRow } from './addresses.js';
import { defaultGrantsQuery, grantsQuery } from './grants.js';
import type { Grant, SchemaObject, Server } from './kinds.js';
import { Schema } from './schema.js';

type Draft = SchemaObject extends infer Each ? (Each extends unknown ? Omit<Each, 'needs'> : never) : never;

interface Entry {
  readonly object: { -readonly [Key in keyof SchemaObject]: SchemaObject[Key] };
  readonly needs: Set<string>;
}

interface ServerRow {
  readonly version: number;
  readonly isEmbedded: boolean;
  readonly keywords: string[];
  readonly schemas: string[];
  readonly roles: { oid: number; role: string; isUsual: boolean }[];
}

const serverQuery: Fragment<ServerRow> = sql`
  SELECT current_setting('server_version_num')::integer / 10000 AS version, version() ~* 'pglite|emscripten|wasm' AS "isEmbedded",
    ARRAY(SELECT word FROM pg_get_keywords() WHERE catcode <> 'U') AS keywords,
    ARRAY(SELECT nspname::text FROM pg_namespace WHERE nspname !~ '^pg_|^information_schema$') AS schemas,
    (SELECT json_agg(json_build_object('oid', r.oid::bigint, 'role', quote_ident(rolname), 'isUsual',
      rolname IN (current_user, 'pg_database_owner') OR r.oid IN (
        SELECT datdba FROM pg_database WHERE datname = current_database()
        UNION SELECT relowner FROM pg_class WHERE relname = 'sqlweave_migrations'))) FROM pg_roles r) AS roles`;

const PLAIN_NAME = /^[a-z_][a-z0-9_]*$/;
const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** Names as they stand in an id. Keywords differ by version, so they are not quoted. */
export function label(...names: readonly string[]): string {
  return names.map((name) => (PLAIN_NAME.test(name) ? name : quoted(name))).join('.');
}

/** Gathers objects, and gives each its comment, grants and dependencies, which the server keeps by address. */
export class Collector {
  private readonly entries: Entry[] = [];
  private readonly byAddress = new Map<string, Entry>();
  private readonly links: [Entry, string, 'within' | 'parent'][] = [];
  private readonly owners: ReadonlyMap<number, NonNullable<SchemaObject['owner']>>;
  readonly schemas: readonly string[];
  readonly server: Server;

  private constructor(
    { version, isEmbedded, keywords, schemas, roles }: ServerRow,
    defaultGrants: Server['defaultGrants'],
    private readonly comments: ReadonlyMap<string, string>,
    private readonly grants: ReadonlyMap<string, readonly Grant[]>,
    private readonly dependencies: readonly DependencyRow[],
  ) {
    const reserved = new Set(keywords);
    this.schemas = schemas;
    this.owners = new Map(roles.map(({ oid, ...owner }) => [oid, owner]));
    this.server = {
      version,
      isEmbedded,
      defaultGrants,
      roles: new Set(roles.map(({ role }) => role)),
      quote: (name) => (reserved.has(name) ? quoted(name) : label(name)),
    };
  }

  static async start(tx: Database): Promise<Collector> {
    return new Collector(
      await tx.one(serverQuery),
      new Map((await tx.all(defaultGrantsQuery)).map(({ key, grants }) => [key, grants])),
      new Map((await tx.all(commentsQuery)).map(({ address, comment }) => [address, comment])),
      new Map((await tx.all(grantsQuery)).map(({ address, grants }) => [address, grants])),
      await tx.all(dependenciesQuery),
    );
  }

  /** The names of something that stands in a schema by itself. */
  named(noun: string, schema: string, name: string): Pick<SchemaObject, 'id' | 'schema' | 'name' | 'sql'> {
    const { quote } = this.server;
    return { id: `${noun} ${label(schema, name)}`, schema, name, sql: `${quote(schema)}.${quote(name)}` };
  }

  commentAt(address: string): string | undefined {
    return this.comments.get(address);
  }

  /**
   * `needs` are ids that the server doesn't record. `within` and `parent` are addresses, of objects that may come later.
   * Start a draft with a key, such as `kind`: V8 gives each literal that starts with a spread a shape of its own, which
   * doubles the time of a diff.
   */
  add(
    draft: Draft,
    address?: string,
    more: { owner?: number; needs?: readonly string[]; within?: string | false; parent?: string | false } = {},
  ): void {
    const entry = { object: draft, needs: new Set(more.needs) } as Entry;
    this.entries.push(entry);
    if (more.owner !== undefined) entry.object.owner = this.owners.get(more.owner);
    if (more.within) this.links.push([entry, more.within, 'within']);
    if (more.parent) this.links.push([entry, more.parent, 'parent']);
    if (address === undefined) return;
    this.byAddress.set(address, entry);
    if (!('comment' in draft) && this.comments.has(address)) entry.object.comment = this.comments.get(address);
    if (this.grants.has(address)) entry.object.grants = this.grants.get(address);
  }

  /** Another address of what is at the first. */
  alias(address: string, other: string): void {
    this.byAddress.set(other, this.byAddress.get(address) as Entry);
  }

  finish(): Schema {
    const wholes = new Map<string, string>();
    for (const { address, needs, isInternal } of this.dependencies) if (isInternal) wholes.set(address, needs);
    const entryAt = (address: string | undefined): Entry | undefined =>
      address === undefined
        ? undefined
        : (this.byAddress.get(address) ??
          entryAt(wholes.get(address) ?? (address.endsWith(':0') ? undefined : wholeOf(address))));

    for (const { address, needs, isInternal } of this.dependencies) {
      const [entry, needed] = [entryAt(address), entryAt(needs)];
      if (!entry || !needed) continue;
      // An extension's members come with it, whatever they need.
      if (entry.object.kind === 'extension' && !this.byAddress.has(address)) continue;
      // That is its OWNED BY, which is an object of its own.
      if (entry.object.kind === 'sequence' && needed.object.kind !== 'schema') continue;
      const isRecursive = !isInternal && entry.object.kind === 'function';
      if (entry === needed ? isRecursive : needed.object.parent !== entry.object.id) entry.needs.add(needed.object.id);
    }
    for (const [entry, address, key] of this.links) Object.assign(entry.object, { [key]: entryAt(address)?.object.id });
    return new Schema(
      this.entries.map(({ object, needs }) => {
        if (object.parent !== undefined) needs.add(object.parent);
        return Object.assign(object, { needs: [...needs].sort() }) as SchemaObject;
      }),
      this.server,
    );
  }
}
