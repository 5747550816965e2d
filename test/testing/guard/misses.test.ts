import { matchers } from 'sqlweave/testing';
import { describe, expect, test } from 'vitest';

expect.extend(matchers);

/** `$1` is the wanted value, and `$3` a list of it. A `^` marks where the failure must point. */
const queryOf = (text: string) => ({ text: text.replace('^', ''), values: [7, 8, [7], [7, 8], '7'] });

function expectFailure(marked: string, reason: string): void {
  const { pass, message } = matchers.toGuardTable(queryOf(marked), 't', 'org', 7);
  expect(pass).toBe(false);
  const [words, line = '', caret = ''] = message().split('\n').slice(2);
  expect(words).toContain(reason);
  const rest = marked.slice(marked.indexOf('^') + 1);
  expect(line.slice(caret.indexOf('^'))).toBe(rest.slice(0, 60));
}

/** Each `«guarded¦open»` is a place where the two forms differ. */
const MISSES: Record<string, string[]> = {
  conditions: [
    'select * from ^t« where org = $1¦»',
    'select * from ^t where org = «$1¦$2»',
    'select * from ^t where org = «$1¦$5»',
    'select * from ^t where org = «$1¦$9»',
    'select * from ^t where «7¦8» = org',
    "select * from ^t where org = «'7'¦'77'»",
    'select * from ^t where org = 7«¦ + 1»',
    'select * from ^t where org «=¦>=» $1',
    'select * from ^t where «org¦id» = $1',
    'select * from ^t where «(org)¦f(org)» = $1',
    'select * from ^t where «¦-»org = $1',
    'select * from ^t where org = $1 «and¦or» a',
    'select * from ^t where «(a or b)¦a or b» and org = $1',
    'select * from ^t where org = $1 and «(a or b)¦a or b»',
    'select * from ^t where «not a and¦not» org = $1',
    'select * from ^t where «¦not »(a and (org = $1))',
    'select * from ^t where org = $1«¦ is not true»',
    'select * from ^t where (org = $1)«¦ = false»',
    'select * from ^t where a between b and «c and ¦»org = $1',
    'select * from ^t where case when a «then b end and org = $1¦and org = $1 and b then c end»',
    'select * from ^t where org = $1 and a is distinct from b«¦ or c»',
    "select * from ^t where org = $1 and collation for (a) = 'C'«¦ or c»",
    'select * from ^t where org «¦not »in ($1)',
    'select * from ^t where org in ($1, «7¦$2»)',
    'select * from ^t where org in («$1¦select $1 union select $2»)',
    'select * from ^t where org = any(«$3¦$4»)',
    'select * from ^t where org «= any¦<> all»($3::int[])',
    'select * from ^t where a «¦-- »and org = $1',
    'select count(*) «from t where org = $1¦filter (where org = $1) from ^t»',
    'select 1 from ^t «where¦group by a having» org = $1',
    'select * from ^t where «org = $1¦exists (select from o where org = $1)» for update of t',
    'select * from (select * from ^t« where org = $1) s¦ limit 1) s where org = $1»',
  ],
  casts: [
    'select * from ^t where org = $1::«bigint¦boolean»',
    'select * from ^t where org = $1::varchar«¦(1)»',
    'select * from ^t where org = $1::numeric«¦(1, -1)»',
    'select * from ^t where org = $1::«text¦"char"»',
    'select * from ^t where org = $1::int«¦::bit::int»',
    'select * from ^t where org = $1::text«¦ collate loose»',
    'select * from ^t where org = cast($1 as «integer¦real»)',
    'select * from ^t where org = cast($1«¦ + 1» as integer)',
    'select * from ^t where org = cast($1 as varchar«¦(1)»)',
    'select * from ^t where org = cast($1 as integer)«¦ + 1»',
    'select * from ^t where org = any(cast(«$3¦$4» as integer[]))',
    'select * from ^t where org = any($3::«int¦real»[])',
    'select * from ^t where org«¦::boolean::int» = $1',
  ],
  joins: [
    'select * from t a join ^t b on b.id = a.boss where a.org = $1« and b.org = $1¦»',
    'select * from ^t a, o b where «a¦b».org = $1',
    'select * from ^t a, o t where «a¦t».org = $1',
    'select * from ^t «join¦left join» o on t.org = $1',
    'select * from ^t «right¦full» outer join o on t.org = $1',
    'select * from o «left¦right» join ^t on t.org = $1',
    'select * from o «inner¦full» join ^t on org = $1',
    'select * from o full join ^t on t.id = o.id «where¦and» t.org = $1',
    'select * from o left join ^t on t.id = o.id where t.org = $1«¦ or t.org is null»',
    'select * from o join ^t on true «join¦left join» p on t.org = $1',
    'select * from o left join (p «join¦right join» ^t on t.org = $1) on true',
    'select * from o «left¦right» join (p full join ^t on true) on t.org = $1',
    'select * from o join ^t on t.org = $1 and left(a, 1) = right(b, 1)«¦ or c»',
    'select * from o cross join ^t, p« where t.org = $1¦»',
    'select * from o natural join ^t where «t¦o».org = $1',
    'select * from o join ^t using («id, org¦id») where o.org = $1',
    'select * from o «left¦right» join ^t using (org) where o.«org¦id» = $1',
    'select * from o «left¦full» join ^t using (org) where o.org = $1',
    'select * from o, ^t« ¦ t (id, other, org) »where t.org = $1',
    'select * from only (^t)« where org = $1¦»',
    'select * from unnest(a) with ordinality u (v, i), ^t« where org = $1¦»',
    'select * from rows from (f(), g()) r, ^t« where org = $1¦»',
  ],
  'equality with a guarded column': [
    'select * from o join ^t on t.org = o.«org¦id» where o.org = $1',
    'select * from o left join ^t on t.org = o.owner where o.owner = «$1¦$2»',
    'select * from ^t a, t b, t c where a.org = b.org and b.org = c.org and c.org = «$1¦a.org»',
    'select * from o «join¦left join» p on o.org = $1 join ^t on t.org = o.org',
    'select * from ^t «join¦left join» o on t.org = o.org and o.org = $1',
    'select (select 1 from ^t where t.org = o.org) from o where o.org = $1«¦ or a»',
    'select (select 1 from ^t, o« p¦» where t.org = o.org) from o where o.org = $1',
    'select (select 1 from ^t, rows from (o())« p¦» where t.org = o.org) from o where o.org = $1',
    'select (select 1 from ^t« u¦» where «u¦t».org = t.org) from t where org = $1',
    'select (select 1 from ^t u where «u¦t».org = $1) from t where org = $1',
    'select * from o, lateral (select * from ^t where t.org = o.org) s« where o.org = $1¦»',
    'select (select 1 from o, (select * from ^t where t.org = o.org) s where o.org = $1) from o« where o.org = $1¦»',
    'update t set org = $2 where org = $1 returning (select 1 from ^t u where u.org = «$1¦t.org»)',
    'update o set org = $2 from p where o.org = $1 and p.org = $1 returning (select 1 from ^t where t.org = «p¦o».org)',
    'insert into t values ($2) on conflict (id) do update set n = 1 where t.org = $1 returning (select 1 from ^t u where u.org = «$1¦t.org»)',
  ],
  'set operations and several statements': [
    'select 1 from t where org = $1 union all select 1 from ^t« where org = $1¦»',
    'select 1 from ^t« where org = $1¦» except select 1 from t where org = $1',
    '(select 1 from t where org = $1) intersect ((select 1 from ^t« where org = $1¦») order by 1) limit 1',
    'select * from t where org = $1 union table «o¦^t»',
    'select * from t where org = $1 and id in (table «o¦^t»)',
    'select 1 from t where org = 7; delete from ^t« where org = 7¦»;',
  ],
  CTEs: [
    'with w as (select * from ^t« where org = $1¦») select * from w where org = $1',
    'with t as (select * from ^t« where org = $1¦») select * from t where org = $1',
    'with t as (select * from t where org = $1) select * from «t¦^public.t»',
    'with t as (select * from t where org = $1) «select *¦delete» from ^t',
    'with t as (select * from t where org = $1) update «o¦^t» set n = 1 from t u',
    'with «recursive ¦»w as (table ^t), t as (select * from public.t where org = $1) table w',
    'with «recursive ¦»t as (select * from public.t where org = $1 union select * from ^t) table t',
    'with recursive w (id) as (select id from t where org = $1 union select t.id from w, ^t« where org = $1¦») table w',
    '«with t as (select * from t where org = $1) (table t)¦(with t as (select * from t where org = $1) table t)» union table ^t',
    'with "«t¦T»" as materialized (select * from t where org = $1) table ^t',
    'with w as not materialized (delete from ^t« where org = $1¦» returning *) select * from t where org = $1',
    'with w as (update ^t set n = 1« where org = $1¦») insert into o values (1)',
  ],
  subqueries: [
    'select (@) from o',
    'select distinct on ((@)) 1',
    'select array(@), 1',
    'select a[(@)] from o',
    'select case when a then (@) end',
    'select extract(day from (@))',
    'select count(*) filter (where exists (@)) from o',
    'select sum(a) over (order by (@)) from o',
    'select * from (@) s',
    'select * from ((@) s cross join o)',
    'select * from o left join lateral (@) s on true',
    'select * from o join p on a in (@)',
    'select * from f(1, (@)) s',
    'select * from (values (1), ((@))) v (a)',
    'select * from o where a = any (@)',
    'select 1 from o group by (@)',
    'select 1 from o having 1 > (@)',
    'select 1 from o window w as (partition by (@))',
    'select 1 from o order by (@)',
    'select 1 limit (@)',
    'select 1 offset (@) rows fetch first 1 row only',
    '(select 1) order by (@)',
    'update o set (a) = (@)',
    'update o set a = 1 returning (@)',
    'delete from o using (@) s',
    'delete from o returning (@)',
    'insert into o (a[(@)]) values (1)',
    'insert into o values ((@))',
    'insert into o (@)',
    'insert into o (a) overriding system value @ on conflict do nothing',
    'insert into o values (1) on conflict (a) do update set a = (@)',
    'insert into o default values returning (@)',
  ].map((text) => text.replace('@', 'select 1 from ^t« where org = $1¦»')),
  names: [
    'SELECT * FROM ^T WHERE «ORG¦"ORG"» = $1',
    'select * from ^"t" as "A" where «"A"¦A».org = $1',
    'select * from ^db.app.t where «app¦other».t.org = $1',
    'select * from a.t, ^b.t where a.t.org = $1« and b.t.org = $1¦»',
    'select (select 1 from ^app.t«¦ t» where app.t.org = $1) from app.t where org = $1',
    'select 1 as from, 2 as where, o.union from ^t, o« where org = $1¦»',
    'select * from ^t where org = $1 and t.order«¦ or t.limit»',
    'select * from ^t as "where" where «"where"¦o».org = $1',
    'select (select a is distinct from rows from ^t« where org = $1¦») from t where org = $1',
    'update ^t as set set set = 1« where org = $1¦»',
    "select 'from t', $$ from t $$ /* from t */ from ^t where «org = $1¦a = 'and org = $1'»",
  ],
  writes: [
    'update ^t set «n = 1 where ¦»org = $1',
    'update only ^t a set n = 1 from o where «a¦o».org = $1',
    'update t set n = u.n from ^t u where t.org = $1« and u.org = t.org¦»',
    'update o set n = 1 from p «left¦right» join ^t on t.org = $1',
    'delete from ^t «where¦returning» org = $1',
    'delete from ^t using o join p using (id) where «t¦o».org = $1',
    'delete from t using o, ^t u where t.org = $1« and u.org = $1¦»',
    'delete from ^t where «org = $1¦current of c»',
    'insert into t select * from ^t« where org = $1¦» returning *',
    'insert into ^t values (1) on conflict (id) do update set n = 1 where «t¦excluded».org = $1',
    'insert into ^t as a values (1) on conflict (id) «do update set n = 1 where a.org = $1¦where a.org = $1 do update set n = 1»',
    'insert into ^t select * from o where org = $1 on conflict (id) do update set n = 1« where t.org = $1¦»',
    'insert into ^t (id, org) values (1, $1) on conflict («org, ¦»id) do update set n = 1',
    'insert into ^t (id, org) values (1, $1), (2, «$1¦$2») on conflict (org, id) do nothing',
    'insert into ^t (id, org) values (1, $1)«¦ union select 2, 8» on conflict (org, id) do nothing',
    'insert into ^t (id, org, n) values («1, $1, 2¦(r).*, $1») on conflict (org, id) do update set n = 1',
    'insert into ^t (id, org) values (1, $1) on conflict «(org, id)¦on constraint c» do nothing',
  ],
};

