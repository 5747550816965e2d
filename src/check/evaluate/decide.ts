import type TS from 'typescript';
import { hash } from '../../core/internal.js';
import type { Run } from './run.js';
import { isNothing, isPrimitive, shell } from './samples.js';
import { Abandoned, NotFollowed, Thrown } from './signals.js';
import { Unknown } from './unknown.js';
import type { Hint } from './unknown.js';

// The tests that code makes of values. For an unknown, each outcome that some sample has is a fork.

interface Question<Answer> {
  /** With the unknown's key, it names the fork. */
  readonly name: string;
  ask(value: unknown): Answer;
  readonly hints?: readonly Hint[];
  /** The answers to expect. If no input is found for one of them, a computed unknown is taken for an input of its own. */
  readonly answers?: readonly Answer[];
}

const YES_AND_NO = [false, true];
/** A union with more members than this is not tried one by one. */
const MAX_MEMBERS = 1000;

export function decide<Answer>(run: Run, subject: unknown, question: Question<Answer>): Answer {
  if (!(subject instanceof Unknown)) return question.ask(subject);
  run.uncertainties++;
  subject.offer(question.hints ?? []);
  const possible = new Set<Answer>();
  for (const { value } of subject.samples) possible.add(question.ask(value));
  // It has been narrowed as far already.
  if (possible.size === 1) return possible.values().next().value as Answer;
  const through = subject.formula ? inputOf(run, subject, question) : undefined;
  if (through && through.input === undefined) return question.ask(through.read(undefined));

  const input = through?.input ?? subject;
  const ask = through ? askingThrough(through, question) : question.ask;
  const answers = through
    ? [...new Set(input.samples.map(({ value }) => ask(value)))].filter((each) => each !== FAILS)
    : [...possible];
  if (answers.length === 0) throw new Abandoned();
  if (answers.length > MAX_MEMBERS)
    throw new NotFollowed(`${subject.label} has over ${MAX_MEMBERS.toLocaleString('en')} possible values`);
  const options = answers.map((answer) => `${typeof answer} ${String(answer)}`);
  const acceptsOf = (chosen: string): ((value: unknown) => boolean) => {
    const answer = answers[options.indexOf(chosen)];
    return (value) => ask(value) === answer;
  };
  const chosen =
    answers.length === 1
      ? (options[0] as string)
      : run.choose(`${subject.key} ${question.name}`, options, (option) => ({
          about: { unknown: input, accepts: acceptsOf(option) },
        }));
  const answer = answers[options.indexOf(chosen)] as Answer;
  input.keep(acceptsOf(chosen));
  if (input !== subject) subject.assume((value) => question.ask(value) === answer);
  return answer;
}

/** What a formula gives where it would throw, which takes far longer. */
export const FAILS = Symbol('fails');

function askingThrough<Answer>(
  { read }: Reading,
  { ask }: Question<Answer>,
): (value: unknown) => Answer | typeof FAILS {
  return (value) => {
    const result = read(value);
    return result === FAILS ? FAILS : attempt(() => ask(result));
  };
}

/** A formula may not work for every sample, as `x.trim()` doesn't for a number. */
function attempt<Result>(compute: () => Result): Result | typeof FAILS {
  try {
    return compute();
  } catch {
    return FAILS;
  }
}

interface Reading {
  /** The one input that is still open, if any. */
  readonly input: Unknown | undefined;
  /** Gives `FAILS` where that would throw. */
  read(value: unknown): unknown;
}

/** How a computed unknown follows from one input, if trying that input's samples can answer the question. */
function inputOf<Answer>(run: Run, subject: Unknown, question: Question<Answer>): Reading | undefined {
  const reading = readingOf(run, subject);
  const { input, read } = reading ?? {};
  if (reading && input === undefined) return reading;
  if (input && read) {
    input.offer((question.hints ?? []).flatMap((hint) => [...withLengths(hint), ...solving(input, read, hint)]));
    input.offer(boundsIn(subject).flatMap((bound) => hintsNear(bound, false)));
    const ask = askingThrough({ input, read }, question);
    const found = new Set(input.pool.map(({ value }) => ask(value)));
    if (subject.formula?.isCovered || question.answers?.every((answer) => found.has(answer))) return reading;
  }
  subject.formula = undefined;
  subject.provenance = { ...subject.provenance, guess: subject.key };
  return undefined;
}

/** Inputs for which a formula may give a value: if it takes a part of a text, or is linear. */
function solving({ samples }: Unknown, read: Reading['read'], { value }: Hint): Hint[] {
  if (typeof value === 'string') {
    const [whole] = samples
      .filter((each) => typeof each.value === 'string' && typeof read(each.value) === 'string' && each.value !== '')
      .slice(-1);
    if (whole === undefined || samples.some((each) => read(each.value) === value)) return [];
    const [text, part] = [whole.value as string, read(whole.value) as string];
    const at = text.lastIndexOf(part);
    return at < 0 ? [] : [{ value: text.slice(0, at) + value + text.slice(at + part.length) }];
  }
  if (typeof value !== 'number') return [];
  const [start, next] = [0, 1].map(read);
  const solution = typeof start === 'number' && typeof next === 'number' ? (value - start) / (next - start) : NaN;
  return Number.isFinite(solution) ? [{ value: Math.floor(solution) + 0 }, { value: Math.ceil(solution) + 0 }] : [];
}

