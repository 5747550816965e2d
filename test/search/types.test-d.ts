import type { Pool } from 'pg';
import { eq, sql, type Fragment } from 'sqlweave';
import { defineSearch, field, type Search, type SearchError } from 'sqlweave/search';
import { t, table } from 'sqlweave/typed';
import { expectTypeOf, test } from 'vitest';

interface User {
  readonly id: number;
  readonly tenantId: number;
}
declare const pool: Pool;
declare const user: User;

const select = { id: sql<number>`id`, name: sql<string | null>`name` };
const from = sql`products`;
const fields = { id: field.integer('id'), status: field.enum('status', ['draft', 'live'], { facet: true }) };
const open = defineSearch({ select, from, fields, key: ['id'] });
const request = open.parse('');

test('the row comes from a select record', async () => {
  const { rows } = await open.run(pool, request);
  expectTypeOf(rows).items.toEqualTypeOf<{ id: number; name: string | null }>();
});

test('the row comes from one select fragment', async () => {
  const search = defineSearch({ select: sql<{ id: number }>`id`, from, fields, key: ['id'] });
  const { rows } = await search.run(pool, search.parse(''));
  expectTypeOf(rows).items.toEqualTypeOf<{ id: number }>();
});

test('a page has cursors, and may have a total and facets', async () => {
  const page = await open.run(pool, request);
  expectTypeOf(page.next).toEqualTypeOf<string | null>();
  expectTypeOf(page.previous).toEqualTypeOf<string | null>();
  expectTypeOf(page.total).toEqualTypeOf<number | undefined>();
  expectTypeOf(page.facets?.status?.[0]?.count).toEqualTypeOf<number | undefined>();
  // @ts-expect-error no such field
  void page.facets?.stauts;
});

test('key and defaultSort name fields', () => {
  defineSearch({ select, from, fields, key: ['id'], defaultSort: ['-id', 'status'] });
  // @ts-expect-error no such field
  defineSearch({ select, from, fields, key: ['di'] });
  // @ts-expect-error no such field
  defineSearch({ select, from, fields, key: ['id'], defaultSort: ['-di'] });
});

test('the context comes from the scope, and is then required', () => {
  const scoped = defineSearch({ select, from, fields, key: ['id'], scope: (u: User) => eq('tenant_id', u.tenantId) });
  const request = scoped.parse('');
  expectTypeOf(scoped.where(request, { context: user })).toExtend<Fragment>();
  // @ts-expect-error no context
  void scoped.run(pool, request);
  // @ts-expect-error no context
  scoped.query(request, { paginate: false });
  // @ts-expect-error not a user
  scoped.where(request, { context: { id: 1 } });
});

test('a fixed scope needs no context', () => {
  const scoped = defineSearch({ select, from, fields, key: ['id'], scope: eq('tenant_id', 1) });
  expectTypeOf(scoped.query(scoped.parse(''))).toExtend<Fragment>();
});

test('a custom field gets a value of its kind, and asks for its context', () => {
  const mine = field.custom('boolean', (yes, { id }: User) => {
    expectTypeOf(yes).toEqualTypeOf<boolean>();
    return eq(eq('owner_id', id), yes);
  });
  const search = defineSearch({ select, from, fields: { ...fields, mine }, key: ['id'] });
  search.query(search.parse(''), { context: user });
  // @ts-expect-error no context
  search.query(search.parse(''));
});

test('a field takes only its own options', () => {
  field.text('name', { operators: ['contains'], sort: true, nulls: 'last' });
  // @ts-expect-error no such operator
  field.text('name', { operators: ['like'] });
  // @ts-expect-error no such option
  field.text('name', { sortable: true });
  // @ts-expect-error no such kind
  field.array('tags', 'string');
});

test('raw input is not a request', () => {
  // @ts-expect-error not parsed
  void open.run(pool, 'id=1');
  // @ts-expect-error not parsed
  open.query({ id: 1 });
});

test('an issue has a path, a code and a message', () => {
  expectTypeOf<SearchError['issues'][number]>().toExtend<{ path: string; code: string; message: string }>();
  expectTypeOf<SearchError['getResponse']>().returns.toEqualTypeOf<Response>();
});

