import { and, exists, not, or, sql, where } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { refusal } from '../../core/internal.js';
import { fieldAt, flatten } from '../fields/model.js';
import type { Fields, RelatedField, Setting } from '../fields/model.js';
import type { Filter } from '../request/request.js';
import { complement } from './expressions.js';
import { Joins } from './joins.js';

/** The fields of one `FROM`, and its joins. */
export interface Level {
  readonly fields: Fields;
  readonly joins: Joins;
}

/** The planner makes a join of each `EXISTS`, and tries their orders. Past this many, it is made to plan each alone. */
const MAX_JOINED_RELATIONS = 3;

/** Writes the filters of one query. Each condition is a use of the joins that it needs. */
export class Conditions {
  private relations = 0;

  constructor(readonly setting: Setting) {}

  all(filters: readonly Filter[], level: Level): Fragment[] {
    return filters.map((filter) => this.one(filter, level));
  }

  /** The related rows that match, with joins of their own, since another filter on the relation may need others. */
  related(
    field: RelatedField,
    filters: readonly Filter[],
  ): Level & { readonly from: Fragment; readonly where: Fragment } {
    const { fields } = field;
    const { context } = this.setting;
    const joins = new Joins(
      flatten(fields).map(([, each]) => each.joins),
      context,
    );
    const conditions = [field.on(context), ...this.all(filters, { fields, joins })];
    return { fields, joins, from: joins.after(field.from(context)), where: where(conditions) };
  }

  private one(filter: Filter, level: Level): Fragment {
    if (filter.kind === 'not') return complement(and(this.all(filter.filters, level)));
    if ('members' in filter)
      return (filter.kind === 'or' ? or : and)(filter.members.map((member) => and(this.all(member, level))));

    const field = fieldAt(level.fields, filter.field);
    if (filter.kind === 'field' && field?.kind === 'value' && field.operators.includes(filter.operator)) {
      const { operator, values } = filter;
      const isNegation = operator === 'ne' || operator === 'notIn';
      const test = isNegation || operator === 'in' ? 'eq' : operator;
      const condition = level.joins.use(field.joins, field.condition(test, values, this.setting));
      if (operator === 'null') return values[0] === 'true' ? condition : not(condition);
      return isNegation ? complement(condition) : condition;
    }
    if (filter.kind !== 'field' && field?.kind === 'related') {
      const fence = ++this.relations > MAX_JOINED_RELATIONS ? sql` OFFSET 0` : sql.empty;
      const rows = this.related(field, filter.filters);
      const some = level.joins.use(field.joins, exists(sql`SELECT FROM ${rows.from} ${rows.where}${fence}`));
      return filter.kind === 'some' ? some : not(some);
    }
    throw notParsed();
  }
}

export function notParsed(): Error {
  return refusal('INVALID_VALUE', 'The request', "it doesn't fit this search. Pass what this search's parse() gave.");
}
