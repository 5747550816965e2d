import { SINGLED_OUT, type Domains, type Input } from './inputs.js';

/** One item of a problem's `when`. */
export interface Condition {
  text: string;
  /** The expression that it speaks of, without what stands before an input's name. */
  subject: string;
  /** The string or number that it names, if any. */
  literal?: string | number;
  holds(input: Input): boolean;
}

const STATES: Record<string, (value: unknown) => boolean> = {
  'is missing': (value) => value === undefined,
  'is null': (value) => value === null,
  'is true': (value) => value === true,
  'is false': (value) => value === false,
  'is given': (value) => value !== undefined && value !== null && !SINGLED_OUT.includes(value),
  'is empty': (value) => Array.isArray(value) && value.length === 0,
  'has 1 item': (value) => Array.isArray(value) && value.length === 1,
  'has 2 items': (value) => Array.isArray(value) && value.length === 2,
  'is a string': (value) => typeof value === 'string',
  'is a number': (value) => typeof value === 'number',
};

const WORDING = new RegExp(`^(.+?) (?:(${Object.keys(STATES).join('|')})|is (?:'(.*)'|(-?[\\d.]+)))$`);

/** Reads an expression from an input. A member of something missing has no state at all. */
function reader(expression: string, names: readonly string[]): (input: Input) => { value: unknown } | undefined {
  const read = new Function(`{ ${names.join(', ')} }`, `return ${expression};`);
  return (input) => {
    try {
      return { value: read(input) };
    } catch {
      return undefined;
    }
  };
}

/** Gives `undefined` for words that it doesn't know. */
export function parseCondition(text: string, domains: Domains): Condition | undefined {
  const request = /^the request is (.*)$/.exec(text)?.[1];
  const match = WORDING.exec(request === undefined ? text : `request is '${request}'`);
  if (!match) return undefined;
  const [, path, state, string, number] = match;
  const subject = path!.replace(/\b(this\.)?(filter|context)\./g, '');
  const literal = number === undefined ? string : Number(number);
  const test = state === undefined ? (value: unknown) => value === literal : STATES[state]!;
  try {
    const read = reader(subject, Object.keys(domains));
    const holds = (input: Input) => {
      const found = read(input);
      return found !== undefined && test(found.value);
    };
    return { text, subject, literal, holds };
  } catch {
    return undefined;
  }
}

/** A report may give any string or number as its example, so those are tried too. */
export function withExamples(domains: Domains, conditions: readonly Condition[]): Domains {
  return Object.fromEntries(
    Object.entries(domains).map(([name, values]) => {
      const examples = conditions.flatMap(({ subject, literal }) =>
        subject === name && literal !== undefined ? [literal] : [],
      );
      return [name, [...new Set([...values, ...examples])]];
    }),
  );
}
