import type { Plan } from '../evaluate/run.js';
import { keyOfNode } from '../source/syntax.js';
import type { Exploration } from './explore.js';
import { choicesOf, forksOf, isOff } from './plans.js';
import type { Attempt, Choices, Tried } from './plans.js';

/** One choice, with those that lead up to its fork. */
interface Single {
  readonly choices: Choices;
  /** The first of them, which is a fork that the least input meets. */
  readonly root: string;
  /** The choices before its own already change the text. */
  readonly isPromising: boolean;
  readonly isPacked: boolean;
}

/** Where the same code asks the same of many inputs, as a loop over filters does, this many are tried one by one. */
const ALONE_AT_A_PLACE = 3;
/** Pairs share runs if trying each by itself would take more runs, or more steps. */
const [MAX_PAIRS, MAX_STEPS_FOR_PAIRS] = [2100, 600_000];
const PACKS = 10;
const MAX_RUNS_TO_SEND = 300;

/** Tries all off, all on, each choice alone against both, and every pair. */
export class Sampler<Outcome extends Tried> {
  private readonly outcomes = new Map<string, Outcome>();
  private readonly packed = new Set<Outcome>();
  private readonly roots = new Set<string>();
  private isCut = false;

  constructor(
    private readonly attempt: Attempt<Outcome>,
    private readonly earlier: readonly Outcome[],
  ) {
    for (const outcome of earlier) this.keep(outcome, false);
  }

  sample(): Exploration<Outcome> {
    const sent = this.earlier.find(({ variants }) => variants.length > 0);
    const least = sent
      ? choicesOf(forksOf(sent).filter((fork) => !isOff(fork)))
      : (this.nearestSending('off') ?? new Map());
    const singles = this.singly(least, 'off');
    const most = this.nearestSending('on');
    if (most) this.singly(most, 'on');
    this.inPairs(singles, least);
    return { outcomes: [...this.outcomes.values()], packed: this.packed, extent: this.isCut ? 'cut' : 'sampled' };
  }

  /** The few choices that all off or all on needs to give a statement. A run that ends early would hide every fault. */
  private nearestSending(otherwise: Plan['otherwise']): Choices | undefined {
    const endings = new Set<string>();
    let runs = 0;
    const search = (choices: Choices): Choices | undefined => {
      const outcome = ++runs <= MAX_RUNS_TO_SEND ? this.run({ choices, otherwise }) : undefined;
      if (outcome?.variants.length) return choices;
      if (outcome === undefined || endings.size === endings.add(outcome.ending).size) return undefined;
      for (const { key, options, chosen } of forksOf(outcome)) {
        for (const option of choices.has(key) ? [] : options.filter((each) => each !== chosen).slice(0, 2)) {
          const found = search(new Map(choices).set(key, option));
          if (found) return found;
        }
      }
      return undefined;
    };
    return search(new Map());
  }

  private run(plan: Plan, isPacked = false): Outcome | undefined {
    const outcome = this.isCut ? undefined : this.attempt(plan);
    this.isCut = outcome === undefined;
    return outcome && this.keep(outcome, isPacked);
  }

  private keep(outcome: Outcome, isPacked: boolean): Outcome {
    const input = forksOf(outcome)
      .map((fork) => (isOff(fork) ? '' : fork.key + fork.chosen))
      .join();
    const kept = this.outcomes.get(input) ?? outcome;
    this.outcomes.set(input, kept);
    if (!isPacked) this.packed.delete(kept);
    else if (kept === outcome) this.packed.add(kept);
    return kept;
  }