const items = table('items', { id: t.integer().primaryKey(), brandId: t.integer() });
const brands = table('brands', { id: t.integer().primaryKey(), name: t.text() });
const join = sql`left join ${brands} on ${brands.id} = ${items.brandId}`;
const branded = { select: { id: items.id, brand: brands.name, n: sql<number>`1` }, fields, key: ['id'] } as const;
declare function rowOf<Row>(search: Search<Row, string, never>): Row;

test("a typed column of the definition's join is nullable, and one of `from` is not", () => {
  type Row = { id: number; brand: string | null; n: number };
  expectTypeOf(rowOf(defineSearch({ ...branded, from: items, join }))).toEqualTypeOf<Row>();
  expectTypeOf(rowOf(defineSearch({ ...branded, from: items, join: [join] }))).toEqualTypeOf<Row>();
  expectTypeOf(rowOf(defineSearch({ ...branded, from: items, join: (_: User) => join }))).toEqualTypeOf<Row>();
  expectTypeOf(rowOf(defineSearch({ ...branded, from: items, join: [join, (_: User) => []] }))).toEqualTypeOf<Row>();
  expectTypeOf(rowOf(defineSearch({ ...branded, from: (_: User) => items, join }))).toEqualTypeOf<Row>();
  const select = (_: User) => branded.select;
  expectTypeOf(rowOf(defineSearch({ ...branded, select, from: items, join }))).toEqualTypeOf<Row>();
  const perKey = { ...branded.select, brand: (_: User) => brands.name };
  expectTypeOf(rowOf(defineSearch({ ...branded, select: perKey, from: items, join }))).toEqualTypeOf<Row>();
});

test('under a join, a template in `from` vouches for no typed column', () => {
  const row = rowOf(defineSearch({ ...branded, from, join }));
  expectTypeOf(row).toEqualTypeOf<{ id: number | null; brand: string | null; n: number }>();
});

test('with no join, a typed column keeps its type', () => {
  expectTypeOf(rowOf(defineSearch({ ...branded, from }))).toEqualTypeOf<{ id: number; brand: string; n: number }>();
});

test('each function of the context asks for it', () => {
  const base = { select, from, fields, key: ['id'] } as const;
  const mine = (u: User) => sql<boolean>`owner_id = ${u.id}`;
  type Given<Of extends { where: (...args: never[]) => unknown }> = Parameters<Of['where']>[1];
  const searches = {
    select: defineSearch({ ...base, select: (u: User) => ({ mine: mine(u) }) }),
    key: defineSearch({ ...base, select: { mine } }),
    from: defineSearch({ ...base, from: mine }),
    join: defineSearch({ ...base, join: mine }),
    joins: defineSearch({ ...base, join: [join, mine] }),
    column: defineSearch({ ...base, fields: { id: field.boolean(mine) } }),
    fieldJoin: defineSearch({ ...base, fields: { id: field.text('a', { join: mine }) } }),
    sort: defineSearch({ ...base, fields: { id: field.custom('text', () => undefined, { sort: mine }) } }),
    many: defineSearch({ ...base, fields: { ...fields, f: field.many({ from, on: mine, fields }) } }),
  };
  type Asks = {
    [Part in keyof typeof searches]: Given<(typeof searches)[Part]> extends { context: User } ? never : Part;
  };
  expectTypeOf<Asks[keyof Asks]>().toBeNever();
  // @ts-expect-error no context
  void searches.join.verify(pool);
  // @ts-expect-error no context
  searches.column.condition(request);
});

test('a function with no annotation gets the context that another names', () => {
  defineSearch({
    select,
    from: (u: User) => sql`products_of(${u.id})`,
    join: (u) => (expectTypeOf(u).toEqualTypeOf<User>(), join),
    scope: (u) => eq('tenant_id', u.tenantId),
    fields,
    key: ['id'],
  });
});

test('a facet inside many has a name', async () => {
  const search = defineSearch({
    select,
    from,
    fields: { ...fields, tags: field.many({ from, on: from, fields }) },
    key: ['id'],
  });
  const { facets } = await search.run(pool, search.parse(''));
  expectTypeOf(facets?.['tags.status']?.[0]?.count).toEqualTypeOf<number | undefined>();
});
