// A use is a way to call a function, the operands to try, and the model of its result.
import type { Fragment } from 'sqlweave';
import { show } from './model/expected.js';
import { jsOf } from './model/values.js';
import { bigint, columnsOf, double, holding, integer, is, isOneOf, mood, text, uuid } from './operands.js';
import type { Cell, Operand } from './operands.js';

/**
 * How a combination of types must end.
 * - `answer`: as the model says.
 * - `refusal`: it has no meaning, so building it throws a `SqlweaveError` that names the type and a remedy.
 * - `either`: it has a meaning, but an exotic one, so either end is right.
 * - `server`: only the server can tell whether it works. Its error is right, and so is the model's answer.
 */
export type Verdict = 'answer' | 'refusal' | 'either' | 'server';

export interface Context {
  /** The session's time zone. */
  readonly zone: string;
  readonly operands: readonly Operand[];
  /** For an aggregate or a window function, the first operand's values in the group, in order. */
  readonly group: readonly (Cell | null)[];
}

export interface Use {
  /** What a failure says besides the function's name, such as a unit. */
  readonly label?: string;
  readonly combinations: readonly (readonly Operand[])[];
  /** By default, the function is called with the arguments. `order` sorts the rows of a group. */
  build?(args: any[], context: { operands: readonly Operand[]; order: Fragment; window: any }): unknown;
  verdict(...operands: Operand[]): Verdict;
  /** A set and a window function give a list, with an item for each row. */
  model(cells: any[], context: Context): unknown;
  /** The type that the signature promises. */
  readonly returns: string | ((...operands: Operand[]) => string);
  /**
   * By default a NULL argument, and nothing else, gives NULL. With `also`, other arguments may too.
   * The model meets the NULLs itself with `never`, whose result is not NULL, and with `own`.
   */
  readonly nulls?: 'also' | 'never' | 'own';
  readonly shape?: 'aggregate' | 'window' | 'set';
  /** Whether the SQL depends on the types, so that a domain may be refused, by us or by the server. */
  needsKnownType?(...operands: Operand[]): boolean;
  /** Two calls give two results. */
  readonly isVolatile?: boolean;
  /** It involves a time, though no operand is one. */
  readonly isZoned?: boolean;
}

export type Uses = Record<string, Use | readonly Use[]>;

/** The strictest of the verdicts on a call's parts. */
export const all = (...verdicts: Verdict[]): Verdict =>
  (['refusal', 'either', 'server'] as const).find((each) => verdicts.includes(each)) ?? 'answer';

export const verdictOf = (isAnswered: boolean, isExotic = false): Verdict =>
  isAnswered ? 'answer' : isExotic ? 'either' : 'refusal';

/** A JavaScript value that means what this text does in a column of the type. */
export function plain(type: Operand, meaning: string | null, value?: unknown): Operand {
  value ??= meaning === null ? null : jsOf({ of: type, text: meaning }, 'UTC');
  return { ...type, name: show(value), values: [meaning], plain: { value }, through: undefined };
}

export const word = (value: string): Operand => plain(text, value);

export function number(value: number): Operand {
  const type = value === (value | 0) ? integer : Number.isSafeInteger(value) ? { ...bigint, js: 'number' } : double;
  return plain(type, String(value));
}

/** A place in a call. `usual` fills it while another place is varied. */
export interface Parameter {
  readonly usual: Operand;
  readonly operands: readonly Operand[];
  verdict(operand: Operand): Verdict;
}

export function parameter(usual: Operand, operands: readonly Operand[], verdict: Parameter['verdict']): Parameter {
  return { usual, operands: [...operands, plain(usual, null)], verdict };
}

/** Takes text: any of these samples, or by default the columns' own values. An enum and a `uuid` read as text too. */
export function textParameter(...samples: string[]): Parameter {
  if (samples.length === 0)
    return parameter(text, [...columnsOf('string'), word('Ab,c '), word('2024-03-10')], (operand) =>
      verdictOf(is(operand, 'text'), isOneOf(operand, mood, uuid)),
    );
  const columns = columnsOf('string').map((each) => (is(each, 'text') ? holding(each, ...samples) : each));
  return parameter(word(samples[0] as string), [...columns, ...samples.map(word)], (operand) =>
    verdictOf(is(operand, 'text'), isOneOf(operand, mood, uuid)),
  );
}

/** Takes a whole number. A fraction must never be rounded to one. */
export function countParameter(...samples: number[]): Parameter {
  const columns = columnsOf('number').map((each) => {
    if (each.stored?.values) return each;
    return holding(each, ...samples.map(String), ...(is(each, 'float') ? ['2.5'] : []));
  });
  return parameter(number(samples[0] as number), [...columns, ...samples.map(number), number(2.5)], (operand) =>
    verdictOf(is(operand, 'whole'), true),
  );
}

/** Tries each operand of each parameter, beside the usual ones of the others. The last `optional` may be left out. */
export function varying(parameters: readonly Parameter[], optional = 0): Pick<Use, 'combinations' | 'verdict'> {
  const required = parameters.length - optional;
  return {
    combinations: parameters.flatMap(({ operands }, varied) =>
      operands.map((operand) =>
        parameters.slice(0, Math.max(required, varied + 1)).map(({ usual }, at) => (at === varied ? operand : usual)),
      ),
    ),
    verdict: (...operands) => all(...operands.map((operand, at) => (parameters[at] as Parameter).verdict(operand))),
  };
}

export const singly = (operands: readonly Operand[]): Operand[][] => operands.map((operand) => [operand]);

export const pairs = (left: readonly Operand[], right = left): [Operand, Operand][] =>
  left.flatMap((a) => right.map((b): [Operand, Operand] => [a, b]));

/** One call, whose result is worked out from PostgreSQL's documentation. */
export function example(label: string, build: () => unknown, returns: string, expected: unknown): Use {
  return { label, combinations: [[]], build, verdict: () => 'answer', model: () => expected, returns };
}
