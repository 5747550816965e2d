import type TS from 'typescript';
import type { FunctionNode } from '../source/syntax.js';
import { isVague } from '../source/types.js';
import type { Sample } from './samples.js';
import { NotFollowed } from './signals.js';

/** How an unknown follows from other values, of which some are unknown. */
export interface Formula {
  readonly inputs: readonly unknown[];
  compute(...values: never[]): unknown;
  results?: Map<unknown, unknown>;
  /** Its input has been offered a sample for each way that it can go. */
  isCovered?: boolean;
}

/** A value that the code compares an unknown with, or one that falls just to a side of such a comparison. */
export interface Hint {
  readonly value: unknown;
  readonly isExact?: boolean;
  /** Text that the unknown may start with, before any other hint. */
  readonly isPrefix?: boolean;
}

export interface Provenance {
  /** The keys of the inputs that it comes from. */
  readonly sources: readonly string[];
  /** The function whose parameter it comes from. */
  readonly owner?: FunctionNode | undefined;
  /** If it is, or is a part of, something that comes from those sources in a way that can't be worked out: that one's key. */
  readonly guess?: string | undefined;
}

/** A value that is known only by its type. In the course of a run, each test that the code makes of it narrows it. */
export class Unknown {
  /** What is left of `pool`. */
  samples: readonly Sample[];
  formula: Formula | undefined;
  /** The properties that have been read or written. */
  readonly members = new Map<string, unknown>();
  /** Its items, once their number is decided. */
  items: unknown[] | undefined;
  /** The source of the validator that it has passed. */
  schema: TS.Expression | undefined;
  /** Its type leaves out `undefined`, which it may still be, as an index of a record may. */
  isLoose = false;

  private readonly tests: ((value: unknown) => boolean)[] = [];
  private readonly prefixes = [''];

  constructor(
    /** Equal keys mean the same value. */
    readonly key: string,
    /** As the user would write it, such as `filter.tag`. */
    public label: string,
    public type: TS.Type,
    /** Every sample that has been thought of. */
    public pool: readonly Sample[],
    public provenance: Provenance,
  ) {
    this.samples = pool;
  }

  get isVague(): boolean {
    // A vague type has swallowed all others of its union.
    const last = this.pool.at(-1);
    return last !== undefined && isVague(last.type);
  }

  get isFinite(): boolean {
    return this.samples.every(({ isExact }) => isExact);
  }

  keep(test: (value: unknown) => boolean): void {
    this.tests.push(test);
    this.samples = this.samples.filter(({ value }) => test(value));
  }

  /** Narrows it, unless nothing would be left. */
  assume(test: (value: unknown) => boolean): void {
    if (this.samples.some(({ value }) => test(value)) && !this.samples.every(({ value }) => test(value)))
      this.keep(test);
  }

  /** Takes a narrower type that the code claims for it. What has been decided stays. */
  retype(type: TS.Type, pool: readonly Sample[]): void {
    const fitting = this.passing(pool);
    if (fitting.length > 0) [this.type, this.pool, this.samples] = [type, pool, fitting];
  }

  /** Adds those of the hints that its type allows. */
  offer(hints: readonly Hint[]): void {
    if (hints.length === 0) return;
    let isChanged = false;
    const pool = [...this.pool];

    for (const { value: hinted, isExact = false, isPrefix } of hints) {
      const like = this.pool.find((sample) => !sample.isExact && kindOfSample(sample.value) === kindOfSample(hinted));
      if (like === undefined) continue;
      const values = typeof hinted === 'string' ? this.prefixes.map((prefix) => prefix + hinted) : [hinted];
      if (isPrefix && !this.prefixes.includes(hinted as string)) this.prefixes.push(hinted as string);
      for (const value of isPrefix ? [`${hinted as string}abc`] : values) {
        const at = pool.findIndex((sample) => isAlike(sample.value, value));
        if (at >= 0 && (pool[at]?.isExact || !isExact)) continue;
        pool[at < 0 ? pool.length : at] = { value, isExact, type: like.type };
        isChanged = true;
      }
    }
    if (isChanged) this.samples = this.passing((this.pool = pool));
  }

  /** Whether a value passes every test so far. */
  allows(value: unknown): boolean {
    return this.tests.every((test) => test(value));
  }

  private passing(pool: readonly Sample[]): Sample[] {
    return pool.filter(({ value }) => this.allows(value));
  }

  /** A built-in that gets an unknown by mistake must not go on with some text. */
  [Symbol.toPrimitive](): never {
    throw new NotFollowed(`it depends on the value of ${this.label}`, this.provenance.owner);
  }
}

function kindOfSample(value: unknown): string {
  return Array.isArray(value) ? 'array' : value === null ? 'null' : typeof value;
}

function isAlike(one: unknown, other: unknown): boolean {
  return Array.isArray(one) && Array.isArray(other) ? one.length === other.length : one === other;
}
