import type { Decision, Plan } from '../evaluate/run.js';

/** What the choosing of inputs needs to know of a run. */
export interface Tried {
  readonly decisions: readonly Decision[];
  /** The code got as far as the statement. */
  readonly isReached: boolean;
  readonly variants: readonly { readonly text: string }[];
  readonly steps: number;
  /** Equal for runs that ended at the same place for the same reason. */
  readonly ending: string;
}

/** Gives `undefined` once the time for this statement is used up. */
export type Attempt<Outcome> = (plan: Plan) => Outcome | undefined;

export type Choices = ReadonlyMap<string, string>;

export function forksOf({ decisions }: Tried): Decision[] {
  return decisions.filter(({ isAside }) => !isAside);
}

export function choicesOf(decisions: readonly Decision[]): Map<string, string> {
  return new Map(decisions.map(({ key, chosen }) => [key, chosen]));
}

export function isOff({ options, chosen }: Decision): boolean {
  return chosen === options[0];
}
