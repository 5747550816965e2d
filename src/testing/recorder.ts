import type { CompiledQuery } from '../core/index.js';
import { excerpt, kindOf, refusal, splitStatements, tagOf } from '../core/internal.js';
import { readQuery } from './query.js';
import type { QueryLike } from './query.js';

/** A stand-in for a `pg` client. */
export interface Recorder {
  /** What it was sent, in order. */
  readonly queries: CompiledQuery[];
  query<Row = Record<string, unknown>>(
    query: string | QueryLike | (QueryLike & Record<string, unknown>),
    values?: readonly unknown[],
  ): Promise<RecordedResult<Row>>;
}

/** Has the shape of `pg`'s result. */
type RecordedResult<Row> = {
  rows: Row[];
  rowCount: number;
  command: string;
  oid: number;
  fields: never[];
};

/**
 * A client that answers each query with the next of `results`: an array of rows, or an error to reject with. With no
 * results at all, it answers every query with no rows. `recorder<pg.Pool>(…)` is accepted wherever that type is.
 *
 * @throws `UNEXPECTED_QUERY`, from `query`, once the results are used up.
 */
export function recorder<StandsFor = unknown>(
  ...results: readonly (readonly unknown[] | Error)[]
): Recorder & StandsFor;
export function recorder(...results: readonly (readonly unknown[] | Error)[]): Recorder {
  results.forEach((result, index) => {
    if (Array.isArray(result) || tagOf(result) === 'Error') return;
    throw refusal(
      'INVALID_VALUE',
      `Result ${index + 1} of recorder()`,
      `got ${kindOf(result)}. Pass an array of rows, or an error.`,
    );
  });
  const queries: CompiledQuery[] = [];
  let answered = 0;
  return {
    queries,
    async query<Row>(given: string | QueryLike, values?: readonly unknown[]): Promise<RecordedResult<Row>> {
      const place = 'recorder().query()';
      const read = readQuery(typeof given === 'string' ? { text: given } : given, place);
      const query = values === undefined ? read : readQuery({ text: read.text, values }, place);
      queries.push(query);
      const result = results.length === 0 ? [] : results[answered++];
      if (result === undefined) {
        throw refusal(
          'UNEXPECTED_QUERY',
          `Query ${answered}, ${excerpt(query.text)}`,
          'recorder() has no result left. Pass one for each query.',
        );
      }
      if (!Array.isArray(result)) throw result as Error;
      const command = splitStatements(query.text)[0]?.head.split(' ')[0]?.toUpperCase() ?? '';
      return { rows: [...(result as Row[])], rowCount: result.length, command, oid: 0, fields: [] };
    },
  };
}
