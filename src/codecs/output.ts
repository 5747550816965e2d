import { sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';

/**
 * The text that the server would send for a value. A cast gives another for `boolean`, `char(n)` and `inet`, and
 * `IS NOT NULL` is false of a composite that has a NULL field.
 */
export function outputText(expression: Fragment): Fragment {
  return sql`CASE WHEN num_nulls(${expression}) = 0 THEN concat(${expression}) END`;
}
