import { sql } from 'sqlweave';
import { field } from 'sqlweave/search';
import { describe } from 'vitest';
import { testRefusals, untyped } from '../../core/support.js';
import { id, many } from '../outcomes.js';

describe('any field', () => {
  const DATE_OPERATORS = 'eq, ne, lt, lte, gt, gte, in, notIn, null';

  testRefusals('INVALID_DEFINITION', [
    [
      'an unknown option',
      () => field.text('c', untyped({ sortable: true })),
      'field.text()',
      '`sortable`',
      'operators, join, sort, facet, notNull, nulls',
    ],
    ['a number as the column', () => field.integer(untyped(7)), 'field.integer()', 'a number', 'fragment'],
    [
      'an operator of another kind',
      () => field.date('c', { operators: ['eq', untyped('contains')] }),
      'field.date()',
      'operators',
      DATE_OPERATORS,
    ],
    [
      'one operator in place of a list',
      () => field.date('c', { operators: untyped('eq') }),
      'field.date()',
      'operators',
    ],
    [
      'an unknown place for NULLs',
      () => field.uuid('c', { nulls: untyped('middle') }),
      'field.uuid()',
      'nulls',
      "'first'",
      "'last'",
    ],
    [
      'a string as the join',
      () => field.decimal('c', { join: untyped('left join b on true') }),
      'field.decimal()',
      'join',
      'fragment',
    ],
  ]);
});

describe('field.enum()', () => {
  testRefusals('INVALID_DEFINITION', [
    ['no labels', () => field.enum('c', [])],
    ['a number among the labels', () => field.enum('c', ['a', untyped(1)]), 'field.enum()', 'labels'],
    ['a kind in place of the labels', () => field.enum('c', untyped('text')), 'field.enum()', 'labels'],
    ['a number as the column', () => field.enum(untyped(7), ['a']), 'field.enum()', 'a number'],
  ]);
});

describe('field.array()', () => {
  testRefusals('INVALID_DEFINITION', [
    [
      'timestamps as elements',
      () => field.array('c', untyped('timestamp')),
      'field.array()',
      'text, integer, decimal, boolean, uuid, date',
      'labels',
    ],
    [
      'a sort',
      () => field.array('c', 'text', untyped({ sort: true })),
      'field.array()',
      '`sort`',
      'operators, join, facet',
    ],
  ]);
});

describe('field.json()', () => {
  testRefusals('INVALID_DEFINITION', [
    ['a number as the column', () => field.json(untyped(7), {}), 'field.json()', 'a number'],
    ['an array of keys', () => field.json('c', untyped(['a'])), 'field.json()', /array/i, 'object'],
    [
      'a kind that JSON lacks, by its key',
      () => field.json('c', { a: untyped('date') }),
      'field.json()',
      '`a`',
      'text, integer, decimal, boolean',
      'labels',
    ],
    ['an unknown kind', () => field.json('c', { a: untyped('string') })],
    [
      'a key that a request could not spell',
      () => field.json('c', { 'a.b': 'text' }),
      'field.json()',
      '`a.b`',
      'spell',
    ],
  ]);
});

describe('field.fullText()', () => {
  testRefusals('INVALID_DEFINITION', [
    [
      'a facet',
      () => field.fullText('c', untyped({ facet: true })),
      'field.fullText()',
      '`facet`',
      'operators, join, config, sort',
    ],
  ]);
});

describe('field.many()', () => {
  testRefusals('INVALID_DEFINITION', [
    ['no options', () => field.many(untyped(undefined)), 'field.many()', 'object'],
    ['a string as `from`', () => many({ from: 'o' }), 'field.many()', '`from`', 'fragment'],
    ['no link to its related rows', () => field.many(untyped({ from: sql`o`, fields: { id } }))],
    ['an absent link to its related rows', () => many({ on: sql.empty }), 'field.many()', '`on`', 'absent'],
    ['a sort', () => many({ sort: true }), 'field.many()', '`sort`', 'from, on, fields, join'],
  ]);
});

describe('field.custom()', () => {
  testRefusals('INVALID_DEFINITION', [
    [
      'a number in place of the function',
      () => field.custom('text', untyped(7)),
      'field.custom()',
      'a number',
      'function',
    ],
    ['a fragment in place of the function', () => field.custom('text', untyped(sql`true`))],
    [
      'a facet',
      () => field.custom('text', () => false, untyped({ facet: true })),
      'field.custom()',
      '`facet`',
      'operators, join, sort, notNull, nulls',
    ],
    [
      'true in place of what to sort by',
      () => field.custom('text', () => false, { sort: untyped(true) }),
      'field.custom()',
      'sort',
      'fragment',
    ],
  ]);
});
