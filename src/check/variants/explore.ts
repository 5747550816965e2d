import type { Decision } from '../evaluate/run.js';
import { choicesOf, forksOf, isOff } from './plans.js';
import type { Attempt, Choices, Tried } from './plans.js';
import { Sampler } from './sampler.js';

// Chooses the inputs on which a statement's code is run.

export interface Exploration<Outcome> {
  readonly outcomes: readonly Outcome[];
  /** `sampled` is each choice and each pair of choices. With `cut`, not even those. */
  readonly extent: 'all' | 'sampled' | 'cut';
  /** The runs that tried several choices at once, so that it is not known which of them matter. */
  readonly packed: ReadonlySet<Outcome>;
}

export const MAX_COMBINATIONS = 256;
/** With those that end before the statement. */
const MAX_RUNS_FOR_ALL = 1024;

export function explore<Outcome extends Tried>(attempt: Attempt<Outcome>): Exploration<Outcome> {
  const { outcomes, isWhole } = everyCombination(attempt);
  const found = isWhole
    ? { outcomes, extent: 'all' as const, packed: new Set<Outcome>() }
    : new Sampler(attempt, outcomes).sample();
  return { ...found, outcomes: [...found.outcomes, ...asides(found.outcomes, attempt)] };
}

/** Walks the tree of forks, depth first, until it is seen to be too large. */
function everyCombination<Outcome extends Tried>(attempt: Attempt<Outcome>): { outcomes: Outcome[]; isWhole: boolean } {
  const outcomes: Outcome[] = [];
  let reached = 0;
  for (let choices: Choices = new Map(); ;) {
    const outcome = attempt({ choices, otherwise: 'off' });
    if (outcome === undefined) return { outcomes, isWhole: false };
    const isTooLarge =
      outcomes.push(outcome) > MAX_RUNS_FOR_ALL ||
      (outcome.isReached && (++reached > MAX_COMBINATIONS || (reached === 1 && isWide(forksOf(outcome), attempt))));
    if (isTooLarge) return { outcomes, isWhole: false };
    const forks = forksOf(outcome);
    const last = forks.findLastIndex(({ options, chosen }) => chosen !== options.at(-1));
    const fork = forks[last];
    if (fork === undefined) return { outcomes, isWhole: true };
    choices = choicesOf(forks.slice(0, last)).set(
      fork.key,
      fork.options[fork.options.indexOf(fork.chosen) + 1] as string,
    );
  }
}

/** Whether so many of a run's forks are free of each other that their combinations need not be counted. */
function isWide(forks: readonly Decision[], attempt: Attempt<Tried>): boolean {
  let wanted = Math.log2(MAX_COMBINATIONS) + 2;
  return forks.some((fork, index) => {
    if (forks.length - index < wanted || !isOff(fork)) return false;
    const outcome = attempt({ choices: choicesOf(forks).set(fork.key, fork.options[1] as string), otherwise: 'off' });
    const met = choicesOf(outcome?.isReached ? outcome.decisions : []);
    return forks.every(({ key }) => met.has(key)) && --wanted === 0;
  });
}

/** Each aside is tried once, in the first run that came to it. */
function asides<Outcome extends Tried>(outcomes: readonly Outcome[], attempt: Attempt<Outcome>): Outcome[] {
  const seen = new Set<string>();
  return outcomes.flatMap((outcome) =>
    outcome.decisions
      .filter(({ key, isAside }) => isAside && outcome.variants.length > 0 && seen.size < seen.add(key).size)
      .flatMap(({ key }) => attempt({ choices: choicesOf(forksOf(outcome)).set(key, 'yes'), otherwise: 'off' }) ?? []),
  );
}
