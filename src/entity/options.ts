import { isFragment } from '../core/index.js';
import { CHECKED_ON_USE, isRecord } from '../core/internal.js';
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
