// Fragments
export { sql } from './helpers/sql.js';
export { join, when } from './helpers/compose.js';
export { optional } from './helpers/optional.js';
export { joinIfUsed } from './helpers/joins.js';
export { tableOf } from './helpers/table-of.js';
export { isFragment } from './fragment/splice.js';
export { compile, debugText } from './compile/output.js';

// Conditions
export { eq, ne, lt, lte, gt, gte, between, eqAll } from './conditions/comparisons.js';
export { isNull, isNotNull, isDistinctFrom, isNotDistinctFrom } from './conditions/comparisons.js';
export { isIn, notIn, exists } from './conditions/membership.js';
export { contains, startsWith, endsWith, like, ilike } from './conditions/patterns.js';
export { has, hasAll, hasAny, containedBy } from './conditions/containment.js';
export { and, or, not } from './conditions/logic.js';

// Clauses
export { where, having } from './conditions/logic.js';
export { orderBy, asc, desc, groupBy, limit, offset } from './helpers/clauses.js';

// Errors and types
export { SqlweaveError } from './errors.js';
export type { OptionalJoin } from './helpers/joins.js';
export type { CompiledQuery, Condition, Fragment, Named, Optional, Predicate, Value } from './types.js';