describe.each(Object.entries(MISSES))('%s', (_, pairs) => {
  test.each(pairs)('%s', (pair) => {
    expect(queryOf(pair.replace(/«(.*?)¦.*?»/g, '$1'))).toGuardTable('t', 'org', 7);
    expectFailure(pair.replace(/«.*?¦(.*?)»/g, '$1'), 'this use of it is ');
  });
});

test.each([
  '^merge into t using o on t.org = 7 when matched then delete',
  'with w as (^merge into t using o on true when matched then delete) select 1',
  '^truncate t',
  '^copy t to stdout',
  '^explain analyze delete from t',
  '^create table c as table t',
  '^do $$ begin delete from t; end $$',
  '^call purge()',
  'select * from ^U&"\\0074"',
  'select * from t ^tablesample system (1) where org = 7',
  'select * from (t join o on true) ^j where j.org = 7',
  'select * from o left join p ^join t on true on t.org = 7',
  'with recursive w as (table o) ^cycle id set seen using path table t',
  'select 1 case ^from t union select 2 end',
  'select ^(1 from t',
])("can't read %s", (text) => {
  expectFailure(`select 1 from t where org = 7; ${text}`, "can't be read from here");
});

test.each([
  '',
  'select 1',
  'select * from o t where t.org = 7',
  'select * from "T" where org = 7',
  'select * from t() where org = 7',
  'with t as (table o) select * from t where org = 7',
  'insert into t (org) values (7)',
])('needs a use of the table, which %j lacks', (text) => {
  const { pass, message } = matchers.toGuardTable(queryOf(text), 't', 'org', 7);
  expect(pass).toBe(false);
  expect(message()).toContain('neither reads, updates nor deletes');
});

test('a table with a schema is each use that has that schema or none', () => {
  expect(queryOf('select * from app.t a, other.t b where a.org = 7')).toGuardTable('app.t', 'org', 7);
  expect(queryOf('select * from app.t a, t b where a.org = 7')).not.toGuardTable('app.t', 'org', 7);
});
