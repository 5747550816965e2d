import { SqlweaveError } from 'sqlweave';
import type { Limit } from './program.js';
import type { Relay } from './relay.js';
import { GRACE, TIMEOUT } from './times.js';

export interface Call {
  readonly label: string;
  readonly deadline?: Deadline;
  /** The codes that the program has given it reason to fail with. Asked once it has failed. */
  readonly reasons: () => readonly string[];
  /** Whether it commits anything, and so may not know the outcome. */
  readonly commits: boolean;
}

/** What a transaction's callback throws on purpose. */
export class Abandoned extends Error {}

/** A step's `timeout` or `signal`. A stream's steps share one signal. */
export class Deadline {
  readonly options: { readonly timeout?: number; readonly signal?: AbortSignal };
  private readonly abortsAt: number;

  constructor({ timeout, signal }: Limit) {
    const controller = new AbortController();
    if (signal !== undefined) setTimeout(() => controller.abort(), signal);
    this.options = { timeout, signal: signal === undefined ? undefined : controller.signal };
    this.abortsAt = performance.now() + (signal ?? Infinity);
  }

  /** When it passes for a call that starts now. */
  get dueAt(): number {
    const now = performance.now();
    return Math.min(now + (this.options.timeout ?? Infinity), Math.max(now, this.abortsAt));
  }
}

interface Running {
  readonly label: string;
  readonly dueAt: number;
  /** From when `pg` may have timed one of its statements out. */
  readonly pgDueAt: number;
}

/** Watches each call: that it settles in time, and fails only for a reason. */
export class Calls {
  /** How each call ended, in order. */
  readonly log: string[] = [];
  private readonly running = new Set<Running>();
  /** A callback's error is judged where it arose, not again as each transaction passes it on. */
  private readonly judged = new WeakSet<object>();
  private hasTimedOut = false;
  private isStopped = false;

  constructor(
    private readonly relay: Relay,
    private readonly hasQueryTimeout: boolean,
    private readonly complain: (problem: string) => void,
  ) {}

  get labels(): string[] {
    return [...this.running].map(({ label }) => label);
  }

  /** Whether a call is running that has to end by itself. */
  get hasDeadline(): boolean {
    return [...this.running].some(({ dueAt }) => dueAt < Infinity);
  }

  get overdue(): string | undefined {
    return [...this.running].find(({ dueAt }) => performance.now() > dueAt + GRACE)?.label;
  }

  /** Whether a call failed with this error, or a callback threw it on purpose. */
  hasSeen(error: unknown): boolean {
    return error instanceof Abandoned || this.judged.has(Object(error));
  }

  /** The model is about to break the connections itself, after which any failure has a reason. */
  stopJudging(): void {
    this.isStopped = true;
    this.log.push('(stopped)');
  }

  async watch<Result>(call: Call, start: () => Promise<Result>): Promise<Result> {
    const { label, deadline } = call;
    const pgDueAt = this.hasQueryTimeout ? performance.now() + TIMEOUT : Infinity;
    const running = { label, dueAt: deadline?.dueAt ?? Infinity, pgDueAt };
    this.running.add(running);
    try {
      const result = await start();
      this.log.push(`${label}: done`);
      return result;
    } catch (error) {
      this.log.push(`${label}: ${describeError(error)}`);
      if (!this.isExplained(error, call, running)) this.complain(`${label} had no reason for ${describeError(error)}.`);
      this.judged.add(Object(error));
      throw error;
    } finally {
      this.hasTimedOut ||= isLate(running);
      this.running.delete(running);
    }
  }

  private isExplained(error: unknown, { reasons, commits }: Call, { dueAt }: Running): boolean {
    if (this.isStopped || this.hasSeen(error)) return true;
    if (!(error instanceof SqlweaveError)) return false;
    const isDisturbed = this.relay.hasStruck || this.hasTimedOut || [...this.running].some(isLate);
    // A cancel request must never hit a call other than its own.
    if (error.code === '57014') return hasPassed(dueAt);
    if (error.code === 'CONNECTION_FAILED') return isDisturbed;
    if (error.code === 'COMMIT_UNKNOWN') return isDisturbed && commits;
    if (error.code === 'MIGRATION_FAILED' && isDisturbed) return true;
    return reasons().includes(error.code);
  }
}

/** A timer may fire a moment early by this clock. */
export const hasPassed = (time: number): boolean => performance.now() >= time - 2;

const isLate = ({ dueAt, pgDueAt }: Running): boolean => hasPassed(Math.min(dueAt, pgDueAt));

export const codeOf = (error: unknown): unknown => Object(error).code;

/** The error and its causes. */
export function chainOf(error: unknown): unknown[] {
  return error === undefined || error === null ? [] : [error, ...chainOf(Object(error).cause)];
}

export function describeError(error: unknown): string {
  return chainOf(error)
    .map((each) => codeOf(each) ?? String(each))
    .join(' < ');
}
