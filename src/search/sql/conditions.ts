import { and, exists, join, not, or, sql, where } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { refusal } from '../../core/internal.js';
import type { Definition } from '../definition.js';
import { fieldAt } from '../fields/model.js';
import type { Fields, Setting } from '../fields/model.js';
import type { Filter } from '../request/request.js';
import { complement } from './expressions.js';

const SPACE = sql` `;

/** The joins that one `FROM` needs, each once, in the order that they were first asked for. */
export class Joins {
  private readonly used = new Set<Fragment>();

  constructor(private readonly definition: Definition) {}

  get isEmpty(): boolean {
    return this.used.size === 0;
  }

  add(joins: readonly Fragment[]): void {
    for (const each of joins) this.used.add(this.definition.joins.get(each) ?? each);
  }

  after(from: Fragment): Fragment {
    return this.isEmpty ? from : join([from, ...this.used], SPACE);
  }
}

/** One condition for each filter. Adds the joins that they need. */
export function conditionsOf(
  definition: Definition,
  filters: readonly Filter[],
  context: unknown,
  joins: Joins,
): Fragment[] {
  const setting: Setting = { context, timeZone: definition.timeZone };

  const all = (list: readonly Filter[], fields: Fields, joins: Joins): Fragment[] =>
    list.map((filter) => one(filter, fields, joins));

  const one = (filter: Filter, fields: Fields, joins: Joins): Fragment => {
    if (filter.kind === 'not') return complement(and(all(filter.filters, fields, joins)));
    if ('members' in filter)
      return (filter.kind === 'or' ? or : and)(filter.members.map((member) => and(all(member, fields, joins))));

    const field = fieldAt(fields, filter.field);
    joins.add(field?.kind === 'object' ? [] : (field?.joins ?? []));
    if (filter.kind === 'field' && field?.kind === 'value' && field.operators.includes(filter.operator)) {
      const { operator, values } = filter;
      const isNegation = operator === 'ne' || operator === 'notIn';
      const condition = field.condition(isNegation || operator === 'in' ? 'eq' : operator, values, setting);
      if (operator === 'null') return values[0] === 'true' ? condition : not(condition);
      return isNegation ? complement(condition) : condition;
    }
    if (filter.kind !== 'field' && field?.kind === 'related') {
      const inner = new Joins(definition);
      const conditions = all(filter.filters, field.fields, inner);
      const some = exists(sql`SELECT FROM ${inner.after(field.from)} ${where([field.on, ...conditions])}`);
      return filter.kind === 'some' ? some : not(some);
    }
    throw notParsed();
  };

  return all(filters, definition.fields, joins);
}

export function notParsed(): Error {
  return refusal('INVALID_VALUE', 'The request', "it doesn't fit this search. Pass what this search's parse() gave.");
}
