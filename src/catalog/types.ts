import type { TypeDescription } from './description.js';
import type { TypeRow } from './queries.js';

/** A type, with what its domains add to a column. */
export interface Resolved {
  readonly type: TypeDescription;
  readonly notNull: boolean;
  readonly default: string | null;
  readonly isPseudo: boolean;
}

/** The types that one reading of the catalog met. */
export class Types {
  private readonly byOid: ReadonlyMap<number, TypeRow>;

  constructor(readonly rows: readonly TypeRow[]) {
    this.byOid = new Map(rows.map((row) => [row.oid, row]));
  }

  /** `spelt` is the type as a column has it, with its size. */
  resolve(oid: number, spelt?: string, declaredDimensions = 0): Resolved {
    let row = this.byOid.get(oid) as TypeRow;
    let sql = spelt ?? row.sql;
    let dimensions = 0;
    let domain: string | null = null;
    let notNull = false;
    let fallback: string | null = null;
    for (; row.inner !== 0; row = this.byOid.get(row.inner) as TypeRow) {
      if (row.kind !== 'd') {
        dimensions++;
        continue;
      }
      // To the server, an array of a domain over an array is no array of two dimensions. So that domain stays.
      if (dimensions > 0 && this.isOverArray(row)) break;
      domain ??= sql;
      sql = row.baseSql;
      // A domain inside an array constrains the elements, not the column.
      if (dimensions === 0) [notNull, fallback] = [notNull || row.notNull, fallback ?? row.default];
    }
    const { name, schema, kind, labels, delimiter } = row;
    return {
      type: {
        name,
        schema,
        sql: sql.replace(/\[\]$/, ''),
        dimensions: dimensions && Math.max(dimensions, declaredDimensions),
        labels: kind === 'e' ? labels : null,
        delimiter,
        domain,
      },
      notNull,
      default: fallback,
      isPseudo: kind === 'p' && name !== 'void',
    };
  }

  private isOverArray(domain: TypeRow): boolean {
    const base = this.byOid.get(domain.inner) as TypeRow;
    return base.kind === 'd' ? this.isOverArray(base) : base.inner !== 0;
  }
}
