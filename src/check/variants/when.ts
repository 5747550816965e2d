import type TS from 'typescript';
import type { Decision } from '../evaluate/run.js';
import { SOME_NUMBERS, SOME_TEXT, isNothing, isPrimitive } from '../evaluate/samples.js';
import type { Sample } from '../evaluate/samples.js';
import { Abandoned } from '../evaluate/signals.js';
import type { Unknown } from '../evaluate/unknown.js';
import { ts } from '../source/compiler.js';
import type { Outcome } from './follow.js';

/** The least input that shows a fault. */
export interface Witness {
  readonly outcome: Outcome;
  /** What must hold of the input, such as `filter.tag is given`. */
  readonly when: string[];
  /** Two of those conditions may bear on each other in a way that was not followed, so no input may meet both. */
  readonly isGuess: boolean;
}

const isOff = ({ options, chosen }: Decision): boolean => chosen === options[0];

export function witnessOf(checker: TS.TypeChecker, all: readonly Outcome[], failing: ReadonlySet<Outcome>): Witness {
  const weight = ({ decisions }: Outcome): number =>
    decisions.reduce((sum, { options, chosen }) => sum + Math.sign(options.indexOf(chosen)), 0);
  const outcome = [...failing].reduce((least, each) => (weight(each) < weight(least) ? each : least));
  const others = all
    .filter((each) => !failing.has(each) && !(each.end instanceof Abandoned))
    .map(({ decisions }) => new Map(decisions.map(({ key, chosen }) => [key, chosen])));

  const kept = leastConditions(outcome.decisions, others);

  const unknowns = [...new Set(kept.flatMap(({ about }) => about?.unknown ?? []))];
  const when = kept.flatMap(({ about, chosen }) => {
    if (about === undefined) return chosen;
    const { unknown } = about;
    const tests = kept.flatMap((each) => (each.about?.unknown === unknown ? each.about.accepts : []));
    const state = stateOf(
      checker,
      unknown,
      unknown.pool.filter(({ value }) => tests.every((accepts) => accepts(value))),
    );
    const goesWithoutSaying =
      state === 'is given' && unknowns.some(({ key }) => isPartOf(key, unknown.key) && key !== unknown.key);
    return goesWithoutSaying ? [] : `${unknown.label || 'the argument'}${state.startsWith('.') ? '' : ' '}${state}`;
  });
  return {
    outcome,
    when: [...new Set(when)],
    isGuess: unknowns.some((one) => unknowns.some((other) => areEntangled(one, other))),
  };
}

type Choices = ReadonlyMap<string, string>;

/** As few of a failing run's decisions as still tell it from each of the runs that pass. */
function leastConditions(decisions: readonly Decision[], passing: readonly Choices[]): Decision[] {
  const meeting = (conditions: readonly Decision[], runs = passing): Choices[] =>
    runs.filter((choices) => conditions.every(({ key, chosen }) => (choices.get(key) ?? chosen) === chosen));
  const kept = new Set(decisions.filter((each) => !isOff(each)));
  // Where not every combination was run, the missing input that rules out the most is the likeliest cause.
  const missing = decisions.filter((each) => isOff(each) && !each.isAside);
  for (let left = meeting([...kept]); left.length > 0;) {
    const rests = missing.map((each) => meeting([each], left));
    const fewest = rests.reduce((least, each) => (each.length <= least.length ? each : least), left);
    if (fewest.length === left.length) break;
    kept.add(missing[rests.indexOf(fewest)] as Decision);
    left = fewest;
  }
  for (const decision of [...kept].sort((a, b) => Number(isOff(b)) - Number(isOff(a)))) {
    kept.delete(decision);
    if (decision.isAside || meeting([...kept]).length > 0) kept.add(decision);
  }
  return decisions.filter((each) => kept.has(each));
}

function isPartOf(key: string, whole: string): boolean {
  return key === whole || key.startsWith(`${whole}.`) || key.startsWith(`${whole}[`);
}

function areEntangled({ provenance: one }: Unknown, { provenance: other }: Unknown): boolean {
  return (
    one.guess !== other.guess && one.sources.some((a) => other.sources.some((b) => isPartOf(a, b) || isPartOf(b, a)))
  );
}

function stateOf(checker: TS.TypeChecker, unknown: Unknown, samples: readonly Sample[]): string {
  const [first] = samples;
  if (first?.value === undefined) return 'is missing';
  const { value } = first;
  if (Array.isArray(value) && !(unknown.isVague && samples.some((each) => each.value === SOME_TEXT[0])))
    return samples.length === unknown.pool.filter((each) => !isNothing(each.value)).length
      ? 'is given'
      : value.length === 0
        ? 'is empty'
        : `has ${value.length} item${value.length === 1 ? '' : 's'}`;
  const given = unknown.pool.filter((each) => !isNothing(each.value));
  if (!isPrimitive(value) && !Array.isArray(value))
    return (given.length > 1 && samples.length === 1 && tagOfMember(checker, first.type)) || 'is given';
  const isAny =
    samples.some((each) => [...SOME_TEXT, ...SOME_NUMBERS, 7n].includes(each.value as never)) &&
    samples.filter((each) => !each.isExact).length > 1;
  const isOrdinary = isAny && given.every((each) => each.isExact || samples.includes(each) || unknown.isVague);
  if (value !== null && (isOrdinary || (samples.length === given.length && given.length > 1))) {
    // If the code tells some values apart, "given" would say too little.
    const isChoosy = given.some((each) => each.isExact && each.value && !samples.includes(each));
    return isChoosy
      ? `is ${spelt(samples.find((each) => !each.isExact && isPrimitive(each.value))?.value ?? value)}`
      : 'is given';
  }
  return `is ${spelt(value)}`;
}

function spelt(value: unknown): string {
  return typeof value === 'string' ? `'${value}'` : String(value);
}

/** What tells a member of a union from the others, such as `.kind is 'tag'`. */
function tagOfMember(checker: TS.TypeChecker, type: TS.Type): string {
  for (const property of type.getProperties()) {
    const own = checker.getTypeOfSymbol(property);
    if (own.isLiteral() || own.flags & ts.TypeFlags.BooleanLiteral)
      return `.${property.name} is ${checker.typeToString(own).replaceAll('"', "'")}`;
  }
  return `is a ${checker.typeToString(type)}`;
}
