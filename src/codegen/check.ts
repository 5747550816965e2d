import { readCatalog, reading } from '../catalog/internal.js';
import type { ColumnDescription } from '../catalog/internal.js';
import { parseTypeName } from '../codecs/internal.js';
import type { TypeName } from '../codecs/internal.js';
import { sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { refusal } from '../core/internal.js';
import type { Database, Queryable } from '../db/index.js';
import { asSource, castName, defaultOf, innermost, targetsOf, within } from '../typed/internal.js';
import type { ColumnInfo, TableInfo } from '../typed/internal.js';
import { compareKeys } from './check-keys.js';
import type { Found } from './check-keys.js';

/** One way in which the database is not as its tables are declared. */
export interface Difference {
  readonly kind: 'missing table' | 'missing column' | 'extra column' | 'type' | 'nullability' | 'default' | 'key';
  readonly table: string;
  /** Its name in the database. */
  readonly column: string | undefined;
  readonly message: string;
}

/**
 * Compares declared tables with the database, and gives each difference. `tables` is an array, or a whole module,
 * whose other exports are skipped. A column that is not declared counts only if it would make inserts fail.
 */
export async function checkSchema(
  target: Queryable,
  tables: readonly unknown[] | Readonly<Record<string, unknown>>,
): Promise<Difference[]> {
  const declared = [
    ...new Set(
      (asSource(tables) ? [tables] : Object.values(Object(tables) as object)).flatMap(
        (each) => asSource(each)?.table ?? [],
      ),
    ),
  ];
  if (declared.length === 0)
    throw refusal(
      'INVALID_VALUE',
      'checkSchema()',
      'got no table. Pass an array of tables, or the module that exports them.',
    );
  const referenced = declared.flatMap(({ constraints }) =>
    constraints.filter(({ reference }) => reference).map((each) => targetsOf(each)[0]?.table as TableInfo),
  );
  const typeNames = [...new Set(declared.flatMap(({ columns }) => Array.from(columns.values(), elementName)))];

  return await reading(target, async (tx) => {
    const relations = await find(
      tx,
      [...new Set([...declared, ...referenced])],
      ({ path }) => sql.id(...path).text,
      sql`pg_class c ON c.oid = to_regclass(given) LEFT JOIN pg_namespace n ON n.oid = c.relnamespace`,
      sql`c.relname`,
    );
    const types = await find(
      tx,
      typeNames,
      (name) => name,
      sql`pg_type c ON c.oid = to_regtype(given) LEFT JOIN pg_namespace n ON n.oid = c.typnamespace`,
      sql`c.typname`,
    );
    const oids = declared.map((table) => relations.get(table)?.oid ?? 0);
    const { tablesByOid } = await readCatalog(tx, sql`c.oid = ANY(${oids})`, []);

    const differences: Difference[] = [];
    for (const [index, table] of declared.entries()) {
      const label = table.path.join('.');
      const report = (kind: Difference['kind'], column: string | undefined, problem: string): void =>
        void differences.push({
          kind,
          table: label,
          column,
          message: `${column === undefined ? label : `${label}.${column}`}: ${problem}.`,
        });
      const actual = tablesByOid.get(oids[index] as number);
      if (actual === undefined) {
        report('missing table', undefined, 'it is not in the database');
        continue;
      }
      const remaining = new Map(actual.columns.map((column) => [column.name, column]));
      for (const column of table.columns.values()) {
        const found = remaining.get(column.name);
        remaining.delete(column.name);
        if (found === undefined) report('missing column', column.name, 'it is not in the database');
        else
          for (const [kind, mine, theirs] of await compareColumn(tx, column, found, types))
            report(kind, column.name, `it is declared ${mine}, but is ${theirs}`);
      }
      if (table.isView) continue;
      if (actual.kind.endsWith('view')) report('type', undefined, `it is declared a table, but is a ${actual.kind}`);
      for (const column of remaining.values()) {
        if ((!column.nullable || column.partlyNotNull) && fillOf(column) === NO_DEFAULT)
          report('extra column', column.name, 'it is not declared, but every insert needs it');
      }
      for (const problem of compareKeys(table, actual, relations)) report('key', undefined, problem);
    }
    return differences;
  });
}

async function find<Item>(
  tx: Database,
  items: readonly Item[],
  spell: (item: Item) => string,
  catalog: Fragment,
  name: Fragment,
): Promise<Map<Item, Found>> {
  const rows = await tx.all(sql<Found>`
    SELECT c.oid, n.nspname AS schema, ${name} AS name
    FROM unnest(${items.map(spell)}::text[]) WITH ORDINALITY AS wanted (given, place) LEFT JOIN ${catalog} ORDER BY place`);
  return new Map(items.map((item, index) => [item, rows[index] as Found]));
}

function elementName({ type }: ColumnInfo): string {
  return parseTypeName(type.sqlType).name;
}

const NO_DEFAULT = 'with no default';
const NULL_DEFAULT = /^\(?null(?:::[\w ".[\]]+)?\)?$/i;

function fillOf({ serial, identity, generated, virtual, default: fallback }: ColumnDescription): string {
  if (identity) return `an identity, generated ${identity}`;
  if (serial || generated) return serial ? 'a serial' : `generated as ${generated}${virtual ? ', virtual' : ''}`;
  return fallback === null || NULL_DEFAULT.test(fallback) ? NO_DEFAULT : `with the default ${fallback}`;
}

type Mismatch = readonly [kind: Difference['kind'], declared: string, actual: string];

async function compareColumn(
  tx: Database,
  column: ColumnInfo,
  actual: ColumnDescription,
  types: ReadonlyMap<string, Found>,
): Promise<Mismatch[]> {
  const { sqlType, labels, nullable } = column.type;
  const { type } = actual;
  const mismatches: Mismatch[] = [];
  const found = types.get(elementName(column));
  const [declaredType, actualType] = [parseTypeName(sqlType), parseTypeName(type.sql)];
  const isSameType =
    found?.schema === type.schema &&
    found.name === type.name &&
    modifiersOf(declaredType) === modifiersOf(actualType) &&
    declaredType.dimensions > 0 === type.dimensions > 0;
  if (!isSameType && sqlType !== type.domain)
    mismatches.push(['type', sqlType, type.sql + (type.dimensions > 0 ? '[]' : '')]);
  else if (column.type.element && (innermost(column.type).delimiter ?? ',') !== type.delimiter)
    mismatches.push(['type', 'with another delimiter', `an array split by ${type.delimiter}`]);
  else if (labels && JSON.stringify(labels) !== JSON.stringify(type.labels))
    mismatches.push(['type', `with the labels ${labels.join(', ')}`, `with ${type.labels?.join(', ')}`]);
  // The catalog can't tell whether a view's column is ever NULL.
  if (column.table.isView) return mismatches;

  if (nullable !== actual.nullable)
    mismatches.push(
      nullable
        ? ['nullability', 'nullable', 'NOT NULL']
        : ['nullability', 'NOT NULL', actual.partlyNotNull ? 'NOT NULL only for new rows, or its own' : 'nullable'],
    );
  const fallback =
    column.default && column.default.value !== null ? defaultOf(column, column.default.value).text : null;
  const generated = column.generated ? within(column.table, column.generated).text : null;
  const declared = fillOf({
    ...actual,
    serial: column.serial !== undefined,
    identity: column.identity ? (column.identity === 'ALWAYS' ? 'always' : 'by default') : null,
    generated,
    virtual: column.isVirtual === true,
    default: fallback,
  });
  const [mine, theirs] = generated === null ? [fallback, actual.default] : [generated, actual.generated];
  // A generated column's expression reads the row, so it is planned on an empty one, for which no right is needed.
  const row = generated === null ? '' : ` FROM pg_catalog.unnest(NULL::${sql.id(...column.table.path).text}[])`;
  const isSame =
    declared === fillOf(actual) ||
    (mine !== null &&
      theirs !== null &&
      (column.isVirtual === true) === actual.virtual &&
      (await meanTheSame(tx, mine, theirs, castName(column.type), row)));
  if (!isSame) mismatches.push(['default', declared, fillOf(actual)]);
  return mismatches;
}

/** What tells two columns of one type apart: the size, and an interval's fields, as in `interval day`. */
function modifiersOf({ fields, size }: TypeName): string {
  return [fields, ...size].join();
}

/** The server spells a default its own way, so the planner is asked to spell both. Neither is run. */
async function meanTheSame(
  tx: Database,
  declared: string,
  actual: string,
  type: string,
  from: string,
): Promise<boolean> {
  if (declared === `(${actual})` || declared === actual) return true;
  const explain = sql.raw<{ 'QUERY PLAN': [{ Plan: { Output: string[] } }] }>(
    `EXPLAIN (VERBOSE, FORMAT JSON) SELECT (${declared})::${type}, (${actual})::${type}${from}`,
  );
  try {
    const [{ Plan }] = await tx.transaction((savepoint) => savepoint.value(explain));
    return Plan.Output[0] === Plan.Output[1];
  } catch (error) {
    // A default that can't be planned as this type is another default.
    if (/^(?:22|42)/.test(String((error as { code?: unknown }).code))) return false;
    throw error;
  }
}
