import { between, gt, isIn, sql } from 'sqlweave';
import type { Fragment } from 'sqlweave';
import * as fn from 'sqlweave/fn';
import { from } from 'sqlweave/typed';
import { expectTypeOf, test } from 'vitest';
import { sales } from './sales.js';

declare function valueOf<T>(fragment: Fragment<T>): T;

test('a number compares with an aggregate or a subquery that is numeric', () => {
  gt(fn.sum(sales.price), 100);
  between(fn.avg(sales.price).over(), 1, 2.5);
  isIn(fn.coalesce(fn.max(sales.price), 0), [0, 1]);
  gt(
    from(sales)
      .select({ top: fn.max(sales.price) })
      .asValue(),
    100,
  );
  // @ts-expect-error a text column is no numeric
  gt(sales.item, 100);
  // @ts-expect-error nor is a template that is said to be text
  gt(sql<string>`item`, 100);
});

test('a number is another result beside a numeric expression', () => {
  const paid = fn.multiply(sales.price, sales.count);
  expectTypeOf(valueOf(fn.caseWhen(gt(sales.count, 1), paid).else(0))).toEqualTypeOf<string>();
  expectTypeOf(valueOf(fn.coalesce(fn.sum(paid), 0))).toEqualTypeOf<string>();
  // @ts-expect-error a text column is no numeric
  fn.coalesce(sales.item, 0);
});

test('a series has the type of its ends', () => {
  expectTypeOf(valueOf(fn.generateSeries(1, sales.count))).toEqualTypeOf<number>();
  expectTypeOf(valueOf(fn.generateSeries(sales.day, '2025-01-01', '1 hour'))).toEqualTypeOf<string>();
  expectTypeOf(valueOf(fn.generateSeries(new Date(), sales.at, '1 hour'))).toEqualTypeOf<Date>();
  // @ts-expect-error times need a step
  fn.generateSeries(sales.day, sales.day);
  // @ts-expect-error the ends differ
  fn.generateSeries(sales.day, new Date(), '1 hour');
});
