import { SqlweaveError } from '../core/index.js';
import { excerpt } from '../core/internal.js';
import type { Rule } from '../core/internal.js';

/** A validator that follows Standard Schema, as those of Zod, Valibot and ArkType do. */
export interface Schema<Output = unknown> {
  readonly '~standard': {
    readonly version: 1;
    validate(value: unknown): Outcome<Output> | Promise<Outcome<Output>>;
    readonly types?: { readonly output: Output } | undefined;
  };
}

export const SCHEMA: Rule = { expected: 'a Standard Schema', accepts: (value) => '~standard' in Object(value) };

type Outcome<Output> = { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/**
 * Gives what the schema makes of each row. `skipped` rows came before these.
 *
 * @throws `INVALID_ROW`, with the schema's issues as its `cause`: their messages can show values.
 */
export async function validateRows(
  rows: readonly unknown[],
  schema: Schema,
  text: string,
  skipped = 0,
): Promise<unknown[]> {
  const valid: unknown[] = [];
  for (const row of rows) {
    const pending = schema['~standard'].validate(row);
    const outcome = 'then' in pending ? await pending : pending;
    if (outcome.issues) {
      const keys = outcome.issues.flatMap((issue) => keyOf(issue) ?? []);
      const at = keys.length > 0 ? ` at ${[...new Set(keys)].join(', ')}` : '';
      const message = `Row ${skipped + valid.length + 1} of ${excerpt(text)} fails the schema${at}. Mend the data or the schema; the error's cause lists the issues.`;
      throw new SqlweaveError('INVALID_ROW', message, { cause: outcome.issues });
    }
    valid.push(outcome.value);
  }
  return valid;
}

/** The column that an issue is about, if it is not about the whole row. */
export function keyOf({ path }: Issue): string | undefined {
  const first = path?.[0];
  return first === undefined ? undefined : String(typeof first === 'object' ? first.key : first);
}
