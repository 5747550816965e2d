import { sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import type { Expr } from '../typed/index.js';
import { COUNT, DOUBLE, INTEGER, sqlTypeOf, typed } from '../typed/internal.js';
import { commonType } from './common-type.js';
import { define } from './define.js';
import { overClause } from './over.js';
import type { Window } from './over.js';
import { FIRST } from './parameters.js';
import type { Param, Typing } from './parameters.js';
import type { Arg, Base, FromOf, Nulls } from './types.js';

/** A window function before its `.over()`: no fragment yet. */
export interface Windowed<T, From extends string = never> {
  over<Also extends string = never>(window?: Window<Also>): Expr<T, From | NoInfer<Also>, never>;
}

function windowed(name: string, params: readonly Param[], result: Typing, nulls: Nulls): never {
  const call: (...args: readonly unknown[]) => Fragment = define(name, params, result, nulls);
  const stage = (...args: readonly unknown[]): { over(window?: Window): Fragment } => {
    const fragment = call(...args);
    return { over: (window) => typed(sql`${fragment} ${overClause(window)}`, sqlTypeOf(fragment), ['standard']) };
  };
  return stage as never;
}

type Pick<Rest extends readonly unknown[]> = <A>(expression: A, ...rest: Rest) => Windowed<Base<A> | null, FromOf<A>>;
type Shift = <A, D extends Arg<Base<A>> = never>(
  expression: A,
  rows?: number,
  otherwise?: D,
) => Windowed<Base<A> | null, FromOf<A | D>>;

const SHIFTED: Typing = ([expression, , otherwise]) => commonType([expression, otherwise]);
const SHIFT = [SHIFTED, INTEGER, SHIFTED];

export const rowNumber: () => Windowed<number> = /* @__PURE__ */ windowed('row_number', [], COUNT, 'never');
export const rank: () => Windowed<number> = /* @__PURE__ */ windowed('rank', [], COUNT, 'never');
export const denseRank: () => Windowed<number> = /* @__PURE__ */ windowed('dense_rank', [], COUNT, 'never');
export const percentRank: () => Windowed<number> = /* @__PURE__ */ windowed('percent_rank', [], DOUBLE, 'never');
export const cumeDist: () => Windowed<number> = /* @__PURE__ */ windowed('cume_dist', [], DOUBLE, 'never');
export const ntile: (buckets: number) => Windowed<number> = /* @__PURE__ */ windowed(
  'ntile',
  [INTEGER],
  INTEGER,
  'never',
);
export const lag: Shift = /* @__PURE__ */ windowed('lag', SHIFT, SHIFTED, 'always');
export const lead: Shift = /* @__PURE__ */ windowed('lead', SHIFT, SHIFTED, 'always');
export const firstValue: Pick<[]> = /* @__PURE__ */ windowed('first_value', [FIRST], FIRST, 'always');
export const lastValue: Pick<[]> = /* @__PURE__ */ windowed('last_value', [FIRST], FIRST, 'always');
export const nthValue: Pick<[position: number]> = /* @__PURE__ */ windowed(
  'nth_value',
  [FIRST, INTEGER],
  FIRST,
  'always',
);
