import * as functions from 'sqlweave/fn';
import { gives, refuses, type Cases } from '../case.js';
import { longName, nest } from '../inputs.js';
import { notes } from '../tables.js';

export const fn: Cases = {
  'a call with 100,000 arguments': refuses(
    'TOO_MANY_PARAMETERS',
    '65,535',
    () => functions.call('f', Array(100_000).fill(0)).text,
  ),
  'a sum doubled 40 times': refuses(
    'QUERY_TOO_LARGE',
    '64 MiB',
    () => nest<any>(40, notes.id, (inner) => functions.add(inner, inner)).text,
  ),
  'a function name of 20 MiB': refuses('INVALID_IDENTIFIER', '63 bytes', () => functions.call(longName(), [])),
  'nesting has no limit': gives(
    [7],
    () => nest<any>(30_000, functions.value(7), (inner) => functions.abs(inner)).values,
  ),
};
