import { BIGINT, DATE, INTEGER, NUMERIC, TEXT, TIMESTAMP, TIMESTAMPTZ, castName, familyOf } from '../typed/internal.js';
import type { SqlType } from '../typed/internal.js';
import { typeOfArgument } from './common-type.js';
import type { Typing } from './parameters.js';

/** The type of a range's bounds. */
export function elementOf(range: SqlType | undefined): SqlType | undefined {
  const elements: Record<string, SqlType> = {
    int4: INTEGER,
    int8: BIGINT,
    num: NUMERIC,
    date: DATE,
    ts: TIMESTAMP,
    tstz: TIMESTAMPTZ,
  };
  return range && familyOf(range) === 'range' ? elements[castName(range).replace(/(?:multi)?range$/, '')] : undefined;
}

/** A bound is read as text, since TypeScript can't tell one kind of range from another. */
export const BOUND: Typing = ([range]) => ({ ...TEXT, sqlType: elementOf(typeOfArgument(range))?.sqlType ?? 'text' });
