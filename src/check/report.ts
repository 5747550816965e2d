/** Paths are relative to the working folder, and lines and columns count from 1. */
export interface CheckReport {
  statements: CheckedStatement[];
  problems: CheckProblem[];
  unchecked: { file: string; line: number; reason: string }[];
}

export type CheckedStatement = {
  file: string;
  line: number;
  /** How many different texts it was seen to have. */
  variants: number;
  /** Those of all its variants. `nullable` is false only where a NULL is ruled out. */
  columns: { name: string; type: string; nullable: boolean }[];
  /** It has too many combinations to try all, so each choice and each pair of choices was tried. */
  sampled?: true;
};

export type CheckProblem = {
  /** The place of the offending token. */
  file: string;
  line: number;
  column: number;
  /** A SQLSTATE, one of the package's error codes, `ROW_TYPE`, `PARAMETER_TYPE` or `MISSING_COLUMN`. */
  code: string;
  message: string;
  /** The least that must hold of the input for it to show. Empty if it always does. */
  when: string[];
  /** Where the statement is run or returned. */
  statement: { file: string; line: number };
};
