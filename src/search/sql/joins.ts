import { debugText, isFragment, join, joinIfUsed, sql } from '../../core/index.js';
import type { Fragment, OptionalJoin } from '../../core/index.js';
import { codeTokens, compilePart, spelling, usesJoin } from '../../core/internal.js';
import type { JoinList } from '../fields/model.js';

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

/** The joins that the parts of one `FROM` declare, each once, and each written only if it is used. */
export class Joins {
  private readonly byMeaning = new Map<string, OptionalJoin>();
  private readonly lists: ReadonlyMap<JoinList, readonly Fragment[]>;
  private readonly all: Fragment;

  constructor(lists: readonly JoinList[], context: unknown) {
    this.lists = new Map(lists.map((list) => [list, list(context)]));
    const declared = new Map<string, Fragment>();
    for (const each of [...this.lists.values()].flat())
      if (!declared.has(meaningOf(each)) || isOptional(each)) declared.set(meaningOf(each), each);
    const placed = Array.from(declared, ([meaning, given]) => {
      // One that is optional already stays itself, so that the definition's own uses of it count.
      const optional = isOptional(given) ? given : joinIfUsed(sql` ${given}`);
      this.byMeaning.set(meaning, optional);
      return optional === given ? sql` ${given}` : optional;
    });
    this.all = join(placed, sql.empty);
  }

  use(list: JoinList, fragment: Fragment): Fragment {
    return this.useEach(this.lists.get(list) as Fragment[], fragment);
  }

  /** Leaves out those that were given as optional, which only their own uses bring in. */
  useRequired(list: JoinList, fragment: Fragment): Fragment {
    const required = (this.lists.get(list) as Fragment[]).filter((each) => !isOptional(each));
    return this.useEach(required, fragment);
  }

  areUsedBy(conditions: readonly Fragment[]): boolean {
    return conditions.some((condition) => usesJoin(condition, this.byMeaning.values()));
  }

  after(from: Fragment): Fragment {
    return this.byMeaning.size > 0 ? sql`${from}${this.all}` : from;
  }

  private useEach(joins: readonly Fragment[], fragment: Fragment): Fragment {
    return joins.reduce((used, each) => (this.byMeaning.get(meaningOf(each)) as OptionalJoin).use(used), fragment);
  }
}

function isOptional(given: Fragment): given is OptionalJoin {
  return isFragment(given) && 'use' in given;
}
