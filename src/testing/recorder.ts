import type { CompiledQuery } from '../core/index.js';
import {
  controlOf,
  excerpt,
  isRecord,
  kindOf,
  readOptions,
  refusal,
  splitStatements,
  tagOf,
  wholeNumber,
} from '../core/internal.js';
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

type Answer =
  | readonly unknown[]
  | { readonly rows?: readonly unknown[] | undefined; readonly rowCount?: number | undefined }
  | Error;

const ANSWER = { rows: { expected: 'an array', accepts: Array.isArray }, rowCount: wholeNumber(0) };

/** How `sqlweave/db` applies a transaction's `settings`, and reads those that a savepoint must put back. */
const SETTINGS = /^SELECT (?:pg_catalog\.set_config\(\$1, \$2, true\)|name, pg_catalog\.current_setting\()/;

/**
 * A client that answers each query with the next of `results`: an array of rows, `{ rows, rowCount }`, or an error to
 * reject with. With no results at all, it answers every query with no rows. `recorder<pg.Pool>(…)` is accepted wherever
 * that type is.
 *
 * @throws `UNEXPECTED_QUERY`, from `query`, once the results are used up.
 */
export function recorder<StandsFor = unknown>(...results: readonly Answer[]): Recorder & StandsFor {
  return recording(results, () => false) as Recorder & StandsFor;
}

/** As `recorder`, but `BEGIN`, `COMMIT`, `ROLLBACK` and savepoints take none of the results. */
recorder.skipTransactions = <StandsFor = unknown>(...results: readonly Answer[]): Recorder & StandsFor =>
  recording(results, (text) => SETTINGS.test(text) || splitStatements(text).every(controlOf)) as Recorder & StandsFor;

function readAnswer(given: Answer, index: number): Error | { rows: readonly unknown[]; rowCount: number } {
  const place = `Result ${index + 1} of recorder()`;
  if (tagOf(given) === 'Error') return given as Error;
  if (Array.isArray(given)) return { rows: given, rowCount: given.length };
  if (!isRecord(given) || !('rows' in given || 'rowCount' in given))
    throw refusal(
      'INVALID_VALUE',
      place,
      `got ${kindOf(given)}. Pass an array of rows, { rows, rowCount }, or an error.`,
    );
  const { rows = [], rowCount = rows.length } = readOptions(
    given as Exclude<Answer, Error | readonly unknown[]>,
    ANSWER,
    place,
  );
  return { rows, rowCount };
}

function recording(given: readonly Answer[], isSkipped: (text: string) => boolean): Recorder {
  const results = given.map(readAnswer);
  const queries: CompiledQuery[] = [];
  let answered = 0;
  return {
    queries,
    async query<Row>(given: string | QueryLike, values?: readonly unknown[]): Promise<RecordedResult<Row>> {
      const place = 'recorder().query()';
      const read = readQuery(typeof given === 'string' ? { text: given } : given, place);
      const query = values === undefined ? read : readQuery({ text: read.text, values }, place);
      queries.push(query);
      const result = results.length === 0 || isSkipped(query.text) ? { rows: [], rowCount: 0 } : results[answered++];
      if (result === undefined) {
        throw refusal(
          'UNEXPECTED_QUERY',
          `Query ${queries.length}, ${excerpt(query.text)}`,
          'recorder() has no result left. Pass one for each query.',
        );
      }
      if (tagOf(result) === 'Error') throw result;
      const { rows, rowCount } = result as Exclude<typeof result, Error>;
      const command = splitStatements(query.text)[0]?.head.split(' ')[0]?.toUpperCase() ?? '';
      return { rows: [...(rows as Row[])], rowCount, command, oid: 0, fields: [] };
    },
  };
}
