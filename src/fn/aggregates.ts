import * as codecs from '../codecs/internal.js';
import { join, orderBy, sql, where } from '../core/index.js';
import type { Condition, Fragment } from '../core/index.js';
import { Deferred, isAbsent, sharingTerms } from '../core/internal.js';
import type { Expr } from '../typed/index.js';
import {
  BIGINT,
  BOOLEAN,
  COUNT,
  DOUBLE,
  INTEGER,
  INTERVAL,
  NUMERIC,
  TEXT,
  arrayType,
  asNumber,
  castName,
  derived,
  forJson,
  isType,
  keyword,
  listType,
  sqlType,
  sqlTypeOf,
  typed,
} from '../typed/internal.js';
import type { SqlType } from '../typed/internal.js';
import { typeOfArgument, widthOf } from './common-type.js';
import type { Part } from './json.js';
import { overClause } from './over.js';
import type { Window } from './over.js';
import { FIRST, NUMBERS, OWN, argumentsOf, compared, only, resolve } from './parameters.js';
import type { Param, Typing } from './parameters.js';
import { TIMES } from './times.js';
import type { Arg, Base, FromOf } from './types.js';

/** With no rows, all but `count` are NULL. */
export interface Aggregate<T, From extends string> extends Expr<T, From, never> {
  /** Exists in types only. */
  readonly '~ofGroup': true;
  distinct(): this;
  /** `FILTER (WHERE …)`. A second call ANDs. */
  filter<Also extends string = never>(...conditions: readonly Condition<Also>[]): Aggregate<T, From | NoInfer<Also>>;
  orderBy<Also extends string = never>(
    ...terms: readonly Fragment<unknown, Also>[]
  ): Aggregate<T, From | NoInfer<Also>>;
  /** Makes it a window function. */
  over<Also extends string = never>(window?: Window<Also>): Expr<T, From | NoInfer<Also>, never>;
}

interface State {
  readonly name: string;
  readonly args: readonly Fragment[];
  /** Gives an argument the form that goes into the result. */
  readonly prepare: (arg: Fragment, isDistinct: boolean) => Fragment;
  readonly type: SqlType | undefined;
  readonly isDistinct: boolean;
  readonly conditions: readonly Condition[];
  readonly order: readonly Fragment[];
}

class AggregateBuilder extends Deferred {
  constructor(private readonly state: State) {
    super();
  }

  distinct(): AggregateBuilder {
    return new AggregateBuilder({ ...this.state, isDistinct: true });
  }

  filter(...conditions: readonly Condition[]): AggregateBuilder {
    return new AggregateBuilder({ ...this.state, conditions: [...this.state.conditions, ...conditions] });
  }

  orderBy(...terms: readonly Fragment[]): AggregateBuilder {
    return new AggregateBuilder({ ...this.state, order: [...this.state.order, ...terms] });
  }

  over(window?: Window): Fragment {
    return typed(sql`${this} ${overClause(window)}`, this.state.type, ['over', this.state.name]);
  }

  protected build(): Fragment {
    const { name, prepare, type, isDistinct, conditions, order } = this.state;
    // The last argument of these is the term of a `WITHIN GROUP`.
    const isOrderedSet = /^(?:percentile_|mode$)/.test(name);
    const args = this.state.args.map((arg) => prepare(arg, isDistinct));
    const within = isOrderedSet ? sql` WITHIN GROUP (${orderBy(args.splice(-1))})` : sql.empty;
    const list = args.length > 0 || isOrderedSet ? join(args) : sql`*`;
    const inside = isDistinct
      ? sharingTerms(join([sql`DISTINCT`, list, orderBy(order)], sql` `), args)
      : join([list, orderBy(order)], sql` `);
    const condition = where(conditions);
    const filter = isAbsent(condition) ? sql.empty : sql` FILTER (${condition})`;
    return typed(sql`${keyword(name)}(${inside})${within}${filter}`, type, ['aggregate', name, args, inside, filter]);
  }
}

function aggregate(
  name: string,
  params: readonly Param[],
  result: Typing,
  prepare: State['prepare'] = (arg) => arg,
): never {
  const call = (...given: readonly unknown[]): AggregateBuilder => {
    const args = argumentsOf(given, params, `fn: ${name}()`);
    const type = resolve(result, given, 0);
    return new AggregateBuilder({
      name,
      args,
      prepare,
      type: type && derived(type, name !== 'count'),
      isDistinct: false,
      conditions: [],
      order: [],
    });
  };
  return call as never;
}

type Of<Input, Result extends 'same' | 'mean' | 'list'> = <A extends Arg<Input>>(
  expression: A,
) => Aggregate<(Result extends 'same' ? Base<A> : Result extends 'list' ? Part<A>[] : Mean<Base<A>>) | null, FromOf<A>>;
type Mean<T> = unknown extends T ? unknown : T extends number ? number : string;
type Fixed<Input, T> = <A extends Arg<Input>>(expression: A) => Aggregate<T | null, FromOf<A>>;

/** A sum keeps its argument's JavaScript type, though the server widens its SQL type. */
const SUM: Typing = (args) => {
  const type = resolve(AMOUNT, args, 0);
  if (isType(type, 'time')) return INTERVAL;
  const width = type ? widthOf(type) : -1;
  if (type === undefined || width < 0 || width > 2) return type && { ...type, sqlType: castName(type) };
  const widened = width === 2 ? 'numeric' : 'bigint';
  if (type.isCustom) return { ...type, sqlType: widened };
  const kind = typeof type.decode('1');
  return kind === 'bigint' ? { ...BIGINT, sqlType: 'numeric' } : kind === 'string' ? NUMERIC : asNumber(widened);
};

