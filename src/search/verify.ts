import { parseTypeName } from '../codecs/internal.js';
import { sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { refusedParameter } from '../driver/internal.js';
import type { Definition } from './definition.js';
import { badDefinition } from './errors.js';
import { leavesOf } from './fields/model.js';
import type { Claim, Leaf } from './fields/model.js';
import { parserOf } from './request/parse.js';
import type { SearchRequest } from './request/request.js';
import { samplesOf } from './request/samples.js';
import type { Sample } from './request/samples.js';
import { Queries } from './sql/queries.js';
import type { Ask } from './trials.js';

/** The classes of SQLSTATE that blame a statement, and not the connection or the server. */
const STATEMENT_FAULT = /^(?:0A|22|3F|42)...$/;

/** Has the server plan all that a request can ask for, and throws with each fault once. */
export async function verify(definition: Definition, ask: Ask, context: unknown): Promise<void> {
  const queriesOf = (request: SearchRequest): Queries => new Queries(definition, request, context);
  const plain = queriesOf(parserOf(definition)('', definition.timeZone));
  const partsByFault = new Map<string, Set<string>>();
  const report = (part: string, fault: string): void =>
    void partsByFault.set(fault, (partsByFault.get(fault) ?? new Set<string>()).add(part));
  const attempt = async (part: string, query: Fragment): Promise<unknown[] | undefined> => {
    try {
      return await ask(query);
    } catch (error) {
      const fault = faultOf(error);
      if (fault !== undefined) report(part, fault);
      return undefined;
    }
  };

  // Every other query holds these two, and would only say the same.
  if (await attempt('`from` or `scope`', sql`EXPLAIN ${plain.total()}`)) {
    for (const sample of samplesOf(definition))
      await attempt(partOf(sample), sql`EXPLAIN ${queryOf(sample, queriesOf(sample.request))}`);
    for (const leaf of leavesOf(definition.fields)) {
      const { claim } = leaf.field;
      if (claim === undefined || claim.types.length === 0) continue;
      const part = `field \`${leaf.path}\``;
      const [type] = (await attempt(part, typeQuery(plain.nullOf(leaf, claim.expression(context))))) ?? [];
      const mismatch = type === undefined ? undefined : mismatchOf(leaf, claim, type as FoundType);
      if (mismatch) report(part, mismatch);
    }
    const known = new Set(partsByFault.keys());
    await attempt('the page', sql`EXPLAIN ${plain.page('decodable')}`);
    for (const fault of known) partsByFault.get(fault)?.delete('the page');
  }
  if (partsByFault.size === 0) return;
  const lines = Array.from(partsByFault, ([fault, parts]) => `\n- ${[...parts].join(', ')}: ${fault}`);
  throw badDefinition(
    'verify()',
    `the search doesn't fit the database. Mend the definition or the schema.${lines.join('')}`,
  );
}

function partOf({ kind, name }: Sample): string {
  return kind === 'fields' ? `\`select.${name}\`` : `field \`${name}\``;
}

/** A filter is tried in the total, which lacks the joins of the `select`. */
function queryOf({ kind, name }: Sample, queries: Queries): Fragment {
  if (kind === 'filter') return queries.total();
  if (kind === 'facets') return queries.facet(name).query;
  return kind === 'sort' ? queries.sortAlone() : queries.selectAlone();
}

/** `undefined` if only a made-up value was refused, which happens after the statement has been found good. */
function faultOf(error: unknown): string | undefined {
  // A `QueryError` holds the server's own.
  const { cause } = Object(error) as { cause?: unknown };
  const { code, message, where } = Object(cause ?? error) as { code?: unknown; message?: unknown; where?: unknown };
  if (refusedParameter(where) !== undefined) return undefined;
  if (STATEMENT_FAULT.test(String(code))) return String(message);
  throw error;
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
