import { codeTokens, tagOf } from '../../core/internal.js';
import type { Fault, ServerType, Verdict } from '../server/verdict.js';
import type { Variant } from '../variants/follow.js';

/** The categories of types that can't take each kind of value. A string fits anything. */
const REFUSING: Readonly<Record<string, string>> = {
  Number: 'ADEGIR',
  BigInt: 'ADEGIR',
  Boolean: 'ADEGINRTV',
  Date: 'ABEGINRTV',
  Uint8Array: 'ABDEGINRTV',
  Array: 'BDEGINRSTV',
};

/** The built-in types of no category, and the kinds that they take. */
const TAKEN: Readonly<Record<string, readonly string[]>> = {
  json: ['Number', 'BigInt', 'Boolean', 'Uint8Array'],
  jsonb: ['Number', 'BigInt', 'Boolean'],
  uuid: ['Uint8Array'],
  bytea: ['Uint8Array'],
};

const SPELLINGS: Readonly<Record<string, RegExp>> = {
  Number: /^-?\d[\d.]*$/,
  BigInt: /^-?\d+$/,
  Boolean: /^(?:true|false)$/,
};

const WORDS: Readonly<Record<string, string>> = {
  Number: 'a number',
  BigInt: 'a bigint',
  Boolean: 'a boolean',
  Date: 'a Date',
  Uint8Array: 'bytes',
  Array: 'an array',
};

/** What a value is, if the server can't take that for this type. */
function misfit(value: unknown, { name, category, element, labels }: ServerType): string | undefined {
  const kind = tagOf(value);
  if (Array.isArray(value) && element) {
    const inner = value
      .flat(6)
      .map((item) => misfit(item, element))
      .find(Boolean);
    return inner && `an array that holds ${inner}`;
  }
  // An enum's labels may spell numbers or booleans.
  if (labels?.some((label) => SPELLINGS[kind]?.test(label))) return undefined;
  const isRefused = Object.hasOwn(TAKEN, name)
    ? kind in WORDS && !TAKEN[name]?.includes(kind)
    : REFUSING[kind]?.includes(category);
  return isRefused ? WORDS[kind] : undefined;
}

export function parameterFaults({ text, values }: Variant, { parameters, required }: Verdict): Fault[] {
  const faults = [
    ...parameters.map((type, index) => {
      const given = misfit(values[index], type);
      const remedy = type.name.startsWith('json') ? '. Wrap it in sql.json()' : '';
      return (
        given && {
          number: index + 1,
          message: `the value is ${given}, but the server wants ${type.name} here${remedy}`,
        }
      );
    }),
    ...required.map(
      ({ number, column }) =>
        values[number - 1] === null && { number, message: `the value can be null, but ${column} is NOT NULL` },
    ),
  ];
  return faults.flatMap((fault) =>
    fault
      ? {
          code: 'PARAMETER_TYPE',
          message: fault.message,
          offset: codeTokens(text).find((token) => token.text === `$${fault.number}`)?.start,
        }
      : [],
  );
}
