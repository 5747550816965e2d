import { diff } from 'sqlweave/diff';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { apply, hasJudge, hazardsOf, openSide, side, type Side } from './sides.js';

describe.skipIf(!hasJudge)("a change of a column's type", () => {
  let live: Side, wanted: Side;
  beforeAll(async () => void ([live, wanted] = await Promise.all([openSide(), openSide()])));
  afterAll(() => Promise.all([live.close(), wanted.close()]));

  async function retype(from: string, to: string, value: string) {
    const types = `create domain short as varchar(3); create type a as (x numeric, y text); create type b as (y text, x numeric(3,1));
      create type e as enum ('a', 'b'); create type f as enum ('a');
      create type g as (j jsonb, s text); create type h as (s text[], j jsonb);`;
    for (const [{ client }, type] of [
      [live, from],
      [wanted, to],
    ] as const)
      await client.query(
        `drop schema public cascade; create schema public; ${types} set timezone = 'Europe/Berlin'; create table t (c ${type})`,
      );
    await live.client.query('insert into t values ($1), (null)', [value]);
    const [before] = await live.values('select c::text from t');
    const { steps } = await diff(live.client, wanted.client);
    const isRefused = await apply(live, steps).then(
      () => false,
      (error) => /^2[23]/.test(error.code) || Promise.reject(error),
    );
    const [after, empty] = await live.values('select c::text from t order by 1');
    expect(empty).toBeNull();
    return { hazards: hazardsOf(steps), isRefused, before, after };
  }

  test.each([
    ['varchar(10)', 'varchar(5)', 'abcdefghij', 'abc', 'abc'],
    ['text', 'varchar(3)', 'ab   ', 'ab ', 'ab '],
    ['text', 'char(3)', 'a ', 'a', 'a'],
    ['text', 'short', 'abcd', 'abc', 'abc'],
    ['text[]', 'varchar(2)[]', '{"a  "}', '{ab}', '{ab}'],
    ['text', 'name', 'x'.repeat(64), 'x', 'x'],
    ['integer', 'varchar(2)', '100', '10', '10'],
    ['numeric(6,3)', 'numeric(6,1)', '1.25', '1.2', '1.2'],
    ['numeric', 'integer', '1.5', '2.0', '2'],
    ['numeric[]', 'integer[]', '{1.5}', '{2}', '{2}'],
    ['bigint', 'integer', '3000000000', '3', '3'],
    ['bigint', 'double precision', '9007199254740993', '9', '9'],
    ['double precision', 'real', '1.0000000001', '0.1', '0.1'],
    ['real', 'numeric(9,0)', '0.5', '1234567', '1234567'],
    ['text', 'numeric(4,1)', '1.25', '01.50', '1.5'],
    ['jsonb', 'integer', '1.5', '1', '1'],
    ['integer', 'boolean', '2', '1', 'true'],
    ['timestamp', 'date', '2024-01-02 03:00', '2024-01-02', '2024-01-02'],
    ['text', 'date', '2024-01-02 03:00', '2024-1-2', '2024-01-02'],
    ['timestamptz', 'timestamptz(0)', '2024-01-02 03:00:00.5Z', '2024-01-02 03:00Z', '2024-01-02 04:00:00+01'],
    ['interval', 'interval day', '1 day 1 hour', '1 day', '1 day'],
    ['text', 'timestamp', '2024-01-02 03:00+05', '2024-01-02 03:00', '2024-01-02 03:00:00'],
    ['text', 'interval', 'soon', '1 day', '1 day'],
    ['varbit', 'bit(2)', '101', '10', '10'],
    ['e', 'f', 'b', 'a', 'a'],
    ['a', 'b', '(1.25,z)', '(1.5,z)', '(z,1.5)'],
  ])('%s to %s is a loss, and stops at %j', async (from, to, tooMuch, fitting, becomes) => {
    const refused = await retype(from, to, tooMuch);
    expect(refused).toMatchObject({
      isRefused: true,
      after: refused.before,
      hazards: expect.arrayContaining(['data-loss', 'may-fail']),
    });
    expect(await retype(from, to, fitting)).toMatchObject({ isRefused: false, after: becomes });
  });

  test.each([
    ['varchar(5)', 'varchar(10)', 'abcde', 'abcde', []],
    ['varchar(5)', 'text', 'abcde', 'abcde', []],
    ['numeric(4,2)', 'numeric(8,2)', '1.25', '1.25', []],
    ['timestamp(0)', 'timestamp', '2024-01-02 03:00:00', '2024-01-02 03:00:00', []],
    ['integer', 'bigint', '7', '7', ['rewrite']],
    ['integer', 'text', '7', '7', ['rewrite']],
    ['real', 'numeric', '1234567', '1234567', ['rewrite']],
    ['boolean', 'smallint', 'true', '1', ['rewrite']],
    ['bit(4)', 'varbit(4)', '1010', '1010', ['rewrite']],
    ['text', 'text[]', 'a,b', '{"a,b"}', ['rewrite']],
    ['g', 'h', '(null,{})', '("{""{}""}",null)', ['rewrite']],
    ['f', 'e', 'a', 'a', ['rewrite']],
  ])('%s to %s loses nothing', async (from, to, value, after, hazards) => {
    expect(await retype(from, to, value)).toMatchObject({ isRefused: false, after, hazards });
  });

  test('stops at a time that the zone skips', async () => {
    expect(await retype('timestamp', 'timestamptz', '2024-03-31 02:30')).toMatchObject({ isRefused: true });
    expect(await retype('timestamp', 'timestamptz', '2024-03-31 04:30')).toMatchObject({
      after: '2024-03-31 04:30:00+02',
    });
  });
});

