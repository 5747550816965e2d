import type { ObjectKind, ObjectOf, SchemaObject } from '../../catalog/internal.js';
import { column, columnDefault, notNull } from './columns.js';
import { constraint } from './constraints.js';
import { index } from './indexes.js';
import type { Kind, Sides } from './kind.js';
import { routine } from './routines.js';
import { extension, schema, unmanaged } from './schemas.js';
import { identity, ownership, sequence } from './sequences.js';
import { link, policy, table, trigger } from './tables.js';
import { composite, domain, domainCheck, enumType, field, range } from './types.js';
import { materializedView, view } from './views.js';

/** In the order that they are made, where no dependency says otherwise. */
const KINDS: { readonly [Name in ObjectKind]: Kind<ObjectOf<Name>> } = {
  schema,
  extension,
  enum: enumType,
  range,
  domain,
  domainCheck,
  composite,
  sequence,
  table,
  column,
  default: columnDefault,
  notNull,
  identity,
  ownership,
  constraint,
  index,
  link,
  function: routine,
  procedure: routine,
  aggregate: routine,
  view,
  materializedView,
  field,
  trigger,
  policy,
  unmanaged,
};
const RANKS = new Map(Object.keys(KINDS).map((kind, rank) => [kind, rank]));

export function kindOf({ kind }: SchemaObject): Kind<SchemaObject> {
  return KINDS[kind] as Kind<SchemaObject>;
}

export function canAlter(from: SchemaObject, to: SchemaObject | undefined, sides: Sides): boolean {
  if (to?.kind !== from.kind) return false;
  return kindOf(from).canAlter?.(from, to, sides) ?? sides.same(from.definition, to.definition);
}

/** An order that no accident of a database's history changes. */
export function compareObjects(left: SchemaObject, right: SchemaObject): number {
  const rankOf = (each: SchemaObject): number =>
    (RANKS.get(each.kind) as number) + (each.kind === 'constraint' && each.type === 'foreignKey' ? 2.5 : 0);
  const compare = (one = '', other = ''): number => (one < other ? -1 : one > other ? 1 : 0);
  return (
    rankOf(left) - rankOf(right) ||
    compare(left.parent, right.parent) ||
    ('position' in left && 'position' in right ? left.position - right.position : compare(left.id, right.id))
  );
}
