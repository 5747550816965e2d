// A list of a site's visitors, with figures that are summed over the request's date range.
import { and, contains, eq, gte, lt, or, sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { defineSearch, field } from 'sqlweave/search';
import { expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { walk } from '../walk.js';

const server = useDatabase(`
  create table sessions (id uuid primary key, site int not null, browser text, city text);
  create table hits (session_id uuid, host text not null, visit int, path text, at timestamptz not null);
  insert into sessions select md5(n::text)::uuid, 1 + n / 13, (array['Firefox', 'Safari'])[n % 3], 'City ' || n % 4
    from generate_series(1, 15) n;
  insert into hits select md5(n::text)::uuid, (array['a.test', 'b.test'])[1 + (n + k) % 5 / 4], k / 3, '/' || (n + k) % 6,
    '2024-03-01Z'::timestamptz + k * interval '1 day' + n % 3 * interval '1 microsecond'
    from generate_series(1, 15) n, generate_series(0, 8) k where (n * k) % 4 <> 1 and k < n`);

interface Range {
  readonly site: number;
  readonly start: Date;
  readonly end: Date;
}

const inRange = ({ start, end }: Range) => and(gte('h.at', start), lt('h.at', end));

const sessions = defineSearch({
  select: {
    id: sql<string>`s.id`,
    host: sql<string>`t.host`,
    lastAt: sql<Date>`t.last_at`,
    visits: sql<number>`t.visits::int`,
    views: sql<number>`t.views::int`,
  },
  from: (range: Range) => sql`sessions s join (
    select session_id, host, max(at) as last_at, count(distinct visit) as visits, count(*) as views
    from hits h where ${inRange(range)} group by session_id, host) t on t.session_id = s.id`,
  scope: ({ site }) => eq('s.site', site),
  fields: {
    id: field.uuid('s.id'),
    host: field.text('t.host', { facet: true }),
    browser: field.text('s.browser', { sort: true, facet: true }),
    lastAt: field.timestamp('t.last_at', { sort: true, notNull: true }),
    views: field.integer('t.views', { sort: true, notNull: true }),
    search: field.custom('text', (text) =>
      or(['s.city', 's.browser'].map((column) => contains(column, text, { ignoreCase: true }))),
    ),
    hits: field.many({
      from: sql`hits h`,
      on: (range: Range) => and(sql`h.session_id = s.id and h.host = t.host`, inRange(range)),
      fields: { path: field.text('h.path', { facet: true }) },
    }),
  },
  key: ['id', 'host'],
  defaultSort: ['-lastAt'],
  limit: { default: 3 },
  parameters: { limit: 'pageSize' },
  ignore: ['startAt', 'endAt'],
});

const HITS = 'from hits join sessions on id = session_id where site = $1 and at >= $2 and at < $3';
const byHand = async (text: string, { site, start, end }: Range) =>
  (await server.pool.query(text, [site, start, end])).rows;
const LATEST = 'max(at) desc, id desc, host desc';

for (const [startAt, endAt] of [
  ['2024-03-01', '2024-04-01'],
  ['2024-03-03', '2024-03-07'],
] as const) {
  const context = { site: 1, start: new Date(startAt), end: new Date(endAt) };

  test.each([
    ['', 'true', LATEST],
    ['sort=-views,browser&pageSize=2', 'true', 'views desc, browser, id, host'],
    ['sort=-browser&views[gte]=2', 'count(*) >= 2', 'browser desc, id desc, host desc'],
    ['search=FOX', `browser = 'Firefox'`, LATEST],
    ['hits[none][path]=/2', `every(path <> '/2')`, LATEST],
  ])(`from ${startAt}, "%s" gives each row once`, async (query, having, order) => {
    const rows = await byHand(
      `select id, host, max(at) as "lastAt", count(distinct visit)::int as visits, count(*)::int as views
      ${HITS} group by id, host having ${having} order by ${order}`,
      context,
    );
    expect(rows.length).toBeGreaterThan(3);
    const url = `startAt=${startAt}&endAt=${endAt}&${query}`;
    expect(await walk(sessions, database(server.pool), url, context)).toEqual(rows);
  });

  test(`from ${startAt}, the total and the facets count only that range`, async () => {
    const counts = (value: string) =>
      byHand(
        `select ${value} as value, count(distinct (id, host))::int as count ${HITS} group by 1 order by 2 desc, 1`,
        context,
      );
    const page = await sessions.run(server.pool, sessions.parse('count=true&facets=browser,hits.path'), { context });
    expect(page.total).toBe((await byHand(`select distinct id, host ${HITS}`, context)).length);
    expect(page.facets).toEqual({ browser: await counts('browser'), 'hits.path': await counts('path') });
  });
}

test('it is verified', () =>
  sessions.verify(server.pool, { context: { site: 1, start: new Date(), end: new Date() } }));
