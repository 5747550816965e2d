import { and, join, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { Deferred, copyOfValue, isAbsent, refusal } from '../core/internal.js';
import type { Expr } from '../typed/index.js';
import { derived, typed } from '../typed/internal.js';
import type { SqlType } from '../typed/internal.js';
import { commonType, onOneClock } from './common-type.js';
import { IF_ALL_NULL, define } from './define.js';
import { COMMON, argumentsOf, compared, mayBeNull } from './parameters.js';
import type { Param } from './parameters.js';
import type { Arg, Base, FromOf, NullIfOf, NullOf, Total } from './types.js';

/** A `numeric` is a string, and takes a number too. Only a table's column is known not to be one. */
type NumberFor<A> = A extends { readonly '~nullIf': string; readonly '~trait'?: { readonly isNumeric: true } }
  ? string extends Base<A>
    ? number
    : never
  : never;
type Like<A> = Arg<Base<A>> | NumberFor<A>;

type Last<Items extends readonly unknown[]> = Items extends readonly [...unknown[], infer Item] ? Item : never;

/** The result is NULL only if every argument is, so its type allows `null` only if the last one's does. */
type FirstNotNull = <A, const Rest extends readonly [Like<A>, ...Like<A>[]]>(
  first: A,
  ...rest: Rest
) => Expr<Base<A> | NullOf<Last<Rest>>, FromOf<A | Rest[number]>, NullIfOf<Last<Rest>>>;

const COMPARED = /* @__PURE__ */ compared(COMMON);
const unlessAllNull = (name: string, param: Param): FirstNotNull => define(name, [param], COMMON, IF_ALL_NULL);

export const coalesce: FirstNotNull = /* @__PURE__ */ unlessAllNull('coalesce', COMMON);
/** NULLs are ignored. */
export const greatest: FirstNotNull = /* @__PURE__ */ unlessAllNull('greatest', COMPARED);
export const least: FirstNotNull = /* @__PURE__ */ unlessAllNull('least', COMPARED);
export const nullif: <A, B extends Like<A>>(value: A, when: B) => Total<Base<A> | null, A | B> = /* @__PURE__ */ define(
  'nullif',
  [/* @__PURE__ */ compared(COMMON, 'box')],
  COMMON,
  'always',
);

/** A `CASE` with no `ELSE`, which gives NULL where no condition holds. `Results` is what its branches give. */
export interface Case<T, From extends string, Results> extends Expr<T | null, From, never> {
  when<C extends Fragment, R extends Arg<T> | NumberFor<Results>>(
    condition: C,
    result: R,
  ): Case<T, From | FromOf<C | R>, Results | R>;
  else<R extends Arg<T> | NumberFor<Results>>(
    result: R,
  ): Expr<T | NullOf<Results | R>, From | FromOf<R>, NullIfOf<Results | R>>;
}

/**
 * @example
 * fn.caseWhen(lt(users.age, 18), 'minor').when(gte(users.age, 67), 'retired').else('adult');
 */
export function caseWhen<C extends Fragment, R>(condition: C, result: R): Case<Base<R>, FromOf<C | R>, R> {
  return new CaseBuilder([], []).when(condition, result) as never;
}

class CaseBuilder extends Deferred {
  constructor(
    private readonly conditions: readonly Fragment[],
    private readonly results: readonly unknown[],
  ) {
    super();
  }

  when(condition: Fragment, result: unknown): CaseBuilder {
    const checked = and(condition);
    if (isAbsent(checked))
      throw refusal('MISSING_CONDITION', 'fn.caseWhen()', 'a condition is absent. Pass one for each branch.');
    return new CaseBuilder([...this.conditions, checked], [...this.results, copyOfValue(result)]);
  }

  else(result: unknown): Fragment {
    return this.closed([...this.results, result]);
  }

  protected build(): Fragment {
    return this.closed(this.results);
  }

  private closed(given: readonly unknown[]): Fragment {
    const results = onOneClock(given);
    const fragments = argumentsOf(results, [COMMON], 'fn.caseWhen()');
    const branches = fragments.map((result, index) => {
      const condition = this.conditions[index];
      return condition ? sql`WHEN ${condition} THEN ${result}` : sql`ELSE ${result}`;
    });
    const type: SqlType | undefined = commonType(results);
    const nullable = results.length === this.conditions.length || results.some(mayBeNull);
    return typed(sql`CASE ${join(branches, sql` `)} END`, type && derived(type, nullable), ['standard']);
  }
}
