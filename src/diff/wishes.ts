import { groupBy } from '../catalog/internal.js';
import type { Schema, SchemaObject } from '../catalog/internal.js';
import { codeTokens, unquoted } from '../core/internal.js';
import { isShare } from './changes.js';
import type { Changes } from './changes.js';
import { copiesOf, counterpartsOf, twinsOf } from './families.js';
import { compareObjects, kindOf } from './kinds/index.js';
import { STRENGTH } from './order.js';
import type { Rules, Wish } from './order.js';

// The order that the server asks for without recording a dependency.

const sequels = (objects: readonly (SchemaObject | undefined)[]): Wish[] =>
  objects.flatMap((object) => (object ? { id: object.id, strength: STRENGTH.sequel } : []));

/** A link follows the parts of both tables, which must agree by then. */
function linkWishes(object: SchemaObject, schema: Schema): Wish[] {
  if (object.kind !== 'link') return [];
  const parts = [object.table, object.target].flatMap((table) => schema.allPartsOf(table));
  const mustAgree = ({ kind }: SchemaObject): boolean => /^(?:column|default|notNull|constraint|index)$/.test(kind);
  const isHandedDown = (part: SchemaObject): boolean =>
    object.definition !== '' ||
    (part.kind !== 'index' && (part.kind !== 'constraint' || (part.type === 'check' && part.valid)));
  return sequels(
    parts.filter((part) => mustAgree(part) && isHandedDown(part) && twinsAhead(part, schema).length === 0),
  );
}

/**
 * The indexes of its table that are like its own, and must be there and in their places first. `CREATE TABLE` would merge
 * two such keys, and a partitioned table would adopt the wrong one.
 */
function twinsAhead(part: SchemaObject, schema: Schema): SchemaObject[] {
  return (part.within === undefined ? twinsOf(part, schema) : []).filter(
    (each) =>
      each.within !== undefined ||
      (each.kind === 'constraint' && part.kind === 'constraint' && compareObjects(each, part) < 0),
  );
}

export function rulesForMaking(objects: readonly SchemaObject[], changes: Changes): Rules {
  const { from, to, isNew } = changes;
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

  /** A column's type can't change until those that were generated from it have lost their expressions. */
  const computedFrom = (object: SchemaObject): SchemaObject[] =>
    object.kind === 'column' && changes.isDisturbed(object.id)
      ? from.partsOf(object.table, 'column').filter(({ id, needs }) => !isNew(id) && needs.includes(object.id))
      : [];

  const afterTwins = (object: SchemaObject): (SchemaObject | undefined)[] =>
    twinsAhead(object, to).flatMap((twin) =>
      twin.within === undefined ? [] : [twin, to.get(twin.within), ...to.partsOf(twin.parent as string, 'link')],
    );

  /** From PostgreSQL 18, in `CREATE TABLE` it would make an inherited `NOT NULL` the heir's own. */
  const isKeyOfHeir = (part: SchemaObject): boolean =>
    part.kind === 'constraint' &&
    part.type === 'primaryKey' &&
    to.partsOf(part.table, 'link').some(({ definition }) => definition === '');

  /** A column that arrives through its table's ancestor has only what that one's has. */
  const departs = (part: SchemaObject): boolean => {
    const column = to.get(part.parent);
    if (column?.kind !== 'column' || changes.linkedTo(column.table).length === 0) return false;
    const isHandedDown = counterpartsOf(column, to).some(({ id }) => isNew(id));
    return isHandedDown && !counterpartsOf(part, to).some(({ definition }) => definition === part.definition);
  };

  return {
    wishesOf: (object) => [
      ...linkWishes(object, to),
      ...sequels([...counterpartsOf(object, to), ...computedFrom(object), ...afterTwins(object)]),
      // A partitioned table's index adopts those that its partitions have.
      ...sequels([...(shares.get(object.id) ?? []), previous(object)]),
      ...('body' in object ? mentions(object, object.body) : []),
      // A domain's checks can't be added once an array of it is stored.
      ...(object.kind === 'column' || object.kind === 'field'
        ? sequels(object.needs.flatMap((id) => (id.startsWith('type ') ? to.partsOf(id) : [])))
        : []),
    ],
    isInline: (part) =>
      isNew(part.parent as string) &&
      kindOf(part).isInline?.(part) === true &&
      !departs(part) &&
      !isKeyOfHeir(part) &&
      twinsAhead(part, to).length === 0,
    hasStub: (object) => kindOf(object).stub?.(object, to) !== undefined,
  };
}

export function rulesForDropping(changes: Changes): Rules {
  const { from, isGone } = changes;
  return {
    wishesOf: (object) => [
      ...linkWishes(object, from),
      // A part can't be dropped while it is inherited, so the ancestor's goes first.
      ...sequels(copiesOf(object, from).filter((copy) => 'table' in copy && changes.linkedTo(copy.table).length > 0)),
      ...sequels(isShare(object, changes) ? [from.get(object.within)] : []),
      // Once its table is detached, a share of a foreign key refers to each partition as its whole did.
      ...sequels(
        object.kind === 'constraint' && object.type === 'foreignKey'
          ? (from.get(object.within)?.needs ?? []).map((id) => from.get(id))
          : [],
      ),
    ],
    // A partition that a foreign key reaches through its table can't be dropped while it is attached.
    isInline: (part) => part.kind !== 'link' || isGone(part.target),
    hasStub: (object) => kindOf(object).stub?.(object, from) !== undefined,
  };
}
