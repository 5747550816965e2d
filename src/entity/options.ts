import { isFragment } from '../core/index.js';
import { CALLBACK, CHECKED_ON_USE, FLAG, isRecord, oneOf, readOptions, refuseExtra } from '../core/internal.js';
import type { Rule } from '../core/internal.js';

/** Which rows a repository's `findMany` or a loader reads. The builder of the select checks each value. */
export const FILTER_OPTIONS = { where: CHECKED_ON_USE, orderBy: CHECKED_ON_USE, limit: CHECKED_ON_USE };

export const COLUMNS: Rule = {
  expected: 'a column, or an array of columns',
  accepts: (value) => [value].flat().every(isFragment),
};

export const CHANGES: Rule = {
  expected: 'an object of changes, or a function that gives one',
  accepts: (value) => typeof value === 'function' || isRecord(value),
};

const BULK_OPTIONS = { returning: FLAG, onProgress: CALLBACK };

/** A repository's methods that have options of their own, as their last argument. */
export const METHOD_OPTIONS = {
  find: { include: CHECKED_ON_USE },
  findOne: { include: CHECKED_ON_USE },
  findMany: { ...FILTER_OPTIONS, offset: CHECKED_ON_USE, include: CHECKED_ON_USE },
  upsert: { on: COLUMNS, set: CHANGES },
  findOrInsert: { on: COLUMNS },
  insertMany: { ...BULK_OPTIONS, onConflict: oneOf('ignore') },
  upsertMany: { ...BULK_OPTIONS, on: COLUMNS, set: CHANGES },
  updateMany: { ...BULK_OPTIONS, on: COLUMNS },
};

export const TOO_MANY = 'Combine conditions with and(); there are no more options.';

/** The options of `find` and `findOne`, in whose place a second condition is refused. */
export function includingOptions(last: unknown, place: string): { readonly include?: unknown } {
  if (isFragment(last)) refuseExtra([last], place, TOO_MANY);
  return readOptions(last as object | undefined, METHOD_OPTIONS.find, place);
}
