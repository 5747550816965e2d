import * as weave from 'sqlweave';
import { repository } from 'sqlweave/entity';
import * as fn from 'sqlweave/fn';
import { migrate } from 'sqlweave/migrate';
import { defineSearch, field } from 'sqlweave/search';
import { compile, database } from 'sqlweave/sqlite';
import { matchers } from 'sqlweave/testing';
import * as typed from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { bundleCopy } from '../support/bundle.js';
import { onEachDriver } from './support.js';

const { sql, where, eq, isIn, contains, orderBy, desc, limit, offset, optional, joinIfUsed } = weave;
const { t, table, from, createTable } = typed;

const users = table('users', {
  id: t.serial().primaryKey(),
  name: t.text(),
  tags: t.text().array(),
  price: t.numeric(),
});
const ids = from(users).select({ id: users.id });
const search = defineSearch({
  from: sql`users`,
  select: { id: sql`id` },
  fields: { name: field.text('name') },
  key: ['name'],
});
const refusal = (code: string, words: string) =>
  expect.objectContaining({ code, message: expect.stringContaining(words) });

test.each<[weave.Fragment, string, unknown[]]>([
  [sql.raw('select $2, $1, $2', ['a', 'b']), 'select ?, ?, ?', ['b', 'a', 'b']],
  [eq('u.a`b"c', true), '`u`.`a``b"c` = ?', [1n]],
  [
    sql`select "mine", [a?], \`b?\`, '?' /* ? */, ${sql.id('ours')} -- ?`,
    'select "mine", [a?], `b?`, \'?\' /* ? */, `ours` -- ?',
    [],
  ],
  [isIn('id', [1, 2n ** 60n, 'a']), '`id` IN (SELECT +value FROM json_each(?))', ['[1,1152921504606846976,"a"]']],
  [contains('s', '5%*[é', { ignoreCase: true }), '`s` GLOB ?', ['*5%[*][[][éÉ]*']],
  [
    orderBy('a', desc('b'), desc('c', { nulls: 'last' })),
    'ORDER BY `a` NULLS LAST, `b` DESC NULLS FIRST, `c` DESC NULLS LAST',
    [],
  ],
  [sql`${offset(1)}`, 'LIMIT -1 OFFSET ?', [1n]],
  [sql`limit 2 ${offset(1)}`, 'limit 2 OFFSET ?', [1n]],
  [sql`(${limit(2)}) ${offset(1)}`, '(LIMIT ?) LIMIT -1 OFFSET ?', [2n, 1n]],
  [sql`${1.5}, ${new Date(0)}, ${sql.json({ a: 1 })}`, '?, ?, ?', [1.5, '1970-01-01T00:00:00.000Z', '{"a":1}']],
  [sql`${sql.literal("a\\'")}, ${sql.literal(new Uint8Array([1]))}, ${sql.literal(-1)}`, "'a\\''', x'01', (-1)", []],
  [sql.raw('select "typo" from t where a = $1', [1]), 'select `typo` from t where a = ?', [1n]],
])('SQLite text %#', (fragment, text, values) => {
  const before = weave.compile(fragment);
  expect(compile(fragment)).toStrictEqual({ text, values });
  expect(weave.compile(fragment)).toEqual(before);
});

test("an optional join is written only if it is used, and the core's refusals hold", () => {
  const team = joinIfUsed(sql`left join teams t on ${weave.has('t.tags', 'a')}`);
  const query = (name?: string) => sql`select 1 from u ${team} ${where(eq(team.use('t.name'), optional(name)))}`;
  expect(compile(query()).text.trim()).toBe('select 1 from u');
  expect(() => compile(query('a'))).toThrow(refusal('UNSUPPORTED', '@>'));
  const plain = joinIfUsed(sql`join "t"`);
  expect(compile(sql`${plain} ${orderBy(plain.use('a'))}`).text).toBe('join "t" ORDER BY `a` NULLS LAST');
  expect(() => compile(sql`${orderBy(plain.use('a'))}`)).toThrow(refusal('MISSING_JOIN', ''));
  expect(() => compile(sql`delete from "t" ${where()}`)).toThrow(refusal('MISSING_CONDITION', ''));
  expect(() => compile(sql`select 1 ${orderBy(sql`${'a'}`)}`)).toThrow(refusal('MISPLACED_VALUE', ''));
});

