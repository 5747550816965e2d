import { eq, optional, sql } from 'sqlweave';
import { defineSearch, field } from 'sqlweave/search';
import { expect, test } from 'vitest';
import { codeOf, refusalOf, untyped } from '../core/support.js';

const id = field.integer('id');
const define = (changes: object) =>
  defineSearch({ select: sql`id`, from: sql`t`, fields: { id }, key: ['id'], ...changes });
const WORDS = 'sort limit page offset after before fields count facets and or not include filter tz'.split(' ');

test.each<[changes: object, named: string]>([
  ...[...WORDS, 'a.b', 'a[b]', 'a,b', '-a', '0'].map((name): [object, string] => [
    { fields: { id, [name]: id } },
    name,
  ]),
  [{ fields: { id, name: sql`name` } }, 'name'],
  [{ key: [] }, 'key'],
  [{ key: ['di'] }, 'di'],
  [{ fields: { q: field.fullText('doc') }, key: ['q'] }, 'q'],
  [{ defaultSort: ['-di'] }, 'di'],
  [{ select: {} }, 'select'],
  [{ from: 't' }, 'from'],
  [{ limit: { default: 50, max: 10 } }, 'max'],
  [{ limits: { depth: 0 } }, 'depth'],
  [{ timeZone: '+02:00' }, 'timeZone'],
  [{ parameters: { limit: 'page' } }, 'parameters'],
  [{ parameters: { limit: 'id' } }, 'id'],
  [{ scopes: sql`true` }, 'scopes'],
])('faulty definition %# is refused by name', (changes, named) => {
  expect(refusalOf(() => define(changes))).toMatchObject({
    code: 'INVALID_DEFINITION',
    message: expect.stringContaining(named),
  });
});

test.each<[string, () => unknown]>([
  ['an unknown option', () => field.text('c', untyped({ sortable: true }))],
  ['an operator of another kind', () => field.integer('c', { operators: [untyped('contains')] })],
  ['an unknown place for NULLs', () => field.text('c', { nulls: untyped('middle') })],
  ['a join that is a string', () => field.text('c', { join: untyped('left join b on true') })],
  ['no labels', () => field.enum('c', [])],
  ['an unknown kind', () => field.json('c', { a: untyped('string') })],
  ['no function', () => field.custom('text', untyped(sql`true`))],
  ['no link to its related rows', () => field.many(untyped({ from: sql`o`, fields: { id } }))],
  ['no type', () => field.of(sql`c`)],
])('a field with %s is refused', (_name, make) => {
  expect(codeOf(make)).toBe('INVALID_DEFINITION');
});

test('renaming a control word frees it for a field', () => {
  const search = define({ fields: { id, count: field.integer('n') }, parameters: { count: 'total' } });
  expect(search.parse('count=3&total=true')).toMatchObject({ filters: [{ field: 'count' }], count: true });
});

test.each<[string, unknown, unknown]>([
  ['is undefined', undefined, {}],
  ['is absent', eq('tenant', optional(undefined)), {}],
  ['comes out absent', ({ tenant }: { tenant?: number }) => eq('tenant', optional(tenant)), {}],
  ['gets no context', (tenant: number) => eq('tenant', tenant), undefined],
])('a scope that %s opens no rows', (_name, scope, context) => {
  const build = () => define({ scope }).query(define({}).parse(''), { context });
  expect(codeOf(build)).toBe('MISSING_CONDITION');
});
