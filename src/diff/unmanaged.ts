import { groupBy } from '../catalog/internal.js';
import type { Constraint, Link, NotNull, SchemaObject } from '../catalog/internal.js';
import { counterpartsOf, isPartition } from './families.js';
import { NAMED_NOT_NULL_SINCE, canName } from './kinds/columns.js';
import type { Context, Sides } from './kinds/kind.js';
import type { IsCovered } from './scope.js';

/** A name that the server chose, maybe for a table or a column that was renamed since. */
const CHOSEN_NAME = /_not_null\d*"?$/;

/** A trait is read only where it departs from the usual, but is always there. */
const leftOut = (id: string, verb: string): string =>
  `${id} is not ${/^(?:version|tablespace|access method|logging|storage and statistics|form|state) of /.test(id) ? 'changed' : verb}`;

/** The name that it has if no step gives it one. A new one takes its ancestor's. */
function nameAfter(wanted: NotNull, sides: Sides): string | null {
  const { from, to } = sides;
  const [giver] = counterpartsOf(wanted, to) as NotNull[];
  if (from.has(wanted.id) || giver === undefined)
    return (from.get(wanted.id) as NotNull | undefined)?.constraint ?? null;
  return nameAfter(giver, sides) ?? to.server.quote(`${to.get(giver.table)?.name}_${giver.name}_not_null`);
}

function keepsOtherName(wanted: NotNull, sides: Context): boolean {
  const { from, to } = sides;
  if ([from, to].some(({ server }) => server.version < NAMED_NOT_NULL_SINCE) || !from.has(wanted.parent as string))
    return false;
  const names = [nameAfter(wanted, sides), wanted.constraint];
  const isTold = !from.server.isEmbedded || names.some((name) => name !== null && !CHOSEN_NAME.test(name));
  return names[0] !== names[1] && isTold && !canName(wanted, sides);
}

/** No statement orders an heir's ancestors, or says whether it declares a part that it also inherits. */
function inheritsOtherwise(wanted: SchemaObject, { from, to, isNew, online }: Context): boolean {
  if (!('table' in wanted) || isNew(wanted.table) || isPartition(wanted.table, to)) return false;
  if (wanted.kind === 'notNull' && (from.server.isEmbedded || from.server.version < NAMED_NOT_NULL_SINCE)) return false;
  const old = from.get(wanted.id);
  if (wanted.kind === 'link') {
    const rankOf = ({ id }: SchemaObject): number => (isNew(id) ? Infinity : (from.get(id) as Link).position);
    return to
      .partsOf(wanted.table, 'link')
      .some((each) => each.position < wanted.position && rankOf(each) > rankOf(wanted));
  }
  const givers = counterpartsOf(wanted, to).flatMap((each) => ('table' in each && 'isLocal' in each ? each.table : []));
  if (!('isLocal' in wanted) || givers.length === 0) return false;
  const isLocal =
    old && 'isLocal' in old && !isNew(old.id)
      ? old.isLocal
      : !to.partsOf(wanted.table, 'link').some(({ id, target }) => !isNew(id) && givers.includes(target));
  // A primary key that adopts an index makes its columns' NOT NULL the table's own.
  const isAdopted = ({ id, type, needs }: Constraint): boolean =>
    online && type === 'primaryKey' && isNew(id) && needs.includes(wanted.id);
  return (
    (isLocal || (wanted.kind === 'notNull' && to.partsOf(wanted.table, 'constraint').some(isAdopted))) !==
    wanted.isLocal
  );
}

/** The role that should own it, and won't. */
function otherOwner({ id, owner }: SchemaObject, old: SchemaObject | undefined): string | undefined {
  // Who owns `public` depends on the server's version, and on who set it up.
  if (id === 'schema public' || owner === undefined || old?.owner?.role === owner.role) return undefined;
  return owner.isUsual && (old?.owner?.isUsual ?? true) ? undefined : owner.role;
}

function firstOf(objects: readonly SchemaObject[]): string {
  const [first, ...more] = objects.map(({ id }) => id).sort();
  return `${first}${more.length > 0 ? ` and of ${more.length} more` : ''}`;
}

/** The differences that no step covers. */
export function unmanagedBetween(sides: Context, isCovered: IsCovered): string[] {
  const { from, to, same, isGone } = sides;
  const wanted = to.objects.filter((object) => isCovered(object, to));
  const lines: string[] = [];
  for (const object of from.objects) {
    // A part goes with its whole.
    if (
      object.kind === 'unmanaged' &&
      !to.has(object.id) &&
      isCovered(object, from) &&
      (!object.parent || to.has(object.parent))
    )
      lines.push(leftOut(object.id, 'dropped'));
  }

  for (const object of wanted) {
    const { id } = object;
    const old = from.get(id);
    if (inheritsOtherwise(object, sides))
      lines.push(
        `${object.kind === 'link' ? `order of the ancestors of the ${object.table}` : `inheritance of the ${id}`} is not changed`,
      );
    if (object.kind !== 'unmanaged') continue;
    if (old === undefined) lines.push(leftOut(id, 'created'));
    else if (isGone(id)) {
      if (object.drop === null) lines.push(`${id} is not put back, though what it stands on is made again`);
    } else if (!same(old.definition, object.definition) || old.comment !== object.comment)
      lines.push(`${id} is not changed`);
  }

  const misnamed = wanted.filter((object) => object.kind === 'notNull' && keepsOtherName(object, sides));
  if (misnamed.length > 0) lines.push(`name of the ${firstOf(misnamed)} is not changed`);
  for (const [role, objects] of groupBy(wanted, (object) => otherOwner(object, from.get(object.id))))
    lines.push(`owner of ${firstOf(objects)} is not set to ${role}`);

  const grantees = new Set(wanted.flatMap(({ grants = [] }) => grants.map(({ role }) => role)));
  for (const role of to.server.roles) {
    if (from.server.roles.has(role)) continue;

    const isNamed =
      grantees.has(role) || wanted.some((each) => each.kind === 'policy' && each.definition.includes(` ${role}`));
    if (isNamed) lines.push(`role ${role} is not created`);
  }
  return lines.sort();
}
