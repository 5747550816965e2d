import { arrayOf, builtInCodec, codecOfColumn, text } from '../codecs/internal.js';
import type { Codec, Decoders } from '../codecs/internal.js';
import type { QueryConfig, QueryResult, TypeParsers } from '../driver/internal.js';
import type { Adapt } from './shaping.js';
import type { Statement } from './statement.js';

/** The OIDs of `bigint` and of its array. */
const BIGINTS = [20, 1016];

/**
 * Decodes by a typed statement's own types, and else the built-in ones. Others stay text for `OwnTypes`, which can look
 * them up only once the result is in.
 */
export function decodersFor(source: Statement['source'], adapt: Adapt | undefined): TypeParsers {
  const declared = source.types as Decoders | undefined;
  const byOid = (oid: number): Codec['decode'] => codecOfColumn(source, oid).decode;
  if (adapt === undefined) return declared ?? { getTypeParser: byOid };
  return {
    getTypeParser(oid: number, format?: string) {
      if (!BIGINTS.includes(oid)) return declared ? declared.getTypeParser(oid, format) : byOid(oid);
      return declared ? declared.getTypeParser(oid, format, adapt) : adapt(byOid(oid));
    },
  };
}

export const AS_TEXT: TypeParsers = { getTypeParser: () => text.decode };

interface TypeRow {
  readonly oid: string;
  /** An array's element, or a domain's base type; else 0. */
  readonly inner: string;
  readonly isArray: string;
  readonly delimiter: string;
}

const LOOK_UP = `WITH RECURSIVE known AS (
  SELECT oid, typdelim, typinput = 'pg_catalog.array_in'::pg_catalog.regproc AS is_array,
    CASE WHEN typinput = 'pg_catalog.array_in'::pg_catalog.regproc THEN typelem ELSE typbasetype END AS inner_oid
  FROM pg_catalog.pg_type
), wanted AS (
  SELECT * FROM known WHERE oid = ANY($1) UNION SELECT known.* FROM known JOIN wanted ON known.oid = wanted.inner_oid
)
SELECT oid, inner_oid AS "inner", is_array AS "isArray", typdelim AS delimiter FROM wanted`;

/** The codecs of one database's own types: enums, domains, those of extensions, and arrays of all these. */
export class OwnTypes {
  private readonly codecs = new Map<number, Codec>();

  /** Whether a result has a column that `decodersFor` could not decode. */
  concern({ fields }: QueryResult): boolean {
    return fields.some(
      (field) => !builtInCodec(field.dataTypeID) && this.codecs.get(oidOf(field))?.decode !== text.decode,
    );
  }

  /** Decodes those columns in place, asking the server about each type that is met for the first time. */
  async decode(
    { fields, rows }: QueryResult,
    adapt: Adapt | undefined,
    send: (config: QueryConfig) => Promise<QueryResult>,
  ): Promise<void> {
    const own = fields.filter(({ dataTypeID }) => !builtInCodec(dataTypeID));
    const unknown = own.map(oidOf).filter((oid) => !this.codecs.has(oid));
    if (unknown.length > 0) {
      const found = (await send({ text: LOOK_UP, values: [unknown], types: AS_TEXT })).rows as unknown as TypeRow[];
      const types = new Map(found.map((type) => [Number(type.oid), type]));
      for (const oid of unknown) this.codecs.set(oid, codecOf(oid, types));
    }
    for (const field of own) {
      const { name } = field;
      const codec = this.codecs.get(oidOf(field)) ?? text;
      const decode = adapt?.(codec.decode) ?? codec.decode;
      for (const row of rows) if (row[name] !== null) row[name] = decode(row[name] as string);
    }
  }
}

/** An old `pg` reads an OID as signed. */
function oidOf({ dataTypeID }: { readonly dataTypeID: number }): number {
  return dataTypeID >>> 0;
}

function codecOf(oid: number, types: ReadonlyMap<number, TypeRow>): Codec {
  const builtIn = builtInCodec(oid);
  const type = types.get(oid);
  if (builtIn || type === undefined) return builtIn ?? text;
  const inner = type.inner === '0' ? text : codecOf(Number(type.inner), types);
  return type.isArray === 't' ? arrayOf(inner) : { ...inner, delimiter: type.delimiter };
}
