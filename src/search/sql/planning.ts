import type { Filter } from '../request/request.js';

// About what the planner spends on each, where a plain condition is 1.
const RELATION = 5;
const VALUE = 0.1;
const CHARACTER = 0.05;
/** The most that the branches of a cursor's page may add. */
const MAX_REPEATED = 100;

/**
 * Whether the filters cost little to plan again for each range after a cursor. If not, the page is one query, which
 * may have to pass over the rows before the cursor.
 */
export function isCheapToRepeat(filters: readonly Filter[], ranges: number): boolean {
  return weightOf(filters) * (ranges - 1) <= MAX_REPEATED;
}

function weightOf(filters: readonly Filter[]): number {
  let weight = 0;
  for (const filter of filters) {
    if (filter.kind === 'field')
      weight += filter.values.reduce((sum, value) => sum + Math.max(VALUE, CHARACTER * value.length), 1);
    else if ('members' in filter) weight += weightOf(filter.members.flat());
    else weight += (filter.kind === 'not' ? 0 : RELATION) + weightOf(filter.filters);
  }
  return weight;
}
