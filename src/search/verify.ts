import { parseTypeName } from '../codecs/internal.js';
import { sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { refusedParameter } from '../driver/internal.js';
import type { Definition } from './definition.js';
import { SearchError, badDefinition } from './errors.js';
import { leavesOf } from './fields/model.js';
import type { Claim, Leaf } from './fields/model.js';
import { parserOf } from './request/parse.js';
import type { SearchRequest } from './request/request.js';
import { samplesOf } from './request/samples.js';
import type { Sample } from './request/samples.js';
import { Queries } from './sql/queries.js';
import type { Ask } from './trials.js';

/** The classes of SQLSTATE that blame a statement, and not the connection or the server. */
const STATEMENT_FAULT = /^(?:0A|22|23|3F|42)...$/;

/** Has the server plan all that a request can ask for, and throws with each fault once. */
export async function verify(definition: Definition, ask: Ask, context: unknown): Promise<void> {
  const lines = await new Verifier(definition, ask, context).faults();
  if (lines.length === 0) return;
  throw badDefinition(
    'verify()',
    `the search doesn't fit the database. Mend the definition or the schema.\n- ${lines.join('\n- ')}`,
  );
}

class Verifier {
  private readonly partsByFault = new Map<string, Set<string>>();
  /** Faults whose part is known. A later query that holds that part only fails the same way. */
  private settled = new Set<string>();
  private readonly empty: SearchRequest;

  constructor(
    private readonly definition: Definition,
    private readonly ask: Ask,
    private readonly context: unknown,
  ) {
    this.empty = parserOf(definition)('', definition.timeZone);
  }

  async faults(): Promise<string[]> {
    // Every other query holds these two, and would only say the same.
    if (await this.plan('`from` or `scope`', this.queries().total())) await this.tryParts();
    return Array.from(this.partsByFault, ([fault, parts]) => `${[...parts].join(', ')}: ${fault}`);
  }

  /** In stages, each of whose queries may hold the parts of those before it. */
  private async tryParts(): Promise<void> {
    const { fields, key, defaultSort } = this.definition;
    const samples = samplesOf(this.definition);
    const tryEach = async (...kinds: Sample['kind'][]): Promise<void> => {
      for (const sample of samples) if (kinds.includes(sample.kind)) await this.trySample(sample);
    };
    const trySorts = async (names: readonly string[]): Promise<void> => {
      for (const field of names)
        await this.plan(partOf(field), this.queries({ sort: [{ field, descending: false }] }).sortAlone());
    };
    const stages = [
      () => this.plan('`join`', this.queries().joinAlone()),
      async () => {
        await tryEach('filter', 'facets');
        for (const leaf of leavesOf(fields)) await this.tryType(leaf);
        await this.trySelect();
      },
      () => trySorts(key),
      () => trySorts(defaultSort.map(({ field }) => field)),
      () => tryEach('sort'),
      () => this.plan('the page', this.queries().page('decodable')),
    ];
    for (const stage of stages) {
      await stage();
      this.settled = new Set(this.partsByFault.keys());
    }
  }

  private async trySample({ kind, name, request }: Sample): Promise<void> {
    const queries = this.queries(request);
    if (kind !== 'filter')
      return void (await this.plan(partOf(name), kind === 'sort' ? queries.sortAlone() : queries.facet(name).query));
    try {
      // The total lacks the joins of the `select`, which a filter must not lean on.
      await this.attempt(partOf(name), sql`EXPLAIN ${queries.total()}`, blamesValue);
    } catch (error) {
      // A custom field may refuse the made-up value itself.
      if (!(error instanceof SearchError)) throw error;
    }
  }

  private async tryType(leaf: Leaf): Promise<void> {
    const { claim } = leaf.field;
    if (claim === undefined) return;
    const query = typeQuery(this.queries().nullOf(leaf, claim.expression(this.context)));
    const [type] = (await this.attempt(partOf(leaf.path), query)) ?? [];
    const mismatch = type !== undefined && claim.types.length > 0 && mismatchOf(leaf, claim, type as FoundType);
    if (mismatch) this.report(partOf(leaf.path), mismatch);
  }

  private async trySelect(): Promise<void> {
    const keys = [...this.queries().selection.items.keys()];
    if (keys.length === 0) await this.plan('`select`', this.queries().selectAlone());
    for (const key of keys) await this.plan(`\`select.${key}\``, this.queries({ fields: [key] }).selectAlone());
  }

  private queries(asked?: Partial<SearchRequest>): Queries {
    return new Queries(this.definition, { ...this.empty, ...asked }, this.context);
  }

  private plan(part: string, query: Fragment): Promise<unknown[] | undefined> {
    return this.attempt(part, sql`EXPLAIN ${query}`);
  }

  private async attempt(
    part: string,
    query: Fragment,
    isExcused?: (error: ServerError) => boolean,
  ): Promise<unknown[] | undefined> {
    try {
      return await this.ask(query);
    } catch (error) {
      // A `QueryError` holds the server's own.
      const own = Object((Object(error) as { cause?: unknown }).cause ?? error) as ServerError;
      if (isExcused?.(own)) return undefined;
      if (!STATEMENT_FAULT.test(String(own.code))) throw error;
      this.report(part, String(own.message));
      return undefined;
    }
  }

  private report(part: string, fault: string): void {
    if (!this.settled.has(fault))
      this.partsByFault.set(fault, (this.partsByFault.get(fault) ?? new Set<string>()).add(part));
  }
}

function partOf(field: string): string {
  return `field \`${field}\``;
}

type ServerError = { readonly [Key in 'code' | 'message' | 'where' | 'position']?: unknown };

/**
 * Whether only a made-up value was refused: as a parameter, or by a cast that the planner worked out. Both happen after
 * the statement has been found good. A wrong literal has a position in the text.
 */
function blamesValue({ code, where, position }: ServerError): boolean {
  return refusedParameter(where) !== undefined || (/^2[23]/.test(String(code)) && position === undefined);
}

interface FoundType {
  readonly name: string;
  readonly kind: string;
  /** JSON. */
  readonly labels: string;
}

/** COALESCE takes a domain for its base type. */
function typeQuery(value: Fragment): Fragment {
  const labels = sql`to_json(ARRAY(SELECT enumlabel FROM pg_catalog.pg_enum WHERE enumtypid = t.oid))::text`;
  return sql`SELECT t.typname::text AS name, t.typtype::text AS kind, ${labels} AS labels FROM pg_catalog.pg_type t WHERE t.oid = (SELECT pg_typeof(COALESCE(${value}, NULL)))`;
}

const REMEDIES: Readonly<Record<string, string>> = {
  timestamptz: 'Use field.timestamp().',
  timestamp: "Use field.of(), or name its zone: column AT TIME ZONE 'UTC'.",
  date: 'Use field.date().',
};

function mismatchOf({ field }: Leaf, { maker, types }: Claim, found: FoundType): string | undefined {
  const isEnum = found.kind === 'e';
  const { name } = parseTypeName(found.name);
  if (!types.includes(isEnum ? 'enum' : name))
    return `${maker} is not for the type ${name}. ${REMEDIES[name] ?? 'Use the kind that fits, or cast the column.'}`;
  const stored = JSON.parse(found.labels) as string[];
  const missing = isEnum ? (field.scalar.schema.enum as string[]).filter((label) => !stored.includes(label)) : [];
  return missing.length > 0 ? `the enum ${name} has no label ${missing.join(', ')}.` : undefined;
}
