import type { Link, NotNull, SchemaObject } from '../catalog/internal.js';
import { counterpartsOf, isPartition } from './families.js';
import { NAMED_NOT_NULL_SINCE, canName } from './kinds/columns.js';
import type { Context, Sides } from './kinds/kind.js';
import type { IsCovered } from './scope.js';

/** A name that the server chose, maybe for a table or a column that was renamed since. */
const CHOSEN_NAME = /_not_null\d*"?$/;

function keepsOtherName(wanted: NotNull, sides: Sides): boolean {
  const { from, to } = sides;
  if ([from, to].some(({ server }) => server.version < NAMED_NOT_NULL_SINCE) || !from.has(wanted.parent as string))
    return false;
  const names = [(from.get(wanted.id) as NotNull | undefined)?.constraint ?? null, wanted.constraint];
  const isTold = !from.server.isEmbedded || names.some((name) => name !== null && !CHOSEN_NAME.test(name));
  return names[0] !== names[1] && isTold && !canName(wanted, sides);
}

/** No statement orders an heir's ancestors, or says whether it declares a part that it also inherits. */
function inheritsOtherwise(wanted: SchemaObject, { from, to, isNew }: Context): boolean {
  if (!('table' in wanted) || isNew(wanted.table) || isPartition(wanted.table, to)) return false;
  const old = from.get(wanted.id);
  if (wanted.kind === 'link') {
    const rankOf = ({ id }: SchemaObject): number => (isNew(id) ? Infinity : (from.get(id) as Link).position);
    return to.partsOf(wanted.table, 'link').some((each) => each.position < wanted.position && rankOf(each) > rankOf(wanted));
  }
  const givers = counterpartsOf(wanted, to).filter((each) => 'isLocal' in each);
  if (!('isLocal' in wanted) || givers.length === 0) return false;
  const isLocal =
    old && 'isLocal' in old && !isNew(old.id)
      ? old.isLocal
      : !to.partsOf(wanted.table, 'link').some(({ id, target }) => !isNew(id) && givers.some(({ table }) => table === target));
  return isLocal !== wanted.isLocal;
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
      lines.push(`${object.id} is not ${object.id.startsWith('version of ') ? 'changed' : 'dropped'}`);
  }

  const owned = new Map<string, string[]>();
  for (const object of wanted) {
    const { id, kind, owner } = object;
    const old = from.get(id);
    if (kind === 'unmanaged' && old === undefined) lines.push(`${id} is not ${id.startsWith('version of ') ? 'changed' : 'created'}`);
    else if (kind === 'unmanaged' && isGone(id)) {
      if (object.drop === null) lines.push(`${id} is not put back, though what it stands on is made again`);
    } else if (inheritsOtherwise(object, sides)) lines.push(`${kind === 'link' ? `order of the ancestors of the ${object.table}` : `inheritance of the ${id}`} is not changed`);
    else if (
      kind === 'unmanaged' &&
      old &&
      (!same(old.definition, object.definition) || old.comment !== object.comment)
    )
      lines.push(`${id} is not changed`);
    else if (object.kind === 'notNull' && keepsOtherName(object, sides)) lines.push(`name of the ${id} is not changed`);
    // Who owns `public` depends on the server's version, and on who set it up.
    else if (
      id !== 'schema public' &&
      owner &&
      old?.owner?.role !== owner.role &&
      !(owner.isUsual && (old?.owner?.isUsual ?? true))
    )
      if (!owned.get(owner.role)?.push(id)) owned.set(owner.role, [id]);
  }
  for (const [role, ids] of owned)
    lines.push(
      `owner of ${ids.sort()[0]}${ids.length > 1 ? ` and of ${ids.length - 1} more` : ''} is not set to ${role}`,
    );

  const grantees = new Set(wanted.flatMap(({ grants = [] }) => grants.map(({ role }) => role)));
  for (const role of to.server.roles) {
    const isNamed =
      grantees.has(role) || wanted.some((each) => each.kind === 'policy' && each.definition.includes(` ${role}`));
    if (!from.server.roles.has(role) && isNamed) lines.push(`role ${role} is not created`);
  }
  return lines.sort();
}
