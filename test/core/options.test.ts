import { asc, contains, desc, sql } from 'sqlweave';
import { testRefusals, untyped } from './support.js';

testRefusals('INVALID_VALUE', [
  [
    'an unknown option of sql.values(), and lists the known',
    () => sql.values([{ a: 1 }], untyped({ all: true })),
    'sql.values()',
    '`all`',
    'only',
    'missing',
  ],
  ['a misspelt option', () => sql.values([{ c: 'z' }], untyped({ onyl: ['c'] })), 'onyl'],
  [
    'an unknown option of contains()',
    () => contains('a', 'b', untyped({ case: 1 })),
    'contains()',
    '`case`',
    'ignoreCase',
  ],
  ['an unknown option of desc()', () => desc('a', untyped({ null: 'last' })), 'desc()', '`null`', 'nulls'],
  ['a list in place of { only }', () => sql.set({ c: 'z', id: 9 }, untyped(['c'])), 'sql.set()', /array/i, 'only'],
  ['null in place of options', () => sql.set({ c: 'z' }, untyped(null))],
  ['true in place of { ignoreCase }', () => contains('c', 'A', untyped(true))],
  ['a word in place of { nulls }', () => desc('c', untyped('last'))],
  [
    'an unknown way to fill a missing key',
    () => sql.values([{ a: 1 }], { missing: untyped('null') }),
    'sql.values()',
    'missing',
    "'default'",
  ],
  [
    'one key in place of a list of them',
    () => sql.set({ a: 1 }, { only: untyped('a') }),
    'sql.set()',
    'only',
    /array/i,
  ],
  ['an unknown place for NULLs', () => asc('a', { nulls: untyped('middle') }), 'asc()', 'nulls', "'first'", "'last'"],
]);
