import { isFragment } from '../core/index.js';
import { ANY_STRING, CALLBACK, FLAG, TRUE_OR_FALSE, oneOf, recordOf, wholeNumber } from '../core/internal.js';
import type { Rule, Rules } from '../core/internal.js';
import { CANCEL_OPTIONS } from '../driver/internal.js';
import type { CancelOptions } from '../driver/internal.js';
import { SCHEMA } from '../running/internal.js';
import type { Schema } from '../running/internal.js';
import type {
  Binary,
  CallOptions,
  CopyOptions,
  DatabaseOptions,
  ExplainOptions,
  QueryOptions,
  StreamOptions,
  TransactionOptions,
} from './types.js';

/** An option of `transaction()` that only this package passes: a function that gives the limits of its start and its end. */
export const LIMITS_LEFT = Symbol.for('sqlweave.limitsLeft');

export function limitsLeft(options: TransactionOptions): CancelOptions {
  return (options as { [LIMITS_LEFT]?: () => CancelOptions })[LIMITS_LEFT]?.() ?? {};
}

/** The option of the methods that give rows. */
export type Validated = { readonly schema?: Schema | undefined };

const SETTING: Rule = {
  expected: 'a string, a number or a boolean',
  accepts: (value) => /^(?:string|number|bigint|boolean)$/.test(typeof value) && !Number.isNaN(value),
};

export const DATABASE_OPTIONS: Rules<DatabaseOptions> = {
  onQuery: CALLBACK,
  includeValues: FLAG,
  bigint: oneOf('bigint', 'number', 'string'),
  camelCase: FLAG,
  ambient: FLAG,
  timeout: CANCEL_OPTIONS.timeout,
};
const CALL_OPTIONS: Rules<CallOptions> = { ...CANCEL_OPTIONS, label: ANY_STRING };
export const RUN_OPTIONS: Rules<QueryOptions> = { ...CALL_OPTIONS, prepare: FLAG };
export const READ_OPTIONS: Rules<QueryOptions & Validated> = { ...RUN_OPTIONS, schema: SCHEMA };
export const ALL_OPTIONS: Rules<QueryOptions & Binary & Validated> = { ...READ_OPTIONS, binary: FLAG };
export const COPY_OPTIONS: Rules<CopyOptions> = {
  ...CALL_OPTIONS,
  format: oneOf('csv', 'text', 'binary'),
  header: FLAG,
  delimiter: {
    expected: 'one ASCII character',
    accepts: (value) => typeof value === 'string' && /^[^\0\r\n\x80-\uffff]$/.test(value),
  },
  null: ANY_STRING,
  encoding: ANY_STRING,
  columns: {
    expected: 'an array of names or columns, with at least one',
    accepts: (value) =>
      Array.isArray(value) && value.length > 0 && value.every((each) => typeof each === 'string' || isFragment(each)),
  },
  onProgress: CALLBACK,
};
export const EXPLAIN_OPTIONS: Rules<ExplainOptions> = { ...CALL_OPTIONS, analyze: FLAG };
export const STREAM_OPTIONS: Rules<StreamOptions & Validated> = {
  ...CALL_OPTIONS,
  batchSize: wholeNumber(1),
  binary: FLAG,
  schema: SCHEMA,
};
export const TRANSACTION_OPTIONS: Rules<TransactionOptions> = {
  label: ANY_STRING,
  isolation: oneOf('read committed', 'repeatable read', 'serializable'),
  retries: wholeNumber(0),
  readOnly: TRUE_OR_FALSE,
  settings: recordOf(SETTING, 'an object of strings, numbers and booleans, with none missing'),
};
