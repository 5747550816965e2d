import type TS from 'typescript';
import type { FunctionNode } from '../source/syntax.js';

// The ways in which a run of the user's code ends early. They are thrown, and are no errors, so they carry no stack.

/** What a statement depends on can't be worked out. `caller` is a function whose callers may know more. */
export class NotFollowed {
  /** SQL was being built, so there is a statement, whatever the types say. */
  isOfSql = false;

  constructor(
    readonly reason: string,
    readonly caller?: FunctionNode,
  ) {}
}

/** The user's code throws. */
export class Thrown {}

/** The library refuses what the user's code gives it. */
export class Refused {
  constructor(
    readonly code: string,
    readonly message: string,
    readonly node: TS.Node,
  ) {}
}

/** No input takes this path, or it only repeats a shorter one. */
export class Abandoned {}

export function isSignal(error: unknown): boolean {
  return [NotFollowed, Thrown, Refused, Abandoned].some((signal) => error instanceof signal);
}