describe.skipIf(!hasJudge)('what was computed or counted', () => {
  async function migrated(from: string, rows: string, to: string) {
    const [live, wanted] = await Promise.all([side(from + rows), side(to)]);
    const { steps } = await diff(live.client, wanted.client);
    await apply(live, steps);
    return { ...live, steps };
  }

  test.each([
    ['id serial', 'id int generated always as identity'],
    ['id int generated always as identity', 'id serial'],
  ])('a counter goes on when %s becomes %s, past its rows and those that were deleted', async (from, to) => {
    const TWO = 'insert into t values (default), (default);';
    for (const [rows, next] of [
      ['', 1],
      [`${TWO} delete from t`, 3],
      [`${TWO} insert into t overriding system value values (7)`, 8],
    ] as const) {
      const live = await migrated(`create table t (${from});`, rows, `create table t (${to})`);
      expect(await live.values('insert into t values (default) returning id::int')).toEqual([next]);
    }
  });

  test.each([
    ['', 'create table t (id bigint generated by default as identity (sequence name other))', 3],
    ['(increment -1)', `create sequence s increment -1; create table t (id int not null default nextval('s'))`, -3],
  ])('an identity %s goes on after %s', async (options, to, next) => {
    const live = await migrated(
      `create table t (id int generated always as identity ${options});`,
      'insert into t values (default), (default); delete from t',
      to,
    );
    expect(await live.values('insert into t values (default) returning id::int')).toEqual([next]);
  });

  test('a counter goes on in a new sequence that no column owns', async () => {
    const live = await migrated(
      'create table t (id serial); create table u (id serial);',
      'insert into t values (default), (default); insert into u values (default); delete from t',
      `create sequence s; create table t (id int default nextval('s')); create table u (id int default nextval('s'))`,
    );
    expect(await live.values('insert into u values (default) returning id')).toEqual([3]);
  });

  test('an heir keeps a column that its ancestor gives up, and loses one that both do', async () => {
    const live = await migrated(
      'create table a (kept int, gone int); create table t (gone int) inherits (a);',
      'insert into t values (1, 2)',
      'create table a (); create table t (kept int) inherits (a)',
    );
    expect(await live.values('select to_json(t) from t')).toEqual([{ kept: 1 }]);
  });

  test('an index and a stored column follow the new body of a function that theirs calls', async () => {
    const schema = (
      factor: number,
    ) => `create function times(int) returns int immutable language sql return $1 * ${factor};
      create function f(int) returns int immutable language sql return times($1);
      create table t (n int, g int generated always as (f(n)) stored); create index on t (f(n)); set enable_seqscan = off;`;
    const live = await migrated(schema(2), 'insert into t values (1)', schema(3));
    expect(await live.values('select g from t where f(n) = 3')).toEqual([3]);
    expect(hazardsOf(live.steps)).toEqual(['rewrite', 'scan']);
  });

  test('a materialized view is filled again', async () => {
    const schema = (type: string) => `create table t (n ${type}); create materialized view m as select n from t;`;
    const live = await migrated(
      schema('int'),
      'insert into t values (1)',
      `${schema('bigint')} refresh materialized view m with no data`,
    );
    expect(await live.values('select n::int from m')).toEqual([1]);
  });

  test.each([true, false])(
    'one that was empty when the plan was made is filled if it is by now: %s',
    async (isFilled) => {
      const schema = (type: string) =>
        `create table t (n ${type}); create materialized view "m$$'" as table t with no data`;
      const [live, wanted] = await Promise.all([side(schema('int')), side(schema('bigint'))]);
      const { steps } = await diff(live.client, wanted.client);
      if (isFilled) await live.client.query(`refresh materialized view "m$$'"`);
      await apply(live, steps);
      expect(await live.values('select ispopulated from pg_matviews')).toEqual([isFilled]);
    },
  );

  test('a wider varchar keeps its index, and an index with a new name is not built again', async () => {
    const [live, wanted] = await Promise.all([
      side('create table t (s varchar(5) primary key, n int); create index a on t (n)'),
      side('create table t (s varchar(9) primary key, n int); create index b on t (n)'),
    ]);
    const files = () => live.values(`select relfilenode from pg_class where oid > 16383 order by 1`);
    const before = await files();
    await apply(live, (await diff(live.client, wanted.client)).steps);
    expect(await files()).toEqual(before);
  });

  test.each([
    ['create table t (); create table u ()', 'create table t ()', ['data-loss']],
    ['create table t (a int, b int)', 'create table t (a int)', ['data-loss']],
    [`create type e as enum ('a', 'b')`, `create type e as enum ('a')`, ['data-loss']],
    ['create sequence s', '', ['data-loss']],
    ['create table t (a serial)', 'create table t (a int not null)', []],
    ['create sequence s', 'create sequence s maxvalue 9', ['may-fail']],
    ['create type c as (a int, b int)', 'create type c as (a int)', ['data-loss']],
    ['create table t (a int)', 'create table t (a int) partition by list (a)', ['data-loss']],
    ['create table t (a int)', 'create table t (a int generated always as (1) stored)', ['data-loss', 'rewrite']],
    ['create table t ()', 'create table t (a int not null)', ['may-fail']],
    ['create table t ()', 'create table t (a uuid default gen_random_uuid())', ['rewrite']],
    ['create table t ()', 'create table t (a timestamptz not null default now())', []],
    ['create table t (a int)', 'create table t (a int not null)', ['may-fail', 'scan']],
    ['create table t (a int)', 'create table t (a int); create index on t (a)', ['scan']],
    ['', 'create table t (a int not null unique); create index on t (a)', []],
  ])('%s; to %s has the hazards %j', async (from, to, hazards) => {
    expect(hazardsOf((await migrated(from, '', to)).steps)).toEqual(hazards);
  });
});
