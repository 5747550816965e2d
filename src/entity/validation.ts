import { SqlweaveError, isFragment } from '../core/index.js';
import { keyOf } from '../running/internal.js';
import type { Schema } from '../running/internal.js';
import type { Row } from './model.js';
import type { Scope } from './scope.js';

/** Checks what is about to be written. It changes nothing, and is done at once unless its schema is asynchronous. */
export type Validate = (row: unknown, extent: 'whole' | 'changes', place: () => string) => void | Promise<void>;

type Issues = NonNullable<Awaited<ReturnType<Schema['~standard']['validate']>>['issues']>;

export function validatorOf(schema: Schema | undefined, scope: Scope): Validate {
  if (schema === undefined) return () => {};
  const issuesOf = (row: Row, extent: 'whole' | 'changes'): Issues | Promise<Issues> =>
    then(schema['~standard'].validate(row), ({ issues = [] }) =>
      issues.filter((issue) => {
        const key = keyOf(issue);
        // What the schema says of a whole row, or of a column that is not there, can't be judged from changes.
        return key === undefined || row[key] === undefined ? extent === 'whole' : !isFragment(row[key]);
      }),
    );

  return (given, extent, place) => {
    const row = given as Row;
    const isFilled = extent === 'whole' && scope.conditions.length > 0;
    return then(issuesOf(isFilled ? { ...row, ...scope.values } : row, extent), (issues) => {
      if (issues.length === 0) return;
      if (!isFilled) throw invalidRow(issues, place());
      // The schema may describe a row without the scope's columns, and refuse them as unknown. So it is tried without.
      return then(issuesOf(row, extent), ({ length }) => {
        if (length > 0) throw invalidRow(issues, place());
      });
    });
  };
}

/** As a promise's `then`, but it calls `next` at once for what is no promise, which saves a tick for each row. */
function then<Value, Result>(
  value: Value | Promise<Value>,
  next: (value: Value) => Result | Promise<Result>,
): Result | Promise<Result> {
  return typeof (value as Partial<Promise<Value>>).then === 'function'
    ? (value as Promise<Value>).then(next)
    : next(value as Value);
}

function invalidRow(issues: Issues, place: string): SqlweaveError {
  const keys = [...new Set(issues.flatMap((issue) => keyOf(issue) ?? []))].join(', ');
  const message = `${place}: the row fails its schema${keys && ` at ${keys}`}, and nothing was written. Mend it; the error's cause lists the issues.`;
  return new SqlweaveError('INVALID_ROW', message, { cause: issues });
}
