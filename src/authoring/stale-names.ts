import type { Schema, SchemaObject } from '../catalog/internal.js';
import type { Hazard } from '../diff/index.js';

// The server respells what depends on a renamed thing, but not a function's body or a trigger's arguments: they are strings.

function mentions(text: string, name: string): boolean {
  return new RegExp(`(?<![\\w$])${name.replace(/\W/g, '\\$&')}(?![\\w$])`, 'i').test(text);
}

/** What in the wanted schema may still use an old name. `owner` is what a renamed member belongs to there. */
export function staleUses(old: string, wanted: Schema, owner?: SchemaObject): Hazard[] {
  const triggers = wanted.objects.filter((each) => each.kind === 'trigger' && each.table === owner?.id);
  const isStale = (each: SchemaObject): boolean => {
    if (triggers.includes(each)) return each.definition.includes(`'${old}'`);
    if (!('body' in each) || !mentions(each.body, old)) return false;
    return !owner || mentions(each.body, owner.name) || triggers.some(({ needs }) => needs.includes(each.id));
  };
  return wanted.objects.filter(isStale).map(({ id }) => ({
    kind: 'may-fail',
    message: `${id} still names ${old}, and will fail when it runs if it means what is renamed`,
  }));
}
