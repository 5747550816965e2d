import type TS from 'typescript';
import type { Fragment } from '../../core/index.js';
import { keyOfNode } from '../source/syntax.js';
import { samplesOf } from './samples.js';
import { NotFollowed } from './signals.js';
import { Unknown } from './unknown.js';
import type { Provenance } from './unknown.js';

/** A fork that a run came to, and the way that it went. */
export interface Decision {
  readonly key: string;
  /** From the least given to the most. */
  readonly options: readonly string[];
  readonly chosen: string;
  /** The expression that was evaluated last before it. */
  readonly place?: TS.Node | undefined;
  /** The input that it narrowed, and how. */
  readonly about?: { readonly unknown: Unknown; accepts(value: unknown): boolean } | undefined;
  /** It can't change the SQL, so it is tried once, and not in every combination. */
  readonly isAside?: boolean | undefined;
}

/** Which way to go at each fork. At one that is not named, `off` takes the first option, and `on` the last. */
export interface Plan {
  readonly choices: ReadonlyMap<string, string>;
  readonly otherwise: 'off' | 'on';
}

const MAX_STEPS = 200_000;

/** One pass through the code that builds a statement, on one input. */
export class Run {
  readonly decisions: Decision[] = [];
  steps = 0;
  /** The expression that was evaluated last. */
  place: TS.Node | undefined;
  /** It changes whenever something that is not fixed by the source is used. */
  uncertainties = 0;

  /** What has reached the statement's place. */
  readonly reached: unknown[] = [];
  /** The source that made each fragment. */
  readonly origins = new Map<object, TS.Node>();
  /** The strings that have been evaluated, of which one may have become a name. */
  readonly strings = new Set<TS.Node>();
  /** The fragment that each text came from, as `compile()` and `.text` lose it. */
  readonly compiled = new Map<string, Fragment>();
  /** The unknown that each made-up text stands for, and the call that got it. */
  readonly standIns = new Map<string, { readonly unknown: Unknown; readonly site: TS.Node }>();
  /** A made-up value is written into the SQL, where the server may refuse it. */
  hasMadeUpLiteral = false;
  /** An object with no type that is taken to have no key, which may never be so. */
  emptied: Unknown | undefined;
  /** A `sql` template has been begun. */
  hasTemplate = false;
  /** Arrays that code which can't be followed may have changed. */
  readonly spoilt = new Map<object, string>();
  /** The values of declarations that lie outside the code being run. */
  readonly outer = new Map<TS.Node, unknown>();

  /** A field has been read that a constructor sets, so the arguments of `new` may say more. */
  hasConstructedField = false;
  /** The method that `this` is being followed from. */
  method: TS.Node | undefined;
  /** What `new` gave for each unknown instance. */
  readonly instances = new Map<Unknown, object>();

  private readonly unknowns = new Map<string, Unknown>();
  private readonly decided = new Map<string, string>();

  constructor(
    readonly checker: TS.TypeChecker,
    private readonly plan: Plan,
    /** Whether such fields are taken from the project's own uses of `new`, and not from their types. */
    readonly constructs: boolean,
  ) {}

  step(place?: TS.Node): void {
    this.place = place;
    if (++this.steps > MAX_STEPS) throw new NotFollowed('building it takes too many steps');
  }

  /** The same key gives the same unknown, so two tests of `filter.tag` agree. */
  unknown(key: string, label: string, type: TS.Type, provenance: Provenance = { sources: [key] }): Unknown {
    this.uncertainties++;
    let unknown = this.unknowns.get(key);
    if (unknown === undefined)
      this.unknowns.set(key, (unknown = new Unknown(key, label, type, samplesOf(this.checker, type), provenance)));
    return unknown;
  }

  has(key: string): boolean {
    return this.unknowns.has(key);
  }

  /** A key that no other has, for what is new at each evaluation. It is the same in each run that comes here as often. */
  freshKey(node: TS.Node): string {
    const start = keyOfNode(node);
    let count = 0;
    while (this.unknowns.has(`${start}#${count}`)) count++;
    return `${start}#${count}`;
  }

  choose(key: string, options: readonly string[], details?: (chosen: string) => Partial<Decision>): string {
    this.uncertainties++;
    const earlier = this.decided.get(key);
    if (earlier !== undefined && options.includes(earlier)) return earlier;
    const { choices, otherwise } = this.plan;
    const planned = choices.get(key);
    const chosen =
      planned !== undefined && options.includes(planned)
        ? planned
        : (options.at(otherwise === 'off' ? 0 : -1) as string);
    this.decided.set(key, chosen);
    this.decisions.push({ key, options, chosen, place: this.place, ...details?.(chosen) });
    return chosen;
  }

  /** Whether this is the one run that tries `null` for an unknown. */
  triesNull(unknown: Unknown): boolean {
    const key = `${unknown.key} as null`;
    const chosen = this.plan.choices.get(key) ?? 'no';
    if (!this.decided.has(key)) {
      const about = chosen === 'no' ? undefined : { unknown, accepts: (value: unknown) => value === null };
      this.decisions.push({ key, options: ['no', 'yes'], chosen, about, isAside: true });
    }
    this.decided.set(key, chosen);
    return chosen === 'yes';
  }
}

/** Whether it is the key of a result that is new at each evaluation, or of a part of one. */
export function isFreshKey(key: string): boolean {
  return key.includes(';#');
}
