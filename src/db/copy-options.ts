import { sql } from '../core/index.js';
import { refusal } from '../core/internal.js';
import type { CopyOptions } from './types.js';

/** The `WITH (…)` of a `COPY`. */
export function formatClause(
  { format = 'csv', header, delimiter, null: nullText, encoding }: CopyOptions,
  place: string,
  more: readonly string[] = [],
): string {
  const given = Object.entries({ DELIMITER: delimiter, NULL: nullText, ENCODING: encoding }).flatMap(([name, value]) =>
    value === undefined ? [] : `${name} ${sql.literal(value).text}`,
  );
  if (format === 'binary' && (header || given.length > 0))
    throw refusal(
      'INVALID_VALUE',
      place,
      "the format 'binary' has no header, delimiter, null or encoding. Leave those out.",
    );
  return `WITH (${[`FORMAT ${format}`, ...(header ? ['HEADER'] : []), ...given, ...more].join(', ')})`;
}
