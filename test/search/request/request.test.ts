import { field } from 'sqlweave/search';
import { recorder } from 'sqlweave/testing';
import { expect, test } from 'vitest';
import { expectRefusal, untyped } from '../../core/support.js';
import { expectIssue, many, searchOf } from '../outcomes.js';

const search = searchOf({
  name: field.text('name', { operators: ['eq'] }),
  tags: field.array('tags', 'text'),
  attrs: field.json('attrs', { a: 'text' }),
  orders: many(),
});
const request = search.parse('');

const filter = (name: string, operator = 'eq') => ({
  filters: [{ kind: 'field', field: name, operator, values: ['1'] }],
});
const sort = (name: string) => ({ sort: [{ field: name, descending: false }] });

const some = (name: string) => ({ filters: [{ kind: 'some', field: name, filters: [] }] });
const misfit = { code: 'INVALID_VALUE', message: expect.stringContaining('parse()') };

test.each<[edit: string, changes: object]>([
  ['lack its facets', { facets: undefined }],
  ['filter by an unknown field', filter('secret')],
  ['filter by a whole JSON field', filter('attrs')],
  ['compare related rows with a value', filter('orders')],
  ['use an operator that the field lacks', filter('name', 'lt')],
  ['look for related rows in an unknown field', some('secret')],
  ['look for related rows in a plain field', some('name')],
  ['sort by an unknown field', sort('secret')],
  ['sort by an array', sort('tags')],
  ['sort by related rows', sort('orders')],
  ['count the values of an unknown field', { facets: ['secret'] }],
  ['count the values of a field that is no facet', { facets: ['name'] }],
  ['count the values of related rows', { facets: ['orders'] }],
])('a request that was edited to %s is refused', async (_edit, changes) => {
  await expect(search.run(recorder(), untyped({ ...request, ...changes }))).rejects.toMatchObject(misfit);
});

test('a missing request is refused', async () => {
  await expect(search.run(recorder(), untyped(undefined))).rejects.toMatchObject(misfit);
});

test('a query string in place of a request is refused', () => {
  expectRefusal(() => search.query(untyped('id=1')), 'INVALID_VALUE', 'request', 'parse()');
});

test('a request that was given a bad cursor is refused', () => {
  expectIssue(() => search.query({ ...request, before: 'x' }), 'INVALID_CURSOR', 'before', 'changed');
});
