import type { SchemaObject } from '../catalog/internal.js';
import { isType } from './changes.js';
import type { Changes } from './changes.js';
import { isPlainKey } from './kinds/constraints.js';
import { isPartitioned } from './kinds/kind.js';

// Most of what goes is dropped first, which frees its name. These wait until their successors are there.

/** What a column or a domain uses until it is altered, such as its old type. */
export function stillUsed({ from, to, isGone }: Changes): SchemaObject[] {
  const used = new Map<string, SchemaObject>();
  const use = (id: string): void => {
    const object = from.get(id);
    if (object && isGone(id) && (isType(object) || object.kind === 'field' || !to.has(id))) used.set(id, object);
  };
  for (const { id, kind, needs } of from.objects)
    if ((kind === 'column' || kind === 'domain') && !isGone(id)) needs.forEach(use);
  for (const { id, kind, needs } of used.values()) {
    needs.forEach(use);
    if (kind !== 'schema') for (const part of from.partsOf(id)) if (part.kind !== 'domainCheck') use(part.id);
  }
  return [...used.values()];
}

/** Online, a table is not left without an index or a key while the next is built. */
export function stillServing(changes: Changes): SchemaObject[] {
  const { from, to, online, gone, isGone, isNew, isDisturbed } = changes;
  const getsKey = (table: string): boolean =>
    to.partsOf(table).some((part) => 'indexSql' in part && part.index !== null && isNew(part.id));
  return (online ? gone : []).filter(
    (object) =>
      (object.kind === 'index' || (object.kind === 'constraint' && isPlainKey(object) && getsKey(object.table))) &&
      object.within === undefined &&
      !isPartitioned(object.table, from) &&
      !object.needs.some((id) => isGone(id) || isDisturbed(id)),
  );
}
