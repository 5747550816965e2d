import { sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import type { Leaf } from '../fields/model.js';
import type { Filter } from '../request/request.js';
import type { Conditions, Level } from './conditions.js';

/**
 * A request's filters, parted for one facet: a list for the rows, and one for each relation on the way to its field.
 * The field's own filter is left out, so that the counts show what choosing another value would give.
 */
export function filtersAround({ name, relations }: Leaf, filters: readonly Filter[]): (readonly Filter[])[] {
  const lists: (readonly Filter[])[] = [];
  for (const relation of relations) {
    const group = filters.find((filter) => filter.kind === 'some' && filter.field === relation.name);
    lists.push(filters.filter((filter) => filter !== group));
    filters = group?.kind === 'some' ? group.filters : [];
  }
  return [...lists, filters.filter((filter) => filter.kind !== 'field' || filter.field !== name)];
}

/** A query of what one row has of an expression of a field, as `sqlweave_value`. It may give any number of values. */
export function valuesOf(
  leaf: Leaf,
  expression: Fragment,
  level: Level,
  conditions: Conditions,
  filters: readonly (readonly Filter[])[],
): Fragment {
  const [relation, ...relations] = leaf.relations;
  if (relation === undefined) return level.joins.use(leaf.field.joins, sql`SELECT ${expression} AS sqlweave_value`);
  const rows = conditions.related(relation.field, filters[0] ?? []);
  const values = valuesOf({ ...leaf, relations }, expression, rows, conditions, filters.slice(1));
  const query = sql`SELECT sqlweave_value FROM ${rows.from} CROSS JOIN LATERAL (${values}) AS sqlweave_values ${rows.where}`;
  return level.joins.use(relation.field.joins, query);
}