  /** Gives the choices that were tried alone, with what each led to. */
  private singly(base: Choices, otherwise: Plan['otherwise']): Map<Single, Outcome> {
    const first = this.run({ choices: base, otherwise });
    const tried = new Map<Single, Outcome>();
    if (first === undefined) return tried;
    if (otherwise === 'off') for (const { key } of forksOf(first)) this.roots.add(key);

    const seen = new Set<string>();
    const [waiting, counts] = [new Map<string, Single[]>(), new Map<string, number>()];
    const note = (outcome: Outcome, parent?: Single): void => {
      const isPromising = textOf(outcome) !== textOf(first);
      if (parent && !parent.isPacked) tried.set(parent, outcome);
      for (const { key, options, chosen, place } of forksOf(outcome)) {
        for (const option of options) {
          if (seen.size === seen.add(key + option).size || option === chosen) continue;
          const kind = this.roots.has(key)
            ? key
            : `${place && keyOfNode(place)} ${options.indexOf(option)} ${options.length}`;
          const choices = new Map(parent?.choices ?? base).set(key, option);
          const single = { choices, root: parent?.root ?? key, isPromising, isPacked: parent?.isPacked ?? false };
          waiting.set(kind, [...(waiting.get(kind) ?? []), single]);
        }
      }
    };
    const tryOut = (single: Single): void => {
      const outcome = this.run({ choices: single.choices, otherwise }, single.isPacked);
      if (outcome) note(outcome, single);
    };

    note(first);
    // A map that grows while it is walked is a queue.
    for (const [kind, singles] of waiting) {
      waiting.delete(kind);
      singles.sort((a, b) => Number(a.isPacked) - Number(b.isPacked) || Number(b.isPromising) - Number(a.isPromising));
      const count = counts.get(kind) ?? 0;
      const alone = singles.splice(0, this.roots.has(kind) ? singles.length : Math.max(0, ALONE_AT_A_PLACE - count));
      counts.set(kind, count + alone.length);
      alone.forEach(tryOut);
      for (const pack of packsOf(singles)) {
        const outcome = pack.length > 1 ? this.run({ choices: merged(pack), otherwise }, true) : undefined;
        // One that throws would hide the others.
        if (outcome?.variants.length) note(outcome, { ...(pack[0] as Single), choices: merged(pack), isPacked: true });
        else pack.forEach(tryOut);
      }
    }
    return tried;
  }

  private inPairs(tried: ReadonlyMap<Single, Outcome>, least: Choices): void {
    const singles = [...tried.keys()];
    const pairs = singles.length ** 2 / 2;
    const first = this.run({ choices: least, otherwise: 'off' });
    if (first === undefined) return;
    if (pairs <= MAX_PAIRS && pairs * first.steps <= MAX_STEPS_FOR_PAIRS) {
      for (const both of pairsOf(singles)) if (isNew(both)) this.run({ choices: merged(both), otherwise: 'off' });
      return;
    }
    // One choice for each input, preferably the first that changes the text.
    const sending = [...tried].filter(([, { variants }]) => variants.length > 0).reverse();
    const ranked = [...sending, ...sending.filter(([, outcome]) => textOf(outcome) !== textOf(first))];
    const inputs = [...new Map(ranked.map(([single]) => [single.root, single])).values()];
    const packs = Array.from({ length: PACKS }, (_, pack) => inputs.filter((_, index) => index % PACKS === pack));
    for (const both of pairsOf(packs.filter((pack) => pack.length > 0))) {
      const members = both.flat();
      if (this.run({ choices: merged(members), otherwise: 'off' }, members.length > 2)?.variants.length) continue;
      for (const each of pairsOf(members)) this.run({ choices: merged(each), otherwise: 'off' });
    }
  }
}

function textOf({ variants }: Tried): string {
  return variants.map(({ text }) => text).join();
}

function pairsOf<Item>(items: readonly Item[]): [Item, Item][] {
  return items.flatMap((one, index) => items.slice(index + 1).map((other): [Item, Item] => [one, other]));
}

function merged(singles: readonly Single[]): Choices {
  return new Map(singles.flatMap(({ choices }) => [...choices]));
}

function agree(one: Single, other: Single): boolean {
  return [...one.choices].every(([key, option]) => (other.choices.get(key) ?? option) === option);
}

/** Whether two choices can be made together, and neither leads up to the other. */
function isNew([one, other]: readonly [Single, Single]): boolean {
  return agree(one, other) && merged([one, other]).size > Math.max(one.choices.size, other.choices.size);
}

/** Groups of choices that can be made together. */
function packsOf(singles: readonly Single[]): Single[][] {
  const packs: Single[][] = [];
  for (const single of singles) {
    const pack = packs.find((members) => members.every((member) => agree(member, single)));
    if (pack) pack.push(single);
    else packs.push([single]);
  }
  return packs;
}
