import type TS from 'typescript';
import type { Decision } from '../evaluate/run.js';
import { SOME_NUMBERS, SOME_TEXT, isNothing, isPrimitive } from '../evaluate/samples.js';
import type { Sample } from '../evaluate/samples.js';
import { Refused } from '../evaluate/signals.js';
import type { Unknown } from '../evaluate/unknown.js';
import { ts } from '../source/compiler.js';
import type { Exploration } from './explore.js';
import type { Outcome } from './follow.js';
import { choicesOf, isOff } from './plans.js';

/** The least input that shows a fault. */
export interface Witness {
  readonly outcome: Outcome;
  /** What must hold of the input, such as `filter.tag is given`. */
  readonly when: string[];
  /** Two of those conditions may bear on each other in a way that was not followed, so no input may meet both. */
  readonly isGuess: boolean;
}

export function witnessOf(
  checker: TS.TypeChecker,
  { outcomes: all, packed }: Exploration<Outcome>,
  failing: ReadonlySet<Outcome>,
): Witness {
  const weight = (each: Outcome): number =>
    each.decisions.filter((decision) => !isOff(decision)).length + (packed.has(each) ? 1000 : 0);
  const outcome = [...failing].reduce((least, each) => (weight(each) < weight(least) ? each : least));
  // A run that the library refuses elsewhere for the same reason, or that was not followed, is no sign either way.
  const passes = ({ end }: Outcome): boolean =>
    end === undefined || (end instanceof Refused && !(outcome.end instanceof Refused && outcome.end.code === end.code));
  const passing = all.filter((each) => !failing.has(each) && passes(each)).map(meetsIn);

  const kept = leastConditions(outcome.decisions, { passing, failing: [...failing].map(meetsIn) }, packed.has(outcome));

  const unknowns = [...new Set(kept.flatMap(({ about }) => about?.unknown ?? []))];
  // That an input is there at all goes with whatever is computed from it.
  const particular = new Set<Unknown>();
  const when = kept.flatMap(({ about, chosen }) => {
    if (about === undefined) return chosen;
    const { unknown } = about;
    const tests = kept.flatMap((each) => (each.about?.unknown === unknown ? each.about.accepts : []));
    const state = stateOf(
      checker,
      unknown,
      unknown.pool.filter(({ value }) => tests.every((accepts) => accepts(value))),
    );
    if (state !== 'is given' || unknown.provenance.guess !== undefined) particular.add(unknown);
    const goesWithoutSaying =
      state === 'is given' && unknowns.some(({ key }) => isPartOf(key, unknown.key) && key !== unknown.key);
    return goesWithoutSaying ? [] : `${unknown.label || 'the argument'}${state.startsWith('.') ? '' : ' '}${state}`;
  });
  return {
    outcome,
    when: [...new Set(when)],
    isGuess: [...particular].some((one) => [...particular].some((other) => areEntangled(one, other))),
  };
}

/** Whether some input of a run meets a condition. The run may have asked other questions of that input, or none. */
type Meets = (condition: Decision) => boolean;

function meetsIn({ decisions }: Outcome): Meets {
  const choices = choicesOf(decisions);
  const inputs = new Map(decisions.map(({ about }) => [about?.unknown.key, about?.unknown]));
  return ({ key, chosen, about }) => {
    if (choices.has(key)) return choices.get(key) === chosen;
    const input = about && inputs.get(about.unknown.key);
    return (
      !input || [...about.unknown.pool, ...input.pool].some(({ value }) => about.accepts(value) && input.allows(value))
    );
  };
}

/** As few of a failing run's decisions as still tell it from each of the runs that pass. */
function leastConditions(
  decisions: readonly Decision[],
  { passing, failing }: Readonly<Record<'passing' | 'failing', readonly Meets[]>>,
  isPacked: boolean,
): Decision[] {
  const meeting = (conditions: readonly Decision[], runs = passing): Meets[] =>
    runs.filter((meets) => conditions.every(meets));
  // Where not every combination was run, a condition may part the runs by chance. One that every failure meets doesn't.
  const common = new Set(decisions.filter((each) => failing.every((meets) => meets(each))));
  const kept = new Set(decisions.filter((each) => !isOff(each)));
  const missing = decisions.filter((each) => isOff(each) && !each.isAside);
  let left = meeting([...kept]);
  for (const candidates of [missing.filter((each) => common.has(each)), missing]) {
    while (left.length > 0) {
      const rests = candidates.map((each) => meeting([each], left));
      const fewest = rests.reduce((least, each) => (each.length <= least.length ? each : least), left);
      if (fewest.length === left.length) break;
      kept.add(candidates[rests.indexOf(fewest)] as Decision);
      left = fewest;
    }
  }
  const rank = (each: Decision): number => (common.has(each) ? 2 : 0) + (isOff(each) ? 0 : 1);
  for (const decision of [...kept].sort((a, b) => rank(a) - rank(b))) {
    kept.delete(decision);
    const isNeeded = decision.isAside || (isPacked && !isOff(decision)) || meeting([...kept]).length > left.length;
    if (isNeeded) kept.add(decision);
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
