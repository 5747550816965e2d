import type { Column, Link, SchemaObject, TablePart } from '../catalog/internal.js';
import { isRetyped } from './conversions.js';
import { copiesOf, twinsOf } from './families.js';
import { canAlter } from './kinds/index.js';
import type { Context, Sides } from './kinds/kind.js';
import { isFree } from './type-sizes.js';

// Decides what is dropped. The server lets little change under what depends on it, so that is dropped too, and made again.

export interface Changes extends Context {
  readonly gone: readonly SchemaObject[];
  /** It stays, but changes under what depends on it. */
  isDisturbed(id: string): boolean;
  /** The tables that a table is linked to, before and after. */
  linkedTo(table: string): string[];
}

/** Where rows or counters are kept, so they never go for another's sake. */
const STORES = new Set(['schema', 'extension', 'table', 'sequence']);
const TYPES = new Set(['enum', 'domain', 'composite', 'range']);
/** A change of a column's type doesn't touch these. */
const BLIND_TO_TYPE = new Set(['notNull', 'identity', 'ownership']);
/** The server carries these over by itself, and rightly if only the size changes. */
const CARRIED_OVER = new Set(['default', 'constraint', 'index']);

export function isType({ kind }: SchemaObject): boolean {
  return TYPES.has(kind);
}

/** Whether it is a partition's share of an index or a constraint, and the partition stays attached. */
export function isShare(object: SchemaObject, { linkedTo }: Pick<Changes, 'linkedTo'>): boolean {
  return object.within !== undefined && 'table' in object && linkedTo(object.table).length > 0;
}

export function changesBetween(sides: Sides): Changes {
  const { from, to } = sides;
  const gone = new Map<string, SchemaObject>();
  const converted = new Set<string>();
  const disturbed = new Set<string>();
  const stays = (object: SchemaObject | undefined): boolean =>
    object !== undefined && canAlter(object, to.get(object.id), sides) && !(object.kind === 'link' && holdsKey(object));
  // A partition's key that is its share of a plain index lets neither be dropped until the partition is detached.
  const holdsKey = ({ table }: Link): boolean =>
    from
      .partsOf(table, 'constraint')
      .some((key) => from.get(key.within)?.kind === 'index' && !(stays(key) && stays(from.get(key.within))));
  const leavesWhole = (object: SchemaObject): boolean =>
    isShare(object, { linkedTo }) && to.get(object.id)?.within !== object.within;
  const linkedTo = (table: string): string[] =>
    from
      .partsOf(table, 'link')
      .filter((link) => [link, from.get(table), from.get(link.target)].every(stays))
      .map(({ target }) => target);

  let index: Map<string, SchemaObject[]> | undefined;
  const dependentsOf = (id: string): readonly SchemaObject[] =>
    (index ??= dependentsIn(from.objects, linkedTo)).get(id) ?? [];
  const isGenerated = ({ id, kind }: SchemaObject): boolean => kind === 'column' && Boolean(to.get(id)?.definition);
  const drop = (object: SchemaObject): void => void gone.set(object.id, object);

  const disturb = ({ id }: SchemaObject, isAffected: (dependent: SchemaObject) => boolean): void => {
    disturbed.add(id);
    for (const dependent of dependentsOf(id))
      if (isAffected(dependent) && (dependent.kind !== 'column' || isGenerated(dependent))) drop(dependent);
  };
  const retype = (column: Column, isResized: boolean): void =>
    disturb(
      column,
      ({ kind }) => !STORES.has(kind) && !BLIND_TO_TYPE.has(kind) && !(isResized && CARRIED_OVER.has(kind)),
    );
  // What was computed with a function's old body would stay, and give wrong rows.
  const recompute = (routine: SchemaObject): void => {
    disturb(routine, (each) => each.kind === 'column' || ('index' in each && each.index !== null));
    for (const caller of dependentsOf(routine.id))
      if (caller.kind === 'function' && !disturbed.has(caller.id)) recompute(caller);
  };

  for (const object of from.objects) {
    const next = to.get(object.id);
    if (!stays(object) || leavesWhole(object)) drop(object);
    else if (object.kind === 'column' && next?.kind === 'column') {
      if (!isRetyped(object, next, { isConverted: () => false })) continue;
      const isResized = object.typeSql.replace(/\([\d,-]+\)/, '') === next.typeSql.replace(/\([\d,-]+\)/, '');
      retype(object, object.collation === next.collation && (isResized || isFree(object.type, next.type)));
    } else if (object.kind === 'function' && !sides.same(object.definition, (next as SchemaObject).definition))
      recompute(object);
  }

  // A partitioned table adopts the oldest index that fits, so one that is to stay apart must be made after the share.
  const dropTwins = (share: SchemaObject): void => {
    for (const { id, within } of share.within === undefined ? [] : twinsOf(share, to))
      if (within === undefined && from.has(id)) drop(from.get(id) as SchemaObject);
  };
  for (const share of to.objects) if (from.get(share.id)?.within !== share.within) dropTwins(share);

  // A map grows while it is walked, so this reaches the dependents of dependents.
  for (const object of gone.values()) {
    const isMadeAgain = to.has(object.id);
    const whole = from.get(object.parent);
    if (object.kind === 'field' && isMadeAgain && whole) drop(whole);
    if (isMadeAgain) dropTwins(to.get(object.id) as SchemaObject);
    // No share can be dropped alone.
    if (isShare(object, { linkedTo })) drop(from.get(object.within) as SchemaObject);
    // The server takes it from the tables below too, so one that keeps it must get it again.
    if (object.kind === 'notNull')
      for (const copy of copiesOf(object, from)) if (linkedTo((copy as TablePart).table).length > 0) drop(copy);
    for (const dependent of dependentsOf(object.id)) {
      if (dependent.parent === object.id || isGenerated(dependent)) drop(dependent);
      else if (dependent.kind === 'column') {
        if (!isType(object) || !isMadeAgain) continue;
        converted.add(dependent.id);
        retype(dependent, false);
      } else if (isType(dependent) ? isType(object) && isMadeAgain : !STORES.has(dependent.kind)) drop(dependent);
    }
  }

  return {
    ...sides,
    gone: [...gone.values()],
    isGone: (id) => gone.has(id),
    isNew: (id) => gone.has(id) || !from.has(id),
    isConverted: (id) => converted.has(id),
    isDisturbed: (id) => disturbed.has(id),
    linkedTo,
  };
}

function dependentsIn(objects: readonly SchemaObject[], linkedTo: Changes['linkedTo']): Map<string, SchemaObject[]> {
  const dependents = new Map<string, SchemaObject[]>();
  for (const object of objects) {
    for (const id of isShare(object, { linkedTo }) ? [...object.needs, object.within as string] : object.needs)
      if (!dependents.get(id)?.push(object)) dependents.set(id, [object]);
  }
  return dependents;
}
