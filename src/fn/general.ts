import { isFragment, join, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { kindOf, refusal } from '../core/internal.js';
import type { Expr } from '../typed/index.js';
import { castValue, derived, keyword, reconcile, specOf, sqlTypeOf, typed } from '../typed/internal.js';
import type { ColumnOf, QualifiedName } from '../typed/internal.js';
import { define } from './define.js';
import { OWN, argumentsOf, mayBeNull } from './parameters.js';
import type { Base, FromOf, NullOf, Strict, Total } from './types.js';

/** A value as an expression, of the given type or of the one that fits it. */
export function value<T>(value: NoInfer<T>, type: ColumnOf<T>): Expr<T>;
export function value<V>(value: V): Expr<Base<V> | NullOf<V>>;
export function value(given: unknown, builder?: ColumnOf): Fragment {
  if (builder === undefined)
    return (define({ name: 'value', write: ([arg]) => arg as Fragment }, [OWN], OWN) as (arg: unknown) => Fragment)(
      given,
    );
  const { type } = specOf(builder, 'fn.value()');
  return typed(castValue(given, type), type, ['value']);
}

/** The server refuses this text, and shows it. `random()` keeps it from doing so before a row needs it. */
const BROKEN_CLAIM =
  "('fn.notNull() met a NULL. Use fn.coalesce(), or drop the claim' || left(random()::text, 0))::boolean";

/** The expression, typed as never NULL. A row in which it is fails the statement. */
export function notNull<A extends Fragment>(expression: A): Total<Base<A>, A> {
  const [checked] = argumentsOf([expression], [OWN], 'fn.notNull()') as [Fragment];
  const type = sqlTypeOf(checked);
  return typed(
    sql`coalesce(${checked}, CASE WHEN ${keyword(BROKEN_CLAIM)} THEN ${checked} END)`,
    type && derived(type, false),
    ['postgres', 'fn.notNull()'],
  ) as never;
}

/** `CAST(x AS type)`. As in SQL, a cast to `varchar(n)` cuts what is longer. */
export function cast<A, T>(expression: A, to: ColumnOf<T>): Strict<T, A> {
  const { type } = specOf(to, 'fn.cast()');
  const [from] = argumentsOf([expression], [OWN], 'fn.cast()');
  return typed(
    sql`CAST(${reconcile(from as Fragment, type)} AS ${keyword(type.sqlType)})`,
    derived(type, type.nullable || mayBeNull(expression)),
    ['postgres', 'fn.cast()'],
  ) as never;
}

/**
 * Calls any other function. Values go uncast, so its own signature types them. `returns` is a claim, and decodes the
 * result.
 *
 * @example
 * fn.call('similarity', [users.name, 'ada'], t.real());
 */
export function call<const Given extends readonly unknown[], T = unknown>(
  name: QualifiedName,
  args: Given,
  returns?: ColumnOf<T>,
): Expr<T, FromOf<Given[number]>> {
  if (!Array.isArray(args))
    throw refusal(
      'INVALID_VALUE',
      'fn.call()',
      `its arguments are ${isFragment(args) ? 'a fragment' : kindOf(args)}. Pass an array.`,
    );
  const fragments = argumentsOf(args, [() => undefined], 'fn.call()');
  return typed(sql`${sql.id(...[name].flat())}(${join(fragments)})`, returns && specOf(returns, 'fn.call()').type, [
    'standard',
  ]) as never;
}
