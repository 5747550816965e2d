import type { Schema, SchemaObject } from '../catalog/internal.js';

// A table with its partitions and heirs.

/** The parts of the same kind and name in the tables that its table is linked to. */
export function counterpartsOf(part: SchemaObject, schema: Schema): SchemaObject[] {
  if (!('table' in part)) return [];
  const isHandedDown =
    /^(?:column|default|notNull)$/.test(part.kind) || (part.kind === 'constraint' && part.type === 'check');
  return (isHandedDown ? schema.partsOf(part.table, 'link') : [])
    .flatMap(({ target }) => schema.allPartsOf(target))
    .filter(({ kind, name }) => kind === part.kind && name === part.name);
}
