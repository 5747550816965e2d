import type { Schema, SchemaObject } from '../catalog/internal.js';
import { codeTokens, unquoted } from '../core/internal.js';
import { isShare } from './changes.js';
import type { Changes } from './changes.js';
import { counterpartsOf } from './families.js';
import { kindOf } from './kinds/index.js';
import { STRENGTH } from './order.js';
import type { Rules, Wish } from './order.js';

// The order that the server asks for without recording a dependency.

const sequels = (objects: readonly (SchemaObject | undefined)[]): Wish[] =>
  objects.flatMap((object) => (object ? { id: object.id, strength: STRENGTH.sequel } : []));

/** A table's parts follow their ancestor's, and a link follows the parts of both tables, which must agree by then. */
function familyWishes(object: SchemaObject, schema: Schema): Wish[] {
  if (object.kind !== 'link') return sequels(counterpartsOf(object, schema));
  const parts = [object.table, object.target].flatMap((table) => schema.allPartsOf(table));
  const mustAgree = ({ kind }: SchemaObject): boolean => /^(?:column|default|notNull|constraint|index)$/.test(kind);
  const isHandedDown = (part: SchemaObject): boolean =>
    object.definition !== '' ||
    (part.kind !== 'index' && (part.kind !== 'constraint' || (part.type === 'check' && part.valid)));
  return sequels(parts.filter(mustAgree).filter(isHandedDown));
}

function groupBy(
  objects: readonly SchemaObject[],
  keyOf: (object: SchemaObject) => string,
): Map<string, SchemaObject[]> {
  const groups = new Map<string, SchemaObject[]>();
  for (const object of objects) if (!groups.get(keyOf(object))?.push(object)) groups.set(keyOf(object), [object]);
  return groups;
}

export function rulesForMaking(objects: readonly SchemaObject[], changes: Changes): Rules {
  const { to, isNew } = changes;
  const shares = groupBy(
    objects.filter((object) => isShare(object, changes)),
    ({ within }) => within as string,
  );
  const byName = groupBy(
    objects.filter(({ parent, kind }) => parent === undefined || kind === 'column'),
    ({ name }) => name,
  );

  /** A step may call a function, whose body then needs all that it names. */
  const mentions = ({ id }: SchemaObject, body: string): Wish[] => {
    const names = new Set(codeTokens(body).map(unquoted));
    return [...names]
      .flatMap((name) => byName.get(name) ?? [])
      .filter((each) => each.id !== id && names.has(to.rootOf(each).name))
      .map((each) => ({ id: each.id, strength: STRENGTH.mention }));
  };
  const previous = (object: SchemaObject): SchemaObject | undefined => {
    if (object.kind !== 'column' && object.kind !== 'field') return undefined;
    return to
      .partsOf(object.table)
      .findLast((each) => each.kind === object.kind && each.position < object.position && isNew(each.id));
  };

  /** A column that arrives through its table's ancestor has only what that one's has. */
  const departs = (part: SchemaObject): boolean => {
    const column = to.get(part.parent);
    if (column?.kind !== 'column' || changes.linkedTo(column.table).length === 0) return false;
    const isHandedDown = counterpartsOf(column, to).some(({ id }) => isNew(id));
    return isHandedDown && !counterpartsOf(part, to).some(({ definition }) => definition === part.definition);
  };

  return {
    wishesOf: (object) => [
      ...familyWishes(object, to),
      // A partitioned table's index adopts those that its partitions have.
      ...sequels([...(shares.get(object.id) ?? []), previous(object)]),
      ...('body' in object ? mentions(object, object.body) : []),
      // A domain's checks can't be added once an array of it is stored.
      ...(object.kind === 'column' || object.kind === 'field'
        ? sequels(object.needs.flatMap((id) => (id.startsWith('type ') ? to.partsOf(id) : [])))
        : []),
    ],
    isInline: (part) => isNew(part.parent as string) && kindOf(part).isInline?.(part) === true && !departs(part),
    hasStub: (object) => kindOf(object).stub?.(object, to) !== undefined,
  };
}

export function rulesForDropping(changes: Changes): Rules {
  const { from, isGone } = changes;
  return {
    wishesOf: (object) => [
      ...familyWishes(object, from),
      ...sequels(isShare(object, changes) ? [from.get(object.within)] : []),
    ],
    // A partition that a foreign key reaches through its table can't be dropped while it is attached.
    isInline: (part) => part.kind !== 'link' || isGone(part.target),
    hasStub: (object) => kindOf(object).stub?.(object, from) !== undefined,
  };
}
