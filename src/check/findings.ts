import type TS from 'typescript';
import type { CheckedStatement } from './report.js';
import type { Spot } from './variants/origin.js';

/** A change to the user's source. */
export interface Edit {
  readonly file: TS.SourceFile;
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export interface Problem {
  readonly spot: Spot;
  readonly code: string;
  readonly message: string;
  readonly when: readonly string[];
  readonly statement: Spot;
  /** The node whose row type is wrong. */
  readonly holder?: TS.Node | undefined;
}

/** All that was found, with its places still in the source. */
export interface Findings {
  readonly statements: { readonly spot: Spot; readonly details: Omit<CheckedStatement, 'file' | 'line'> }[];
  readonly problems: Problem[];
  readonly unchecked: { readonly spot: Spot; readonly reason: string }[];
  /** By the node whose row type each writes. */
  readonly edits: Map<TS.Node, Edit>;
}

/** No such column, an ambiguous one, and no such table. */
export const ABOUT_NAMES = ['42703', '42702', '42P01'];

/** Equal for the same fault. Most messages may quote the SQL round it, or number a parameter, and those vary. */
export function keyOfProblem({ file, position }: Spot, { code, message }: Pick<Problem, 'code' | 'message'>): string {
  return `${file.fileName} ${position} ${code} ${code === 'ROW_TYPE' || ABOUT_NAMES.includes(code) ? message : ''}`;
}

/** A fault that shows in several statements is one problem. It is told of the one with the fewest conditions. */
export function distinctProblems(problems: readonly Problem[]): Problem[] {
  const byPlace = new Map<string, Problem>();
  for (const problem of problems) {
    const { spot, when } = problem;
    const key = keyOfProblem(spot, problem);
    if (when.length < (byPlace.get(key)?.when.length ?? Infinity)) byPlace.set(key, problem);
  }
  return [...byPlace.values()];
}
