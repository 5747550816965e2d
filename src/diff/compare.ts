import type { Schema, SchemaObject } from '../catalog/internal.js';
import { refusal } from '../core/internal.js';
import { withDeclared, withoutShares } from './declared.js';
import { sidesOf, stepsBetween } from './plan.js';
import type { PlanOptions } from './plan.js';
import { coverOf } from './scope.js';
import type { IsCovered, Scope } from './scope.js';
import type { SchemaPlan } from './steps.js';
import { unmanagedBetween } from './unmanaged.js';

export interface CompareOptions extends Scope, PlanOptions {
  /** `to` has declared tables, which speak for only a part of a schema. */
  readonly isDeclared?: boolean | undefined;
}

export function compare(start: Schema, end: Schema, options: CompareOptions = {}): SchemaPlan {
  const from = options.isDeclared ? withoutShares(start) : start;
  const wanted = options.isDeclared ? withDeclared(from, end, sidesOf(from, end).same) : end;
  const isCovered = coverOf(options, from, wanted);
  const isManaged: IsCovered = (object, schema) => object.kind !== 'unmanaged' && isCovered(object, schema);

  // What is not managed stays as it is, so the plan is made for a schema that has it.
  const to = new Map(wanted.objects.filter((each) => isManaged(each, wanted)).map((each) => [each.id, each]));
  for (const each of from.objects) if (!isManaged(each, from) && !to.has(each.id)) to.set(each.id, each);
  // If a rule has to be put back, only its wanted form fits the new columns.
  for (const each of wanted.objects)
    if (each.kind === 'unmanaged' && each.drop !== null && from.has(each.id) && isCovered(each, wanted))
      to.set(each.id, each);
  dropOrphans(to, from);
  const { steps, changes } = stepsBetween(from, wanted.with([...to.values()]), options);
  return { steps, unmanaged: unmanagedBetween({ ...changes, to: wanted }, isCovered) };
}

/** What is kept goes with the whole that it is a part of. If it only needs what goes, that is the user's to settle. */
function dropOrphans(to: Map<string, SchemaObject>, from: Schema): void {
  const kept = [...to.values()].filter((each) => from.get(each.id) === each);
  const isOrphan = ({ parent }: SchemaObject): boolean =>
    parent !== undefined && from.has(parent) && (!to.has(parent) || isOrphan(from.get(parent) as SchemaObject));
  for (const { id } of kept.filter(isOrphan)) to.delete(id);
  for (const { id, kind, needs } of kept.filter((each) => to.has(each.id))) {
    const lacking = needs.find((need) => from.has(need) && !to.has(need));
    // The server drops these without a word, and what is unmanaged is named as a difference.
    if (lacking === undefined || /^(?:index|constraint) /.test(lacking)) continue;
    if (kind === 'unmanaged' || kind === 'index' || kind === 'ownership') to.delete(id);
    else {
      throw refusal(
        'UNPROVEN_PLAN',
        `The ${id}`,
        `it is kept, but it needs the ${lacking}, which is dropped. If that was renamed, say so with --rename. If not, change or drop this first, in a migration of your own.`,
      );
    }
  }
}
