import type { Schema, SchemaObject } from '../catalog/internal.js';
import { regrant } from './grants.js';
import { kindOf } from './kinds/index.js';
import type { Setting, Sides } from './kinds/kind.js';
import type { Draft } from './steps.js';
import { literal } from './text.js';

function settingsOf(object: SchemaObject, schema: Schema): Setting[] {
  const kind = kindOf(object);
  const settings = (kind.settings?.(object, schema) ?? []).filter((each) => each !== false);
  const target = object.comment === undefined ? undefined : kind.target?.(object, schema);
  if (target === undefined) return settings;
  const comment = `COMMENT ON ${target} IS`;
  return [
    ...settings,
    { key: 'COMMENT', set: `${comment} ${literal(object.comment as string)}`, reset: `${comment} NULL` },
  ];
}

/** The steps that give an object its options, comment and grants. With no `old`, it has just been made. */
export function settle(old: SchemaObject | undefined, object: SchemaObject, sides: Sides): Draft[] {
  const after = settingsOf(object, sides.to);
  const before = old ? settingsOf(old, sides.from) : after.filter(({ isBuiltIn }) => isBuiltIn);
  const drafts = [
    ...before
      .filter(({ key }) => !after.some((each) => each.key === key))
      .map(({ reset, hazards }) => ({ sql: reset, hazards })),
    ...after
      .filter(({ set }) => !before.some((each) => each.set === set))
      .map(({ set, hazards }) => ({ sql: set, hazards })),
    ...[...(old ? [] : keepOwner(object, sides)), ...regrant(old, object, sides)].map((sql) => ({ sql, hazards: [] })),
  ];
  return drafts.flatMap(({ sql, hazards }) => (sql ? { sql, hazards, runs: 'anywhere' } : []));
}

/** A view or a function may run with its owner's rights, so one that is made again gets that owner back. */
function keepOwner(object: SchemaObject, { from, to }: Sides): string[] {
  const owner = from.get(object.id)?.owner;
  return owner?.isUsual === false ? [`ALTER ${kindOf(object).target?.(object, to)} OWNER TO ${owner.role}`] : [];
}
