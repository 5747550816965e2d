import { join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { codeTokens, compilePart, requireNode, toCamelCase, unquoted } from '../../core/internal.js';
import type { ExpressionType, Node } from '../../core/internal.js';
import { unsupported } from '../errors.js';
import { storageOf, store } from '../storage.js';
import { valueIn } from '../translator.js';
import type { Rules, Translator } from '../translator.js';
import { requireOrder, typeIn } from '../typing.js';
import { storedOf } from '../values.js';

/** A call of a function of `fn`. `args` are translated, and `given` are not. */
interface Call {
  readonly what: string;
  readonly args: readonly [Node, Node, ...Node[]];
  readonly given: readonly Node[];
  readonly type: ExpressionType | undefined;
  readonly to: Translator;
}

type Write = (call: Call) => Fragment;

const named =
  (name: string): Write =>
  ({ args }) =>
    sql`${sql.raw(name)}(${join(args)})`;
const infix =
  (sign: string): Write =>
  ({ args }) =>
    sql`(${join(args.map(enclosed), sql.raw(` ${sign} `))})`;
const enclosed = (arg: Fragment): Fragment => sql`(${arg})`;
const isWhole = (type: ExpressionType | undefined): boolean => type !== undefined && storageOf(type).column === 'INT';

/** An argument that must be a value, as for a lower one the two databases differ. */
function requireAtLeast(least: number, { what, given }: Call, index: number): void {
  const arg = given[index];
  if (arg === undefined || Number(valueIn(arg)?.value ?? NaN) >= least) return;
  throw unsupported(`${what} with this argument ${index + 1}`, `Pass a value from ${least} up.`);
}

function checked(write: Write, ...leasts: readonly (readonly [index: number, least: number])[]): Write {
  return (call) => {
    for (const [index, least] of leasts) requireAtLeast(least, call, index);
    return write(call);
  };
}

function quotient(sign: '/' | '%'): Write {
  return ({ what, args: [dividend, divisor], given, type, to }) => {
    if (given.length !== 2 || (sign === '%' && !isWhole(type))) throw unsupported(`${what} of these arguments`);
    const isSafe = Number(valueIn(given[1] as Node)?.value ?? 0) !== 0;
    const by = isSafe ? divisor : to.call('divisor', `${what} by an expression or by 0`, divisor);
    // A whole number may stand where PostgreSQL would have made a float of it.
    const left = type && !isWhole(type) ? sql`CAST(${dividend} AS REAL)` : enclosed(dividend);
    return sql`(${left} ${sql.raw(sign)} ${by})`;
  };
}

function rounding(name: string): Write {
  return checked(
    (call) => {
      const { what, args, given, to } = call;
      if (isWhole(given[0]?.form.type)) return enclosed(args[0]);
      if (name === 'round') return to.call('round', what, args[0], args[1] ?? sql`0`);
      if (args.length > 1) throw unsupported(`${what} to a number of places`);
      return named(name)(call);
    },
    [1, 0],
  );
}

/** SQLite's `max` and `min` give NULL if any argument is, so each NULL is replaced by another argument. */
function extreme(name: string): Write {
  return ({ what, args, given }) => {
    for (const arg of given) requireOrder(arg, what);
    if (args.length === 1) return enclosed(args[0]);
    const filled = args.map(
      (arg) => sql`coalesce(${join([arg, ...args.filter((other) => other !== arg), sql`NULL`])})`,
    );
    return sql`${sql.raw(name)}(${join(filled)})`;
  };
}

const sameNames = (...names: readonly string[]): Record<string, Write> =>
  Object.fromEntries(names.map((name) => [name, named(name)]));

/** The functions that give the same results, by PostgreSQL's name, under the groups of types that they take. */
const CALLS: readonly (readonly [groups: RegExp, Readonly<Record<string, Write>>])[] = [
  [
    /^number$/,
    {
      add: infix('+'),
      subtract: infix('-'),
      multiply: infix('*'),
      divide: quotient('/'),
      divideExactly: quotient('/'),
      mod: quotient('%'),
      negate: ({ args }) => sql`(- (${args[0]}))`,
      abs: named('abs'),
      ...Object.fromEntries(['round', 'trunc', 'floor', 'ceil'].map((name) => [name, rounding(name)])),
    },
  ],
  [
    /^(?:text|number)$/,
    {
      lower: ({ what, args, to }) => to.call('lower', what, args[0]),
      upper: ({ what, args, to }) => to.call('upper', what, args[0]),
      ...sameNames('ltrim', 'rtrim'),
      btrim: named('trim'),
      strpos: named('instr'),
      // With nothing to look for, SQLite passes over a replacement that is NULL.
      replace: (call) => sql`(${named('replace')(call)} || substr(${call.args[2] as Node}, 1, 0))`,
      substr: checked(named('substr'), [1, 1], [2, 0]),
      left: checked(({ args: [text, count] }) => sql`substr(${text}, 1, ${count})`, [1, 0]),
      right: checked(({ args: [text, count] }) => sql`substr(${text}, - ${count}, ${count})`, [1, 0]),
      concat({ what, args, given }) {
        const isFloat = ({ form: { type } }: Node): boolean => !!type && storageOf(type).column === 'REAL';
        if (given.some(isFloat)) throw unsupported(`${what} of a float`);
        return sql`('' || ${join(
          args.map((arg) => sql`coalesce(${arg}, '')`),
          sql` || `,
        )})`;
      },
    },
  ],
  [/^(?:text|bytea)$/, sameNames('length')],
  [/^(?!json)/, sameNames('nullif')],
  [
    /^/,
    {
      value: ({ args }) => args[0],
      // Between a `timestamp` that is read as a `Date`, and an instant.
      inUtc: ({ args: [time], type }) =>
        type && storageOf(type).group === 'timestamp'
          ? sql`rtrim(rtrim(replace(${time}, 'T', ' '), 'Z0'), '.')`
          : sql`strftime('%Y-%m-%dT%H:%M:%fZ', ${time})`,
      now: () => sql`strftime('%Y-%m-%dT%H:%M:%fZ', 'now')`,
      greatest: extreme('max'),
      least: extreme('min'),
      coalesce: (call) => (call.args.length > 1 ? named('coalesce')(call) : enclosed(call.args[0])),
      ...sameNames('row_number', 'rank', 'dense_rank', 'percent_rank', 'cume_dist'),
      ...sameNames('first_value', 'last_value'),
      ntile: checked(named('ntile'), [0, 1]),
      nth_value: checked(named('nth_value'), [1, 1]),
      lag: checked(named('lag'), [1, 0]),
      lead: checked(named('lead'), [1, 0]),
    },
  ],
];

/** By PostgreSQL's name: SQLite's, and the groups of types that it takes. */
const AGGREGATES: Readonly<Record<string, readonly [string, RegExp]>> = {
  count: ['count', /^/],
  sum: ['sum', /^number$/],
  avg: ['avg', /^number$/],
  min: ['min', /^(?!json|enum)/],
  max: ['max', /^(?!json|enum)/],
  bool_and: ['min', /^boolean$/],
  bool_or: ['max', /^boolean$/],
  string_agg: ['group_concat', /^text$/],
};

function requireGroups(args: readonly Fragment[], groups: RegExp, what: string): Node[] {
  return args.map((arg) => {
    const node = requireNode(arg, what);
    const type = typeIn(node);
    if (type && !groups.test(storageOf(type).group)) throw unsupported(`${what} of a ${type.sqlType}`);
    return node;
  });
}

export const CALL_RULES: Rules<'name' | 'value' | 'standard' | 'over' | 'call' | 'aggregate'> = {
  name(node, _, { place: { isBare, target } }) {
    if (!isBare && !target) return node;
    const [column, , table] = codeTokens(node.text).map(unquoted).reverse();
    if (isBare) return sql.id(column as string);
    return target && table === target.alias ? sql.id(target.table, column as string) : node;
  },

  value(node, _, to) {
    const { value } = valueIn(node) as Node;
    return to.value(node.form.type ? store(value, node.form.type) : storedOf(value));
  },

  standard: (node, _, to) => to.inside(node),

  over(node, [, aggregate], to) {
    // As a frame moves, SQLite loses the delimiters beside an empty text.
    if (aggregate === 'string_agg') throw unsupported('fn.stringAgg() over a window');
    return to.inside(node);
  },

  call(node, [, name, fragments], to) {
    const what = `fn.${toCamelCase(name)}()`;
    const [groups, writers] = CALLS.find(([, each]) => Object.hasOwn(each, name)) ?? [];
    if (!groups || !writers) throw unsupported(what);
    const given = requireGroups(fragments, groups, what);
    const args = given.map((arg) => to.of(arg)) as unknown as Call['args'];
    return (writers[name] as Write)({ what, args, given, type: node.form.type, to });
  },

  aggregate(_, [, name, args, inside, filter], to) {
    const what = `fn.${toCamelCase(name)}()`;
    const [own, groups] = AGGREGATES[name] ?? [];
    if (!own || !groups) throw unsupported(what);
    requireGroups(args, groups, what);
    if (args.length > 1 && compilePart(inside).text.startsWith('DISTINCT'))
      throw unsupported(`${what} with distinct()`);
    return sql`${sql.raw(own)}(${to.of(inside)})${to.of(filter)}`;
  },
};
