import { and, exists, not, or, sql, where } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { refusal } from '../../core/internal.js';
import type { Definition } from '../definition.js';
import { fieldAt } from '../fields/model.js';
import type { Fields, Setting } from '../fields/model.js';
import type { Filter } from '../request/request.js';
import { complement } from './expressions.js';
import { Joins } from './joins.js';

/** One condition for each filter, which is a use of the joins that it needs. */
export function conditionsOf(definition: Definition, filters: readonly Filter[], context: unknown): Fragment[] {
  const setting: Setting = { context, timeZone: definition.timeZone };

  const all = (list: readonly Filter[], fields: Fields, joins: Joins): Fragment[] =>
    list.map((filter) => one(filter, fields, joins));

  const one = (filter: Filter, fields: Fields, joins: Joins): Fragment => {
    if (filter.kind === 'not') return complement(and(all(filter.filters, fields, joins)));
    if ('members' in filter)
      return (filter.kind === 'or' ? or : and)(filter.members.map((member) => and(all(member, fields, joins))));

    const field = fieldAt(fields, filter.field);
    if (filter.kind === 'field' && field?.kind === 'value' && field.operators.includes(filter.operator)) {
      const { operator, values } = filter;
      const isNegation = operator === 'ne' || operator === 'notIn';
      const condition = joins.use(
        field.joins,
        field.condition(isNegation || operator === 'in' ? 'eq' : operator, values, setting),
      );
      if (operator === 'null') return values[0] === 'true' ? condition : not(condition);
      return isNegation ? complement(condition) : condition;
    }
    if (filter.kind !== 'field' && field?.kind === 'related') {
      // Joins of its own, since another filter on the relation may need others.
      const inner = new Joins(field.fields);
      const conditions = all(filter.filters, field.fields, inner);
      const some = joins.use(
        field.joins,
        exists(sql`SELECT FROM ${inner.after(field.from)} ${where([field.on, ...conditions])}`),
      );
      return filter.kind === 'some' ? some : not(some);
    }
    throw notParsed();
  };

  return all(filters, definition.fields, definition.joins);
}

export function notParsed(): Error {
  return refusal('INVALID_VALUE', 'The request', "it doesn't fit this search. Pass what this search's parse() gave.");
}
