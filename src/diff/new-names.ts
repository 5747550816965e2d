import { groupBy } from '../catalog/internal.js';
import type { Schema, SchemaObject } from '../catalog/internal.js';
import { kindOf } from './kinds/index.js';
import type { Sides } from './kinds/kind.js';
import type { Draft } from './steps.js';

// An index, a constraint or a column's sequence that differs only in its name is renamed, which builds nothing again
// and keeps a counter. No guess is made for what holds data.

function likenessOf(object: SchemaObject, schema: Schema): string | undefined {
  if (object.kind === 'sequence') return schema.partsOf(object.id, 'ownership')[0]?.column;
  if (object.kind !== 'index' && object.kind !== 'constraint' && object.kind !== 'domainCheck') return undefined;
  return JSON.stringify([object.kind, object.parent, object.kind === 'index' && object.unique, object.definition]);
}

/** The object as it is once it has another name, which is SQL. */
export function underName<Each extends SchemaObject>(object: Each, name: string, schema: Schema): Each {
  const qualified = `${schema.server.quote(object.schema)}.${name}`;
  return { ...object, sql: object.parent ? name : qualified, ...('indexSql' in object && { indexSql: qualified }) };
}

/** Gives the renames, and `from` as it is after them. */
export function matchNames({ from, to }: Pick<Sides, 'from' | 'to'>): { drafts: Draft[]; from: Schema } {
  const unmatched = groupBy(to.objects, (object) => (from.has(object.id) ? undefined : likenessOf(object, to)));
  const drafts: Draft[] = [];
  const matches = new Map<string, SchemaObject>();
  for (const object of unmatched.size > 0 ? from.objects : []) {
    const match = to.has(object.id) ? undefined : unmatched.get(likenessOf(object, from) ?? '')?.shift();
    if (match === undefined) continue;
    drafts.push(...(kindOf(object).rename?.(object, to.server.quote(match.name), from) ?? []));
    matches.set(object.id, match);
    for (const part of from.partsOf(object.id)) matches.set(part.id, to.partsOf(match.id)[0] ?? part);
  }
  if (matches.size === 0) return { drafts, from };

  const idOf = (id: string): string => matches.get(id)?.id ?? id;
  const renamed = from.objects.map((object) => {
    const { id, name, sql, ...match } = matches.get(object.id) ?? object;
    const { parent, within, needs } = object;
    return {
      ...object,
      ...{ id, name, sql, needs: needs.map(idOf), parent: parent && idOf(parent), within: within && idOf(within) },
      ...('indexSql' in match && { indexSql: match.indexSql }),
    };
  });
  return { drafts, from: from.with(renamed) };
}
