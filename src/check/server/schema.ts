import type * as Ast from 'libpg-query';
import { readCatalog } from '../../catalog/internal.js';
import type { TableDescription } from '../../catalog/internal.js';
import { sql } from '../../core/index.js';
import type { Database } from '../../db/index.js';
import { nameOfRelation, relationsIn } from './tree.js';
import type { ServerType } from './verdict.js';

export interface Relation extends TableDescription {
  /** A view's query. */
  readonly query: Ast.Node | undefined;
  /** The source and the arguments of the triggers that can change a row before it is stored. */
  readonly rowTriggers: string;
}

interface RelationRow {
  readonly given: string;
  readonly oid: number | null;
  readonly query: string | null;
  readonly rowTriggers: string | null;
}

interface TypeRow {
  readonly oid: number;
  readonly name: string;
  readonly category: string;
  readonly base: number;
  readonly element: number;
  readonly labels: string[];
}

/** What the checks need of a database's catalog. It is read when first needed, and kept. */
export class Schema {
  /** The names of the user's own functions and operators, which may hide the built-in ones. */
  readonly ownRoutines = new Set<string>();
  /** By the name that a statement uses. `null` if there is none. A sequence or an index has no description. */
  private readonly relations = new Map<string, Relation | null | undefined>();
  private readonly types = new Map<number, TypeRow>();
  private readonly resolved = new Map<number, ServerType>();

  constructor(private readonly parse: (text: string) => Ast.Node | undefined) {}

  relation(name: Ast.RangeVar): Relation | undefined {
    return this.relations.get(nameOfRelation(name)) ?? undefined;
  }

  lacks(name: Ast.RangeVar): boolean {
    return this.relations.get(nameOfRelation(name)) === null;
  }

  type(oid: number): ServerType {
    let type = this.resolved.get(oid);
    if (type === undefined) {
      const { name = 'unknown', category = 'X', base = 0, element = 0, labels = [] } = this.types.get(oid) ?? {};
      const own = {
        oid,
        name,
        category,
        labels: category === 'E' ? labels : undefined,
        element: element ? this.type(element) : undefined,
      };
      this.resolved.set(oid, (type = base ? this.type(base) : own));
    }
    return type;
  }

  async learn(tx: Database, trees: readonly unknown[], typeOids: readonly number[]): Promise<void> {
    if (this.relations.size + this.types.size === 0)
      for (const { name } of await tx.all(OWN_ROUTINES)) this.ownRoutines.add(name);
    await this.learnTypes(tx, typeOids);
    await this.learnRelations(tx, trees);
  }

  private async learnTypes(tx: Database, oids: readonly number[]): Promise<void> {
    const unknown = [...new Set(oids)].filter((oid) => oid !== 0 && !this.types.has(oid));
    if (unknown.length === 0) return;
    const rows = await tx.all(sql<TypeRow>`
      SELECT oid, pg_catalog.format_type(oid, NULL) AS name, typcategory AS category, typbasetype AS base,
        CASE WHEN typinput = 'pg_catalog.array_in'::regproc THEN typelem ELSE 0::oid END AS element,
        ARRAY(SELECT enumlabel FROM pg_catalog.pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) AS labels
      FROM pg_catalog.pg_type t WHERE oid = ANY(${unknown})`);
    for (const row of rows) this.types.set(row.oid, row);
    await this.learnTypes(
      tx,
      rows.flatMap(({ base, element }) => [base, element]),
    );
  }

  private async learnRelations(tx: Database, trees: readonly unknown[]): Promise<void> {
    const names = [...new Set(relationsIn(trees).map(nameOfRelation))].filter((name) => !this.relations.has(name));
    if (names.length === 0) return;
    // The low bits of a trigger's type say that it runs for each row, and before.
    const rows = await tx.all(sql<RelationRow>`
      SELECT given, c.oid, CASE WHEN c.relkind IN ('v', 'm') THEN pg_catalog.pg_get_viewdef(c.oid) END AS query,
        (SELECT string_agg(prosrc || ' ' || encode(tgargs, 'escape'), ' ') FROM pg_catalog.pg_trigger JOIN pg_catalog.pg_proc p ON p.oid = tgfoid
          WHERE tgrelid = c.oid AND tgtype & 3 = 3) AS "rowTriggers"
      FROM unnest(${names}::text[]) AS given LEFT JOIN pg_catalog.pg_class c ON c.oid = pg_catalog.to_regclass(given)`);
    const { tablesByOid } = await readCatalog(tx, sql`c.oid = ANY(${rows.map(({ oid }) => oid)})`, []);
    const views: (Ast.Node | undefined)[] = [];
    for (const { given, oid, query, rowTriggers } of rows) {
      const table = oid === null ? null : tablesByOid.get(oid);
      const tree = query === null ? undefined : this.parse(query);
      views.push(tree);
      this.relations.set(given, table && { ...table, query: tree, rowTriggers: rowTriggers ?? '' });
    }
    await this.learnRelations(tx, views);
  }
}

const OWN_ROUTINES = sql<{ name: string }>`
  SELECT DISTINCT name FROM (
    SELECT tableoid, oid, proname, pronamespace FROM pg_catalog.pg_proc
    UNION ALL SELECT tableoid, oid, oprname, oprnamespace FROM pg_catalog.pg_operator
  ) AS routine (catalog, id, name, namespace)
  WHERE id >= 16384 AND NOT EXISTS (SELECT FROM pg_catalog.pg_depend WHERE classid = catalog AND objid = id AND deptype = 'e')`;
