import type { Decision, Plan } from '../evaluate/run.js';

// Chooses the inputs on which a statement's code is run.

interface Tried {
  readonly decisions: readonly Decision[];
  /** The code got as far as the statement. */
  readonly isReached: boolean;
}

export interface Exploration<Outcome> {
  readonly outcomes: readonly Outcome[];
  /** `sampled` is each choice and each pair of choices. With `cut`, not even those. */
  readonly extent: 'all' | 'sampled' | 'cut';
}

type Choices = ReadonlyMap<string, string>;

export const MAX_COMBINATIONS = 256;
/** With those that end before the statement. */
const MAX_RUNS_FOR_ALL = 1024;
const MAX_RUNS = 6000;

/** `attempt` gives `undefined` once the time for this statement is used up. */
export function explore<Outcome extends Tried>(attempt: (plan: Plan) => Outcome | undefined): Exploration<Outcome> {
  const all = everyCombination(attempt);
  const { outcomes, extent } = all ? { outcomes: all, extent: 'all' as const } : sample(attempt);
  return { outcomes: [...outcomes, ...asides(outcomes, attempt)], extent };
}

function forksOf({ decisions }: Tried): Decision[] {
  return decisions.filter(({ isAside }) => !isAside);
}

function choicesOf(decisions: readonly Decision[]): Map<string, string> {
  return new Map(decisions.map(({ key, chosen }) => [key, chosen]));
}

/** Walks the tree of forks, depth first. Gives `undefined` if it is too large. */
function everyCombination<Outcome extends Tried>(attempt: (plan: Plan) => Outcome | undefined): Outcome[] | undefined {
  const outcomes: Outcome[] = [];
  let reached = 0;
  for (let choices: Choices = new Map(); ;) {
    const outcome = attempt({ choices, otherwise: 'off' });
    if (outcome?.isReached) reached++;
    if (outcome === undefined || reached > MAX_COMBINATIONS || outcomes.push(outcome) > MAX_RUNS_FOR_ALL)
      return undefined;
    const forks = forksOf(outcome);
    const last = forks.findLastIndex(({ options, chosen }) => chosen !== options.at(-1));
    const fork = forks[last];
    if (fork === undefined) return outcomes;
    choices = choicesOf(forks.slice(0, last)).set(
      fork.key,
      fork.options[fork.options.indexOf(fork.chosen) + 1] as string,
    );
  }
}

/** All off, all on, each choice alone against both, and every pair. */
function sample<Outcome extends Tried>(attempt: (plan: Plan) => Outcome | undefined): Exploration<Outcome> {
  const outcomes = new Map<string, Outcome>();
  let runs = 0;
  let isCut = false;
  const tryOut = (plan: Plan): Decision[] => {
    const outcome = ++runs <= MAX_RUNS ? attempt(plan) : undefined;
    isCut ||= outcome === undefined;
    const forks = outcome ? forksOf(outcome) : [];
    if (outcome) outcomes.set(forks.map(({ key, chosen }) => key + chosen).join(), outcome);
    return forks;
  };

  /** Gives each choice, with those that lead up to its fork. */
  const singly = (otherwise: Plan['otherwise']): Choices[] => {
    const plans: Choices[] = [new Map()];
    const seen = new Set<string>();
    for (const choices of plans) {
      for (const { key, options, chosen } of tryOut({ choices, otherwise }))
        for (const option of options)
          if (seen.size < seen.add(key + option).size && option !== chosen)
            plans.push(new Map(choices).set(key, option));
    }
    return plans.slice(1);
  };
  const singles = singly('off');
  singly('on');
  singles.forEach((one, index) => {
    for (const other of isCut ? [] : singles.slice(index + 1)) {
      const both = new Map([...one, ...other]);
      const agree = [...one].every(([key, option]) => both.get(key) === option);
      if (agree && both.size > Math.max(one.size, other.size)) tryOut({ choices: both, otherwise: 'off' });
    }
  });
  return { outcomes: [...outcomes.values()], extent: isCut ? 'cut' : 'sampled' };
}

/** Each aside is tried once, in the first run that came to it. */
function asides<Outcome extends Tried>(
  outcomes: readonly Outcome[],
  attempt: (plan: Plan) => Outcome | undefined,
): Outcome[] {
  const seen = new Set<string>();
  return outcomes.flatMap((outcome) =>
    outcome.decisions
      .filter(({ key, isAside }) => isAside && outcome.isReached && seen.size < seen.add(key).size)
      .flatMap(({ key }) => attempt({ choices: choicesOf(forksOf(outcome)).set(key, 'yes'), otherwise: 'off' }) ?? []),
  );
}
