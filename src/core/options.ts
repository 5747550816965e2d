import { kindOf, refusal, tagOf } from './errors.js';
import type { Place } from './errors.js';
import { BRAND } from './fragment/brand.js';

/** What one option takes. An option that is `undefined` counts as not given, and its rule is not called. */
export interface Rule {
  /** Ends the sentence "Pass …". */
  readonly expected: string;
  accepts(value: unknown): boolean;
}

/** A rule for every option, so that an option can't be added without one. */
export type Rules<Options> = { readonly [Name in keyof Options]-?: Rule };

const NONE = {};

/**
 * The one check behind every options object. It refuses what is no such object, an unknown option, and a value that
 * breaks its rule: to pass over any of these would change the result in silence. Use what it returns, not `given`.
 *
 * @example
 * const { cascade } = readOptions(options, { cascade: FLAG }, 'dropTable()');
 */
export function readOptions<Options extends object>(
  given: Options | undefined,
  rules: Rules<NoInfer<Options>>,
  place: Place,
  code = 'INVALID_VALUE',
): Partial<Options> {
  if (given === undefined) return NONE;
  const known: Readonly<Record<string, Rule>> = rules;
  const options = plainOptions(given, known);
  if (options === undefined) throw refusal(code, place, `the options are ${kindOf(given)}. ${listOptions(known)}`);
  for (const name in options) {
    const rule = Object.hasOwn(known, name) ? known[name] : undefined;
    if (rule === undefined) throw refusal(code, place, `there is no option \`${name}\`. ${listOptions(known)}`);
    const value = options[name];
    if (value !== undefined && !rule.accepts(value))
      throw refusal(code, place, `\`${name}\`, which is ${kindOf(value)}, is not valid. Pass ${rule.expected}.`);
  }
  return options as Partial<Options>;
}

/** The options as a plain object, which can be spread; `undefined` if what was given is meant as something else. */
function plainOptions(given: unknown, rules: Readonly<Record<string, Rule>>): Record<string, unknown> | undefined {
  if (typeof given !== 'object' || given === null) return undefined;
  const instance = given as Record<string, unknown>;
  if (Object.getPrototypeOf(instance) === Object.prototype) return instance;

  // A class may supply an option by a getter or a method, which no loop over its keys would find.
  const names = Object.keys(rules).filter((name) => name in instance && !(name in Object.prototype));
  const isOfUsersClass = tagOf(instance) === 'Object' || names.length > 0;
  if (!isOfUsersClass || Symbol.iterator in instance || typeof instance.then === 'function' || BRAND in instance)
    return undefined;
  for (const name in instance) names.push(name);
  return Object.fromEntries(
    Array.from(new Set(names), (name) => {
      const value = instance[name];
      return [name, rules[name] === CALLBACK && typeof value === 'function' ? value.bind(instance) : value];
    }),
  );
}

function listOptions(rules: object): string {
  const names = Object.keys(rules);
  return names.length > 0 ? `Pass an object with any of: ${names.join(', ')}.` : 'It takes none, so leave them out.';
}

// The rules that more than one layer uses.

export const TRUE_OR_FALSE: Rule = { expected: 'true or false', accepts: (value) => typeof value === 'boolean' };
/** A switch that is off unless it is given. */
export const FLAG: Rule = /* @__PURE__ */ orNull(TRUE_OR_FALSE);
export const CALLBACK: Rule = {
  expected: 'a function',
  accepts: (value) => typeof value === 'function' || value === null,
};
export const ANY_STRING: Rule = { expected: 'a string', accepts: (value) => typeof value === 'string' };
export const ANY_OBJECT: Rule = { expected: 'an object', accepts: (value) => /^(?:Object|Module)$/.test(tagOf(value)) };
export const STRINGS: Rule = /* @__PURE__ */ listOf(ANY_STRING, 'an array of strings');

/** For a value that goes on to code which checks it, and has an error code or a remedy of its own. */
export const CHECKED_ON_USE: Rule = { expected: 'any value', accepts: () => true };

/** Also takes `null`, for an option where it can only mean "none". */
export function orNull({ expected, accepts }: Rule): Rule {
  return { expected, accepts: (value) => value === null || accepts(value) };
}

export function oneOf(...choices: readonly string[]): Rule {
  const quoted = choices.map((choice) => `'${choice}'`);
  return {
    expected: [quoted.slice(0, -1).join(', '), quoted.at(-1)].filter(Boolean).join(' or '),
    accepts: (value) => choices.includes(value as string),
  };
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): Rule {
  return {
    expected: `a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ''}`,
    accepts: (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
  };
}

export function listOf(item: Rule, expected: string): Rule {
  // Spreading shows the holes of a sparse array.
  return { expected, accepts: (value) => Array.isArray(value) && [...(value as unknown[])].every(item.accepts) };
}

/** An object with any keys, each of whose values meets a rule. */
export function recordOf(item: Rule, expected: string): Rule {
  return {
    expected,
    accepts: (value) => ANY_OBJECT.accepts(value) && Object.values(value as object).every(item.accepts),
  };
}
