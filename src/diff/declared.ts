import type { Column, Schema, SchemaObject } from '../catalog/internal.js';
import { isPartition } from './families.js';
import { familyOf } from './type-sizes.js';

// Declared tables speak only for tables, columns, constraints, indexes and enums, and not for all of those.

/** Whether a declaration could have said it. */
function isSpoken(object: SchemaObject, schema: Schema): boolean {
  const root = schema.rootOf(object);
  if (root.kind === 'sequence') {
    const [ownership] = schema.partsOf(root.id, 'ownership');
    const column = schema.get(ownership?.column);
    return column !== undefined && isSpoken(column, schema);
  }
  if (root.kind === 'enum') return true;
  if (root.kind !== 'table' || isPartition(root.id, schema)) return false;
  if (object.kind === 'constraint') return object.isDeclarable;
  return /^(?:table|column|default|notNull|identity|index)$/.test(object.kind);
}

/** A declared object, with what a declaration can't say taken from the one that the migrations built. */
function merged(
  old: SchemaObject | undefined,
  declared: SchemaObject,
  { same }: { same(a: string, b: string): boolean },
): SchemaObject {
  if (old?.kind !== declared.kind) return declared;
  const { comment, grants, owner } = old;
  const kept = { ...declared, comment, grants, owner };
  if (old.kind === 'table') return old;
  if (old.kind === 'column' && kept.kind === 'column') return mergedColumn(old, kept);
  if ((old.kind === 'sequence' || old.kind === 'identity') && 'options' in kept && 'type' in kept.options)
    return old.options.type === kept.options.type ? { ...old, definition: kept.definition } : kept;
  if (old.kind === 'index' && kept.kind === 'index' && old.valid && old.unique === kept.unique)
    return old.table === kept.table && same(old.definition, kept.definition) ? old : kept;
  if (old.kind === 'constraint') return same(plainForm(old.definition), plainForm(kept.definition)) ? old : kept;
  return kept;
}

/** Without what only the definition of a key or a check may have. */
function plainForm(definition: string): string {
  if (definition.startsWith('FOREIGN KEY')) return definition;
  return definition.replace(/(?: INCLUDE \([^)]*\))?(?: DEFERRABLE)?(?: INITIALLY DEFERRED)?(?: NO INHERIT)?$/, '');
}

/** A column of a domain is declared by the domain's base type. */
function mergedColumn(old: Column, declared: Column): Column {
  const isSameType =
    declared.type.domain === null &&
    old.type.sql === declared.type.sql &&
    old.type.dimensions === declared.type.dimensions;
  if (!isSameType) {
    const { isLocal, statistics, options, collation, storage, compression } = old;
    const isText = [old, declared].every(({ type }) => familyOf(type) === 'string');
    return { ...declared, isLocal, statistics, options, ...(isText && { collation, storage, compression }) };
  }
  const ownNeeds = old.type.domain === null ? [] : old.needs.filter((id) => id.startsWith('type '));
  return {
    ...old,
    definition: declared.definition,
    virtual: declared.virtual,
    needs: [...declared.needs, ...ownNeeds],
  };
}

/** The schema that the migrations should build. `declared` was read from a database that has the declared tables. */
export function withDeclared(from: Schema, declared: Schema, same: (left: string, right: string) => boolean): Schema {
  const isForeign = (object: SchemaObject): boolean => from.has(`foreign ${declared.rootOf(object).id}`);
  const spoken = declared.objects
    .filter(
      (each) =>
        (isSpoken(each, declared) && !isForeign(each)) ||
        (/^(?:schema|extension)$/.test(each.kind) && !from.has(each.id)),
    )
    .filter((each) => !comesWithDomain(each, from, declared))
    .map((each) => merged(from.get(each.id), each, { same }));
  const result = new Map(spoken.map((each) => [each.id, each]));
  for (const each of from.objects) if (!isSpoken(each, from) && !result.has(each.id)) result.set(each.id, each);

  // A partition goes with its table, and has that table's columns and checks.
  for (const { definition, target, table } of from.objects.filter((each) => each.kind === 'link'))
    if (definition && !result.has(target)) result.delete(table);
  // An enum that no table uses may still serve a function.
  for (const { needs } of result.values())
    for (const id of needs)
      if (!result.has(id) && from.get(id)?.kind === 'enum') result.set(id, from.get(id) as SchemaObject);
  return from.with([...result.values()]);
}

/** A declaration repeats the NOT NULL and the default that a column has from its domain. */
function comesWithDomain(part: SchemaObject, from: Schema, declared: Schema): boolean {
  const [old, column] = [from.get(part.parent), declared.get(part.parent)];
  if (old?.kind !== 'column' || column?.kind !== 'column' || from.has(part.id) || old.type.sql !== column.type.sql)
    return false;
  const domain = old.needs.map((id) => from.get(id)).find((each) => each?.kind === 'domain');
  return (
    (part.kind === 'notNull' && domain?.notNull === true) ||
    (part.kind === 'default' && domain?.default === part.definition)
  );
}

/** The schema without what its partitions have from their tables, which the server keeps in step. */
export function withoutShares(schema: Schema): Schema {
  const isShare = (object: SchemaObject): boolean =>
    'table' in object &&
    isPartition(object.table, schema) &&
    (object.within !== undefined ||
      /^(?:column|default|notNull)$/.test(object.kind) ||
      ('isLocal' in object && !object.isLocal));
  return schema.with(schema.objects.filter((object) => !isShare(object)));
}
