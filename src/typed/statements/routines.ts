import { join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import {
  ANY_OBJECT,
  ANY_STRING,
  CHECKED_ON_USE,
  STRINGS,
  excerpt,
  orNull,
  readOptions,
  recordOf,
  refusal,
  wholeNumber,
} from '../../core/internal.js';
import type { Rules } from '../../core/internal.js';
import { castArgument } from '../casts.js';
import { keyword, typed } from '../expression.js';
import type { FromOf } from '../expression.js';
import { specOf } from '../schema/column-builder.js';
import type { ColumnBuilders } from '../schema/column-builder.js';
import type { QualifiedName } from '../schema/column-types.js';
import { castName } from '../schema/sql-type.js';
import type { RowOf } from '../schema/rows.js';
import type { Cells } from './cells.js';
import type { Query } from './select-types.js';
import { from } from './select.js';
import { source } from './sources.js';
import { Statement } from './statement.js';
import type { StatementState } from './statement.js';

// Generated code calls these, so their options are a stored format.

interface Signature<Args, Optional, Results> {
  /** In order. A builder's name is the argument's in the database, if that is not its key. */
  readonly args?: Args | undefined;
  /** The keys of the arguments that have a default. */
  readonly optional?: readonly (Optional & NoInfer<keyof Args>)[] | undefined;
  /** How many of the first arguments must go by position, because one of them has no name. */
  readonly positional?: number | undefined;
  readonly variadic?: NoInfer<keyof Args> | undefined;
  /** The domains that arguments are declared as, in trusted SQL, which tell overloads apart. */
  readonly domains?: Readonly<Record<string, string>> | undefined;
  /** The columns of its result, in order. */
  readonly returns?: Results | undefined;
}

type Given<Args extends ColumnBuilders, Optional> = Cells<
  Omit<RowOf<Args>, Optional & string> & { [Key in Optional & keyof Args]?: RowOf<Args>[Key] | undefined },
  string
>;
type Parameter<Args, Optional, Values> = [Exclude<keyof Args, Optional>] extends [never]
  ? [args?: Values]
  : [args: Values];
type AnySignature = Omit<Signature<ColumnBuilders, never, ColumnBuilders>, 'optional' | 'variadic'> & {
  readonly optional?: readonly unknown[] | undefined;
  readonly variadic?: unknown;
};
type ProcedureSignature = AnySignature & { readonly out?: readonly unknown[] | undefined };
type None = Record<never, never>;
/** An option that is written as `undefined` is inferred as that. */
type OrNone<Builders> = Builders extends ColumnBuilders ? Builders : None;

const SIGNATURE: Rules<AnySignature> = {
  args: orNull(ANY_OBJECT),
  optional: STRINGS,
  positional: orNull(wholeNumber(0)),
  variadic: orNull(ANY_STRING),
  domains: recordOf(ANY_STRING, 'an object of type names'),
  returns: ANY_OBJECT,
};

export type StoredFunction<Args extends ColumnBuilders, Optional, Results extends ColumnBuilders> = <
  Values extends Given<Args, Optional>,
>(
  ...args: Parameter<Args, Optional, Values & Record<Exclude<keyof Values, keyof Args>, never>>
) => Query<RowOf<Results>, Given<Args, Optional> extends Values ? never : FromOf<Values[keyof Values]>>;

export type StoredProcedure<Args extends ColumnBuilders, Optional, Out, Results extends ColumnBuilders> = (
  ...args: Parameter<Args, Optional | Out, Given<Omit<Args, Out & string>, Optional>>
) => Fragment<RowOf<Results>, never>;

/**
 * Declares a stored function. A call is a select of its result, so it runs as it is, and can be a source or a value.
 *
 * @example
 * const getRange = storedFunction('get_range', { args: { low: t.bigint() }, optional: ['low'], returns: { value: t.bigint() } });
 * await db.all(getRange({ low: 1n }));
 */
export function storedFunction<
  Results extends ColumnBuilders,
  Args extends ColumnBuilders | undefined = None,
  const Optional = never,
>(
  name: QualifiedName,
  signature: Signature<Args, Optional, Results> & { readonly returns: Results },
): StoredFunction<OrNone<Args>, Optional, Results>;
export function storedFunction(name: QualifiedName, declared: AnySignature): unknown {
  const signature = readOptions(declared ?? null, SIGNATURE, 'storedFunction()', 'INVALID_DEFINITION');
  const call = caller(name, signature);
  return (given?: unknown) =>
    from(source('sqlweave_result', call(given), signature.returns ?? {}))
      .correlate()
      .select();
}

/**
 * Declares a stored procedure; a call is its `CALL`. `out` lists the keys of its `OUT` arguments, which no caller gives.
 * The keys of `returns` are the names of its `OUT` and `INOUT` arguments in the database.
 */
export function storedProcedure<
  Args extends ColumnBuilders | undefined = None,
  const Optional = never,
  const Out = never,
  Results extends ColumnBuilders | undefined = None,
>(
  name: QualifiedName,
  signature: Signature<Args, Optional, Results> & { readonly out?: readonly (Out & NoInfer<keyof Args>)[] | undefined },
): StoredProcedure<OrNone<Args>, Optional, Out, OrNone<Results>>;
export function storedProcedure(name: QualifiedName, declared: ProcedureSignature): unknown {
  const rules = { ...SIGNATURE, out: STRINGS };
  const signature = readOptions(declared ?? null, rules, 'storedProcedure()', 'INVALID_DEFINITION');
  const call = caller(name, signature);
  const items = Object.entries(signature.returns ?? {}).map(
    ([key, builder]) => [key, typed(sql.id(key), specOf(builder, key).type)] as const,
  );
  return (given?: unknown) =>
    new CallBuilder({ ctes: [], items: items.length > 0 ? items : undefined, call: call(given) });
}

class CallBuilder extends Statement<StatementState & { readonly call: Fragment }> {
  protected body(): Fragment {
    return sql`${keyword('CALL')} ${this.state.call}`;
  }
}

/** Every argument is cast, so that the server picks this overload. Names are used only after one that is left out. */
function caller(name: QualifiedName, signature: ProcedureSignature): (given: unknown) => Fragment {
  const routine = sql.id(...[name].flat());
  const place = `${routine.text}()`;
  const { out = [], optional = [], positional = 0, variadic, domains = {} } = signature;
  const args = Object.entries(signature.args ?? {}).map(([key, builder]) => ({
    key,
    ...specOf(builder, `Argument \`${key}\` of ${place}`),
  }));
  const keys = args.map(({ key }) => key).filter((key) => !out.includes(key));

  // Each argument's type encodes it.
  const rules = Object.fromEntries(keys.map((key) => [key, CHECKED_ON_USE]));

  return (given) => {
    const values = new Map(Object.entries(readOptions(given as Record<string, unknown> | undefined, rules, place)));
    let omitted: string | undefined;
    const written = args.flatMap(({ key, name = key, type }, index) => {
      const value: unknown = out.includes(key) ? null : values.get(key);
      if (value === undefined) {
        if (!optional.includes(key))
          throw refusal('UNDEFINED_VALUE', place, `${excerpt(key)} has no default. Pass a value, or null.`);
        omitted ??= key;
        return [];
      }
      if (omitted !== undefined && (index < positional || key === variadic)) {
        throw refusal(
          'UNDEFINED_VALUE',
          place,
          `${excerpt(key)} goes by position, so it can't skip ${excerpt(omitted)}. Pass both.`,
        );
      }
      const domain = Object.hasOwn(domains, key) ? domains[key] : undefined;
      // The server would check a parameter against a `NOT NULL` domain, but it never works out an OUT argument.
      const cast = out.includes(key)
        ? keyword(`NULL::${domain ?? castName(type)}`)
        : castArgument(value, type, domain, `Argument ${excerpt(key)} of ${place}`);
      return sql`${key === variadic ? sql`VARIADIC ` : sql.empty}${omitted === undefined ? sql.empty : sql`${sql.id(name)} => `}${cast}`;
    });
    return sql`${routine}(${join(written)})`;
  };
}
