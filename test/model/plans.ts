import { Random } from './random.js';
import { FAULT_KINDS, type Fault } from './relay.js';

export interface Plan {
  /** Each runs once without a fault, which counts its messages. */
  readonly programs: number;
  /** The first so many programs meet every fault at every message. */
  readonly exhaustive: number;
  /** How many faults each of the others meets. */
  readonly sample: number;
  /** A lane has up to two connections and a database two more, of the server's usual 100. */
  readonly lanes: number;
  readonly databases: number;
}

export const PLANS: Readonly<Record<string, Plan>> = {
  quick: { programs: 60, exhaustive: 0, sample: 1, lanes: 20, databases: 4 },
  long: { programs: 600, exhaustive: 12, sample: 2, lanes: 32, databases: 8 },
};

export function faultsFor(plan: Plan, seed: number, number: number, messages: readonly string[]): Fault[] {
  const all = messages.flatMap((_, index) => FAULT_KINDS.map((kind) => ({ kind, index })));
  if (number < plan.exhaustive) return all;
  // A greeting has a dozen of these, all alike.
  const telling = all.filter(({ index }) => messages[index] !== 'server ParameterStatus');
  const random = new Random(`faults ${seed} ${number}`);
  return telling.length === 0 ? [] : Array.from({ length: plan.sample }, () => random.pick(telling));
}
