import { sql } from '../core/index.js';
import { IS_PGLITE, RAW_COPY, listOfNames } from '../db/internal.js';
import type { ColumnInfo } from '../typed/internal.js';
import type { Batch, Group } from './batches.js';
import type { Runner } from './limits.js';
import type { Model } from './model.js';
import type { Text } from './unnest.js';

// `insertMany` through COPY, wherever that means the same as INSERT.

/** For fewer rows, asking the server whether it does costs more than COPY saves. */
const MIN_ROWS = 100;
const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };
const NEEDS_ESCAPE = /[\\\t\n\r]/;

export class Copier {
  /** The names of the columns that COPY would fill as INSERT does. */
  private fit: Promise<ReadonlySet<string>> | undefined;

  constructor(private readonly model: Model) {}

  /** Gives the number of rows stored, or `undefined` if the batch is left to INSERT. */
  async write(tx: Runner, { groups }: Batch): Promise<number | undefined> {
    // Only VALUES can give each row its own defaults, and keep the rows in order.
    const [group, other] = groups as [Group, Group?];
    const copy = tx[RAW_COPY];
    if (other || group.columns.length === 0 || copy === undefined) return undefined;
    if (this.fit === undefined && group.rows.length < MIN_ROWS) return undefined;
    const fit = await (this.fit ??= this.lookUp(tx));
    if (!group.columns.every(({ name }) => fit.has(name))) return undefined;
    const names = listOfNames(group.columns.map(({ name }) => name));
    return await copy(`COPY ${this.table} (${names}) FROM STDIN`, linesOf(group.rows), {});
  }

  private get table(): string {
    return sql.id(...this.model.target.table.path).text;
  }

  /**
   * COPY passes rules by, and is refused under row-level security. It would fill an identity that is generated always.
   * It reads a value as its column's type, where INSERT reads it as the declared one and converts it. So an
   * interval's fields would change how its text is read.
   */
  private async lookUp(tx: Runner): Promise<Set<string>> {
    const columns: ColumnInfo[] = [...this.model.target.table.columns.values()];
    const rows = await tx.all(sql<{ name: string }>`
      SELECT name FROM ROWS FROM (pg_catalog.unnest(${columns.map(({ name }) => name)}::text[]),
        pg_catalog.unnest(${columns.map(({ type }) => type.sqlType)}::text[])) AS declared (name, type)
      JOIN pg_catalog.pg_attribute ON attrelid = pg_catalog.to_regclass(${this.table}) AND attname = name
      JOIN pg_catalog.pg_class c ON c.oid = attrelid JOIN pg_catalog.pg_type t ON t.oid = atttypid
      WHERE relkind IN ('r', 'p') AND NOT relhasrules AND NOT relrowsecurity AND attidentity <> 'a' AND attgenerated = ''
        AND pg_catalog.to_regtype(type) IN (t.oid, typbasetype)
        AND NOT (pg_catalog.to_regtype(type) IN ('interval'::pg_catalog.regtype, 'interval[]'::pg_catalog.regtype)
          AND GREATEST(atttypmod, typtypmod) >= 0) AND NOT ${sql.raw(IS_PGLITE)}`);
    return new Set(rows.map(({ name }) => name));
  }
}

/** Some rows at a time, so that the server can start on the first while the rest are written. */
function* linesOf(rows: readonly (readonly Text[])[]): Generator<Uint8Array> {
  let lines = '';
  for (const row of rows) {
    for (let index = 0; index < row.length; index++) lines += (index > 0 ? '\t' : '') + cellOf(row[index] as Text);
    lines += '\n';
    if (lines.length < 65_536) continue;
    yield Buffer.from(lines);
    lines = '';
  }
  yield Buffer.from(lines);
}

function cellOf(text: Text): string {
  if (text === null) return '\\N';
  return NEEDS_ESCAPE.test(text) ? text.replace(/[\\\t\n\r]/g, (sign) => ESCAPES[sign] as string) : text;
}