test.each<[string, () => weave.Fragment]>([
  ['take ?', () => sql`select ?, ${1}`],
  ['take :name', () => sql`select :name, ${1}`],
  ['take @1', () => sql`select @1, ${1}`],
  ['take $name', () => sql`select $name, ${1}`],
  ['cast', () => sql`select ${1}::int`],
  ['subscript', () => sql`select tags[1] from t`],
  ['quoted name', () => sql`select [${1}] from t`],
  ['comment', () => sql`select 1 /* a /* b */ where false -- */`],
  ['comment', () => sql.raw('delete from t -- a\rwhere false')],
  ['&&', () => weave.hasAny('tags', ['a'])],
  ['array as a value', () => eq('tags', ['a'])],
  ['toPostgres', () => eq('a', { toPostgres: () => 1 })],
  ['64 bits', () => eq('a', 2n ** 63n)],
  ['9999', () => eq('a', new Date('+010000-01-01'))],
  ['backslash', () => weave.like('a', 'b\\')],
  ['JSON', () => eq('a', sql.json({}))],
  ['tableOf()', () => weave.tableOf([], { a: 'int' })],
  ["missing: 'default'", () => sql.values([{ a: 1 }, { b: 1 }], { missing: 'default' })],
  ['FOR UPDATE', () => ids.forUpdate()],
  ['DISTINCT ON', () => ids.distinctOn(users.id)],
  ['INTERSECT ALL', () => ids.intersectAll(ids)],
  ['LATERAL', () => from(from(typed.alias(users, 'u')).correlate(users).select({ id: users.id }).as('l')).select()],
  ['USING', () => typed.deleteFrom(users).using(typed.alias(users, 'u')).allRows()],
  ['ON CONSTRAINT', () => typed.insertInto(users).defaultValues().onConflictConstraint('c').doNothing()],
  ['inside a row', () => ids.asList()],
  ['source()', () => from(typed.source('s', sql`f()`, { a: t.text() })).select()],
  ['text[]', () => from(users).select({ tags: users.tags })],
  ['numeric', () => from(users).select({ price: users.price })],
  ['int4range', () => createTable(table('r', { a: t.int4range() }))],
  ['serial', () => createTable(table('r', { a: t.serial() }))],
  ['CREATE TYPE', () => typed.createEnum(t.enum('e', ['a']))],
  ['ALTER COLUMN', () => typed.alterColumn(users.name, { nullable: true })],
  ['dropTable()', () => typed.dropTable(users)],
  ['CASCADE', () => typed.dropColumn(users.name, { cascade: true })],
  ['double precision', () => fn.value(NaN, t.doublePrecision())],
  ['type date', () => fn.value('today', t.date())],
  ['fn.md5()', () => fn.md5(users.name)],
  ['database() registers', () => fn.lower(users.name)],
  ['database() registers', () => contains('a', sql.id('b'))],
  ['A search', () => search.query(search.parse('name=a'))],
  ['A search', () => search.where(search.parse('name=a'))],
  ['A search', () => search.condition(search.parse('name=a'))],
])('it refuses, and names: %s', (words, make) => {
  const fragment = make();
  expect(() => compile(fragment)).toThrow(refusal('UNSUPPORTED', words));
});

test('input past a limit is refused', () => {
  expect(compile(weave.join(Array(32_766).fill(1))).values).toHaveLength(32_766);
  expect(() => compile(weave.join(Array(32_767).fill(1)))).toThrow(refusal('TOO_MANY_PARAMETERS', '32,766'));
  const deep = Array.from({ length: 50_000 }).reduce<weave.Fragment>((inner) => sql`(${inner})`, sql`1`);
  expect(() => compile(deep)).toThrow(refusal('QUERY_TOO_LARGE', 'join()'));
  expect(() => compile(sql.raw('select $1'))).toThrow(refusal('PARAMETER_MISMATCH', ''));
});

describe('what was made for PostgreSQL elsewhere', () => {
  const matching = (copy: typeof weave) =>
    copy.sql`select 1 ${copy.where(copy.contains('a', 'b'))} ${copy.orderBy('a')}`;

  test('compiled text is refused', () => {
    const { text, values } = weave.compile(matching(weave));
    expect(() => compile({ text, values } as any)).toThrow(refusal('INVALID_QUERY', 'fragment itself'));
    for (const raw of [
      sql.raw(text, values),
      sql.raw(weave.debugText(matching(weave))),
      sql.raw(desc('a').text),
      sql.raw(fn.lower(users.name).text),
    ])
      expect(() => compile(sql`${raw}`)).toThrow(refusal('UNSUPPORTED', 'looks compiled'));
  });

  test('a fragment of another copy keeps its meaning, and one of another revision is refused', async () => {
    const copy = await import(bundleCopy('esm', []));
    expect(compile(matching(copy))).toEqual(compile(matching(weave)));
    const foreign: any = { [Symbol.for('sqlweave.fragment')]: 999, text: 'a like $1', values: ['b'] };
    expect(() => compile(where(foreign))).toThrow(refusal('UNSUPPORTED', 'a like'));
  });
});

describe('the matchers', () => {
  expect.extend(matchers);
  const query = sql`select id from ${sql.id('users')} ${where(eq('tenant', 7), eq('on', true), isIn('id', [1]), contains('name', 'a'))}`;

  test('take what compile() gives', () => {
    const check = (): any => expect(compile(query));
    check().toMatchSql(query);
    check().toMatchSql(
      'select id from users where tenant = ? and `on` = ? and id in (select +value from json_each(?)) and name glob ?',
      [7, true, '[1]', '*a*'],
    );
    check().toContainSql('tenant = ?', [7]);
    check().not.toContainSql('tenant = ?', [8]);
    check().toRequireCondition(contains('name', 'a'));
    check().not.toRequireCondition(contains('name', 'b'));
    check().toGuardTable('users', 'tenant', 7);
    check().not.toGuardTable('users', 'tenant', 8);
    (expect(compile(sql`select 1 from users where ${weave.or(eq('tenant', 7), eq('a', 1))}`)) as any).not.toGuardTable(
      'users',
      'tenant',
      7,
    );
  });

  onEachDriver((driver) => {
    test('toBeValidSql asks SQLite, and runs nothing', async () => {
      const db = database(driver.open());
      await db.run(sql`create table a (n int)`);
      await (expect(compile(sql`insert into a values (${1})`)) as any).toBeValidSql(db);
      await (expect(sql`select ${sql.id('typo')} from a`) as any).not.toBeValidSql(db);
      expect(await db.all(sql`select * from a`)).toEqual([]);
    });

    test('the layers that need PostgreSQL say so', async () => {
      const db: any = database(driver.open());
      expect(() => repository(db, users)).toThrow(refusal('UNSUPPORTED', 'repository()'));
      await expect(search.run(db, search.parse(''))).rejects.toEqual(refusal('UNSUPPORTED', 'PostgreSQL'));
      await expect(migrate(db, { migrations: [] } as any)).rejects.toEqual(refusal('UNSUPPORTED', 'Migrating'));
    });
  });
});