/** The numbers at which a formula may change its course, as `Math.min(limit, 100)` does. */
function boundsIn({ formula, key }: Unknown): number[] {
  return (formula?.inputs ?? []).flatMap((input) => {
    if (input instanceof Unknown) return boundsIn(input);
    return typeof input === 'number' && /^(?:min|max)\(/.test(key) ? input : [];
  });
}

const MAX_LENGTH = 12;

/** What is computed from an input is often its length, its text, or the number that its text spells. */
function withLengths(hint: Hint): Hint[] {
  const { value } = hint;
  if (typeof value === 'string') return [hint, { value: value.toLowerCase(), isExact: hint.isExact === true }];
  if (typeof value !== 'number') return [hint];
  const isLength = Number.isInteger(value) && value > 0 && value <= MAX_LENGTH;
  return [
    { value },
    { value: String(value) },
    ...(isLength ? [{ value: shell(value) }, { value: 'a'.repeat(value) }] : []),
  ];
}

/** Decides the inputs of a formula that have few values. Gives `undefined` if more than one other is left. */
function readingOf(run: Run, subject: Unknown): Reading | undefined {
  const open = new Set<Unknown>();
  const compile = (value: unknown): ((sample: unknown) => unknown) => {
    if (!(value instanceof Unknown)) return () => value;
    const { formula } = value;
    if (formula) {
      const inputs = formula.inputs.map(compile);
      const [at, another] = formula.inputs.flatMap((input, index) => (input instanceof Unknown ? index : []));
      const compute = (sample: unknown): unknown => {
        const values = inputs.map((input) => input(sample));
        return values.includes(FAILS) ? FAILS : attempt(() => formula.compute(...(values as never[])));
      };
      const only = another === undefined ? inputs[at as number] : undefined;
      if (only === undefined) return compute;
      // Each question tries every sample again, so a formula of one unknown keeps its results.
      const results = (formula.results ??= new Map());
      return (sample) => {
        const given = only(sample);
        if (!results.has(given)) results.set(given, compute(sample));
        return results.get(given);
      };
    }
    if (value.isFinite) return compile(oneOfFew(run, value));
    open.add(value);
    return (sample) => sample;
  };
  const read = compile(subject);
  if (open.size === 0 && read(undefined) === FAILS) throw new Thrown();
  return open.size > 1 ? undefined : { input: [...open][0], read };
}

function oneOfFew(run: Run, unknown: Unknown): unknown {
  return decide(run, unknown, { name: 'is', ask: (value) => value });
}

/** The value itself, if it is known or one of few. Else the unknown. */
export function settled(run: Run, value: unknown): unknown {
  if (!(value instanceof Unknown)) return value;
  const reading = value.formula && readingOf(run, value);
  if (reading && reading.input === undefined) return reading.read(undefined);
  return value.isFinite ? oneOfFew(run, value) : value;
}

/** The value itself. `use` says what it is needed for. */
export function concrete(run: Run, value: unknown, use: string): unknown {
  const result = settled(run, value);
  if (!(result instanceof Unknown)) return result;
  throw unfollowed(result, use);
}

export function unfollowed(unknown: Unknown, use: string): NotFollowed {
  const kind = unknown.isVague
    ? 'value'
    : (unknown.samples.map(({ value }) => typeof value).find((type) => /string|number/.test(type)) ?? 'value');
  return new NotFollowed(
    `${use} gets ${unknown.label || 'an argument'}, which may be any ${kind}`,
    unknown.provenance.owner,
  );
}

export function isTruthy(run: Run, value: unknown): boolean {
  return decide(run, value, { name: 'is truthy', ask: Boolean, answers: YES_AND_NO });
}

export function isNullish(run: Run, value: unknown): boolean {
  return decide(run, value, { name: 'is nullish', ask: isNothing, answers: YES_AND_NO });
}

export function holds(
  run: Run,
  value: unknown,
  name: string,
  ask: (value: never) => boolean,
  hints: readonly Hint[] = [],
): boolean {
  return decide(run, value, { name, ask: ask as (value: unknown) => boolean, hints, answers: YES_AND_NO });
}

/** The hints for a comparison with a known value. */
export function hintsNear(value: unknown, isEquality: boolean): Hint[] {
  const neighbours =
    typeof value === 'number' ? [value - 1, value + 1] : typeof value === 'bigint' ? [value - 1n, value + 1n] : [];
  return [{ value, isExact: isEquality }, ...neighbours.map((neighbour) => ({ value: neighbour }))];
}

/** Which of the keys a value is, by its index; -1 for none. */
export function indexAmong(run: Run, value: unknown, keys: readonly unknown[]): number {
  const indexes = new Map(keys.map((key, index) => [key, index] as const).reverse());
  const hints = keys
    .filter(isPrimitive)
    .slice(0, MAX_MEMBERS + 1)
    .map((key) => ({ value: key, isExact: true }));
  return decide(run, value, {
    name: `is among ${hash(hints.map((hint) => String(hint.value)).join())}`,
    ask: (each) => indexes.get(each) ?? -1,
    hints,
    answers: [...indexes.values()],
  });
}

/** Which member of a union of object types it is. */
export function memberOfUnion(run: Run, unknown: Unknown): TS.Type {
  const types = [...new Set(unknown.samples.map(({ type }) => type))];
  if (types.length === 1) return types[0] as TS.Type;
  const all = [...new Set(unknown.pool.map(({ type }) => type))];
  const typeOfValue = new Map(unknown.pool.map(({ value, type }) => [value, all.indexOf(type)]));
  return (
    all[decide(run, unknown, { name: 'is of', ask: (value) => typeOfValue.get(value) ?? -1 })] ?? (types[0] as TS.Type)
  );
}

export function lengthOf(run: Run, array: Unknown): number {
  return decide(run, array, { name: 'has the length', ask: (each) => (each as unknown[] | undefined)?.length ?? -1 });
}
