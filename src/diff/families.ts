import type { Link, Schema, SchemaObject, TablePart } from '../catalog/internal.js';

// A table with its partitions and heirs.

function isHandedDown(part: SchemaObject): part is SchemaObject & TablePart {
  return /^(?:column|default|notNull)$/.test(part.kind) || (part.kind === 'constraint' && part.type === 'check');
}

function namesakesIn(tables: readonly string[], part: SchemaObject, schema: Schema): SchemaObject[] {
  return tables
    .flatMap((table) => schema.allPartsOf(table))
    .filter(({ kind, name }) => kind === part.kind && name === part.name);
}

/** The parts of the same kind and name in the tables that its table is linked to. */
export function counterpartsOf(part: SchemaObject, schema: Schema): SchemaObject[] {
  const links = isHandedDown(part) ? schema.partsOf(part.table, 'link') : [];
  return namesakesIn(
    links.map(({ target }) => target),
    part,
    schema,
  );
}

/** The links of a table's partitions and heirs, and of theirs. */
export function linksBelow(table: string, schema: Schema): Link[] {
  return schema.linksTo(table).flatMap((link) => [link, ...linksBelow(link.table, schema)]);
}

/** The parts of the same kind and name in the tables below its own. */
export function copiesOf(part: SchemaObject, schema: Schema): SchemaObject[] {
  const links = isHandedDown(part) ? linksBelow(part.table, schema) : [];
  return namesakesIn(
    links.map(({ table }) => table),
    part,
    schema,
  );
}

export function isPartition(table: string, schema: Schema): boolean {
  return schema.partsOf(table, 'link').some(({ definition }) => definition !== '');
}

/** The other indexes and keys of its table that have the same columns and options. */
export function twinsOf(part: SchemaObject, schema: Schema): SchemaObject[] {
  if (!('indexSql' in part) || part.index === null) return [];
  return schema
    .partsOf(part.table)
    .filter((each) => each.id !== part.id && 'indexSql' in each && each.index === part.index);
}