const MEAN: Typing = (args) => {
  const type = resolve(AMOUNT, args, 0);
  if (type === undefined || widthOf(type) < 0) return isType(type, 'time') ? INTERVAL : type;
  return typeof type.decode('1') !== 'number' ? NUMERIC : widthOf(type) > 3 ? DOUBLE : sqlType('numeric', codecs.float);
};

/** The server has no `max` or `min` of `varchar`, and gives `text`. */
const EXTREME: Typing = ([arg]) => {
  const type = typeOfArgument(arg);
  return type && isType(type, 'varchar') ? { ...type, sqlType: 'text' } : type;
};

const ARRAY: Typing = ([arg]) => {
  const type = typeOfArgument(arg);
  return type && arrayType(type);
};

/** A value that is text is a number here. */
const AMOUNT: Typing = ([arg]) => (typeof arg === 'string' ? NUMERIC : arg === null ? INTEGER : typeOfArgument(arg));
const ORDERED = /* @__PURE__ */ only(
  [NUMBERS, TIMES, 'money', 'oid', 'text', 'enum', 'inet', 'bytea', 'array'],
  /* @__PURE__ */ compared(FIRST),
);

/** With no argument, `count(*)`. */
export const count: <A extends [] | [Fragment]>(...expression: A) => Aggregate<number, FromOf<A[number]>> =
  /* @__PURE__ */ aggregate('count', [OWN], COUNT);
export const sum: Of<number | bigint | string, 'same'> = /* @__PURE__ */ aggregate(
  'sum',
  [/* @__PURE__ */ only([NUMBERS, 'money', 'interval', 'time'], AMOUNT)],
  SUM,
);
/** A number for numbers, and an exact string for `bigint` and `numeric`. */
export const avg: Of<number | bigint | string, 'mean'> = /* @__PURE__ */ aggregate(
  'avg',
  [/* @__PURE__ */ only([NUMBERS, 'interval', 'time'], AMOUNT)],
  MEAN,
);
export const stddev: Of<number | bigint | string, 'mean'> = /* @__PURE__ */ aggregate(
  'stddev',
  [/* @__PURE__ */ only(NUMBERS, AMOUNT)],
  MEAN,
);
export const min: Of<unknown, 'same'> = /* @__PURE__ */ aggregate('min', [ORDERED], EXTREME);
export const max: Of<unknown, 'same'> = /* @__PURE__ */ aggregate('max', [ORDERED], EXTREME);
export const boolAnd: Fixed<boolean, boolean> = /* @__PURE__ */ aggregate('bool_and', [BOOLEAN], BOOLEAN);
export const boolOr: Fixed<boolean, boolean> = /* @__PURE__ */ aggregate('bool_or', [BOOLEAN], BOOLEAN);
export const arrayAgg: Of<unknown, 'list'> = /* @__PURE__ */ aggregate('array_agg', [FIRST], ARRAY);
/** `jsonb_agg`. Its items are decoded by their type, so a `bigint` stays exact and a time is a `Date`. */
export const jsonAgg: Of<unknown, 'list'> = /* @__PURE__ */ aggregate(
  'jsonb_agg',
  [FIRST],
  ([arg]) => listType(typeOfArgument(arg)),
  // DISTINCT takes -0 for 0 anyway, and a term of its ORDER BY must be the argument itself.
  (arg, isDistinct) => (isDistinct && !sqlTypeOf(arg)?.isCustom ? arg : forJson(arg)),
);
export const stringAgg: <A extends Arg<string>, D extends Arg<string>>(
  text: A,
  delimiter: D,
) => Aggregate<string | null, FromOf<A | D>> = /* @__PURE__ */ aggregate('string_agg', [TEXT], TEXT);

/** An aggregate that sorts its values. */
export interface OrderedAggregate<T, From extends string> extends Expr<T, From, never> {
  /** Exists in types only. */
  readonly '~ofGroup': true;
  filter<Also extends string = never>(
    ...conditions: readonly Condition<Also>[]
  ): OrderedAggregate<T, From | NoInfer<Also>>;
}

/** The value at a fraction of the way through, between two values if need be: `0.5` is the median. */
export const percentileCont: <A extends Arg<number | bigint | string>>(
  fraction: number,
  expression: A,
) => OrderedAggregate<number | null, FromOf<A>> = /* @__PURE__ */ aggregate(
  'percentile_cont',
  [DOUBLE, DOUBLE],
  DOUBLE,
);
/** The first value at or past a fraction of the way through. */
export const percentileDisc: <A>(fraction: number, expression: A) => OrderedAggregate<Base<A> | null, FromOf<A>> =
  /* @__PURE__ */ aggregate('percentile_disc', [DOUBLE, /* @__PURE__ */ compared(OWN)], ([, arg]) =>
    typeOfArgument(arg),
  );
/** The commonest value. Of several, it is the first in order. */
export const mode: <A>(expression: A) => OrderedAggregate<Base<A> | null, FromOf<A>> = /* @__PURE__ */ aggregate(
  'mode',
  [/* @__PURE__ */ compared(FIRST)],
  FIRST,
);
