import {
  and,
  between,
  contains,
  desc,
  eq,
  eqAll,
  has,
  isDistinctFrom,
  isIn,
  limit,
  not,
  optional,
  or,
  sql,
  where,
  type Fragment,
} from 'sqlweave';
import { expectTypeOf, test } from 'vitest';

declare const age: Fragment<number, 'users'>;
declare const nickname: Fragment<string | null, 'users'>;
declare const tags: Fragment<string[], 'posts'>;
declare const score: Fragment<number | null, 'posts'>;
declare const filter: { name?: string; age: number | null; ids?: readonly number[]; staff?: boolean; count: number };

test('a condition names the tables that it reads', () => {
  expectTypeOf(eq('age', 1)).toEqualTypeOf<Fragment<boolean | null, never>>();
  expectTypeOf(eq(age, 1)).toEqualTypeOf<Fragment<boolean | null, 'users'>>();
  expectTypeOf(eq(age, score)).toEqualTypeOf<Fragment<boolean | null, 'users' | 'posts'>>();
  expectTypeOf(and(eq(age, 1), not(eq(score, 1)))).toEqualTypeOf<Fragment<boolean | null, 'users' | 'posts'>>();
});

test('the left operand types the right', () => {
  expectTypeOf([eq(age, sql`1`), eq(age, optional(filter.age)), between(age, 1, optional(filter.age))]).toExtend<
    Fragment[]
  >();
  expectTypeOf([isIn(age, [1]), has(tags, 'a'), contains(nickname, 'a'), isDistinctFrom(nickname, null)]).toExtend<
    Fragment[]
  >();
  // @ts-expect-error -- a string for a number
  eq(age, '1');
  // @ts-expect-error -- an optional string for a number
  eq(age, optional(filter.name));
  // @ts-expect-error -- a text column for a number
  eq(age, nickname);
  // @ts-expect-error -- strings for numbers
  isIn(age, ['1']);
  // @ts-expect-error -- a string for a bound
  between(age, 1, '2');
  // @ts-expect-error -- a number for an element of text
  has(tags, 1);
});

test('a value that may be missing needs optional', () => {
  expectTypeOf([
    eq('name', optional(filter.name)),
    isIn('id', optional(filter.ids)),
    limit(optional(filter.age)),
  ]).toExtend<Fragment[]>();
  // @ts-expect-error -- may be undefined
  eq('name', filter.name);
  // @ts-expect-error -- may be undefined
  isIn('id', filter.ids);
  // @ts-expect-error -- may be undefined
  contains('name', filter.name);
  // @ts-expect-error -- may be undefined
  eqAll({ name: filter.name });
});

test('the builder of optional gets a present value', () => {
  optional(filter.age, (present) => {
    expectTypeOf(present).toEqualTypeOf<number>();
    return sql`age = ${present}`;
  });
});

test('a member is a fragment, false or undefined', () => {
  expectTypeOf(where(filter.staff && sql`staff`, undefined, or([eq('a', 1), false]))).toExtend<Fragment>();
  // @ts-expect-error -- may be 0
  where(filter.count && eq('id', filter.count));
  // @ts-expect-error -- may be ''
  where(filter.name && eq('name', filter.name));
  // @ts-expect-error -- text is no condition
  where('id = 1');
  // @ts-expect-error -- nor is null
  and(null);
  // @ts-expect-error -- nor is true
  or(true);
});

test('helpers refuse the wrong kind of argument', () => {
  // @ts-expect-error -- needs sql.json
  eq('settings', { a: 1 });
  // @ts-expect-error -- not a list
  isIn('id', 1);
  // @ts-expect-error -- not text
  contains('name', 1);
  // @ts-expect-error -- not a number
  limit('5');
  // @ts-expect-error -- first or last
  desc('a', { nulls: 'middle' });
});
