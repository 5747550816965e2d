import { debugText, join, joinIfUsed, sql } from '../../core/index.js';
import type { Fragment, OptionalJoin } from '../../core/index.js';
import { codeTokens, compilePart, holdsJoin, spelling } from '../../core/internal.js';
import { flatten } from '../fields/model.js';
import type { Fields } from '../fields/model.js';

/** Each join's SQL, whatever its layout. */
const meanings = new WeakMap<Fragment, string>();

function meaningOf(given: Fragment): string {
  if (!meanings.has(given)) {
    const { text, values } = compilePart(given);
    meanings.set(
      given,
      codeTokens(debugText(values.length > 0 ? sql.raw(text, values) : sql.raw(text)))
        .map(spelling)
        .join(' '),
    );
  }
  return meanings.get(given) as string;
}

/** The joins that the fields of one `FROM` declare, each once, and each written only if it is used. */
export class Joins {
  private readonly byMeaning = new Map<string, OptionalJoin>();
  private readonly all: Fragment;

  constructor(fields: Fields) {
    for (const [, field] of flatten(fields)) {
      const source = field.kind === 'value' ? field.facet?.source : undefined;
      for (const each of source ? [...field.joins, source] : field.joins) {
        if (!this.byMeaning.has(meaningOf(each))) this.byMeaning.set(meaningOf(each), joinIfUsed(sql` ${inUse(each)}`));
      }
    }
    this.all = join([...this.byMeaning.values()], sql.empty);
  }

  use(joins: readonly Fragment[], fragment: Fragment): Fragment {
    return joins.reduce((used, each) => (this.byMeaning.get(meaningOf(each)) as OptionalJoin).use(used), fragment);
  }

  areUsedBy(conditions: readonly Fragment[]): boolean {
    return this.byMeaning.size > 0 && conditions.some(holdsJoin);
  }

  after(from: Fragment): Fragment {
    return this.byMeaning.size > 0 ? sql`${from}${this.all}` : from;
  }
}

/** A field's join may itself be optional, and is then used by being written. */
function inUse(given: Fragment): Fragment {
  return (given as Partial<OptionalJoin>).use?.(given) ?? given;
}
