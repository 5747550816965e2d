import { OWNER, PRIVILEGES, defaultGrants } from '../catalog/internal.js';
import type { Grant, GrantClass, SchemaObject } from '../catalog/internal.js';
import { kindOf } from './kinds/index.js';
import type { Sides } from './kinds/kind.js';
import { words } from './text.js';

const MAINTAIN_SINCE = 17;

/** What a new object starts with, by the server's rule and by `ALTER DEFAULT PRIVILEGES`. */
function startingGrants(on: GrantClass, { schema }: SchemaObject, { from }: Sides): readonly Grant[] {
  const given = from.server.defaultGrants;
  return [...(given.get(on) ?? defaultGrants(on)), ...(given.get(`${on} ${schema}`) ?? [])];
}

/** The statements that give an object its grants. With no `old`, it has just been made. */
export function regrant(old: SchemaObject | undefined, object: SchemaObject, sides: Sides): string[] {
  if (old && old.grants === undefined && object.grants === undefined) return [];
  const [on, target] = kindOf(object).granted?.(object, sides.to) ?? [];
  if (on === undefined) return [];
  const hasMaintain = [sides.from, sides.to].every(({ server }) => server.version >= MAINTAIN_SINCE);
  const all = PRIVILEGES[on].filter((privilege) => hasMaintain || privilege !== 'MAINTAIN');
  const before = old ? (old.grants ?? defaultGrants(on)) : startingGrants(on, object, sides);
  const after = object.grants ?? defaultGrants(on);
  const owner = sides.from.get(sides.to.rootOf(object).id)?.owner;

  return [...new Set([...before, ...after].map(({ role }) => role))].sort().flatMap((role) => {
    // 0 is not granted, 1 granted, and 2 granted with the right to pass it on.
    const levelIn = (grants: readonly Grant[], privilege: string): number =>
      Math.max(
        0,
        ...grants
          .filter((each) => each.role === role && each.privilege === privilege)
          .map((each) => 1 + Number(each.grantable)),
      );
    const name = role === OWNER ? (owner?.isUsual === false ? owner.role : 'current_user') : role;
    const listed = (isChosen: (was: number, is: number) => boolean): string => {
      const chosen = all.filter((privilege) => isChosen(levelIn(before, privilege), levelIn(after, privilege)));
      // ALL also holds on a server that has fewer privileges, or more.
      const list = chosen.length === all.length && all.length > 1 ? ['ALL'] : chosen;
      return list.map((privilege) => words(privilege, on === 'COLUMN' && `(${object.sql})`)).join(', ');
    };
    const statement = (verb: string, list: string, rest: string): string[] =>
      list ? [`${verb} ${list} ON ${target} ${rest}`] : [];
    const revoked = [
      ...statement(
        'REVOKE',
        listed((was, is) => was > 0 && is === 0),
        `FROM ${name}`,
      ),
      ...statement(
        'REVOKE GRANT OPTION FOR',
        listed((was, is) => was === 2 && is === 1),
        `FROM ${name}`,
      ),
    ];
    return [
      ...revoked,
      ...statement(
        'GRANT',
        listed((was, is) => was === 0 && is === 1),
        `TO ${name}`,
      ),
      ...statement(
        'GRANT',
        listed((was, is) => was < 2 && is === 2),
        `TO ${name} WITH GRANT OPTION`,
      ),
      ...(old && on === 'TABLE' && revoked.length > 0 ? columnGrants(object, role, sides) : []),
    ];
  });
}

/** Revoking on a table takes the same from each of its columns. */
function columnGrants({ id }: SchemaObject, role: string, sides: Sides): string[] {
  return sides.to.partsOf(id).flatMap((part) => {
    const grants = part.grants?.filter((each) => each.role === role) ?? [];
    return grants.length > 0 && sides.from.has(part.id) ? regrant(undefined, { ...part, grants }, sides) : [];
  });
}
