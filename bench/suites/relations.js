import assert from 'node:assert/strict';
import { withConnections } from '../database.js';
import { consume, measure, printHeading, printTarget, printTimes, ratio } from '../harness.js';
import * as drizzle from '../relations/drizzle.js';
import * as sqlweave from '../relations/sqlweave.js';

const AUTHORS = 100;
const PEER = 'Drizzle';

// Each author has ten posts, and each post three tags.
const SETUP = `
  create table authors (id int primary key, name text not null);
  create table posts (id int primary key, author_id int not null, title text not null, created_at timestamptz not null);
  create table tags (id int primary key, name text not null);
  create table post_tags (post_id int, tag_id int, primary key (post_id, tag_id));
  create index on posts (author_id);
  insert into authors select n, 'author ' || n from generate_series(1, 1000) n;
  insert into posts select n, 1 + n % 1000, 'post ' || n, '2020-01-01Z'::timestamptz + n * interval '1 hour'
    from generate_series(1, 10000) n;
  insert into tags select n, 'tag ' || n from generate_series(0, 999) n;
  insert into post_tags select n, (n * 7 + k * 31) % 1000 from generate_series(1, 10000) n, generate_series(1, 3) k;
  analyze`;

await withConnections(async (pool) => {
  await pool.query(SETUP);
  const contenders = Object.entries({ sqlweave: sqlweave.connect(pool), [PEER]: drizzle.connect(pool) });
  const [ours, theirs] = await Promise.all(contenders.map(async ([, { read, plain }]) => plain(await read(AUTHORS))));
  assert.equal(ours.flatMap(({ posts }) => posts.flatMap(({ tags }) => tags)).length, AUTHORS * 30);
  assert.deepEqual(ours, theirs);

  const steps = [
    ['Read', 1, ({ read }) => read(AUTHORS).then(() => {})],
    ['Build the query for', 0.333, ({ build }) => consume(build(AUTHORS))],
  ];
  for (const [title, target, run] of steps) {
    printHeading(`${title} ${AUTHORS} authors, with their posts and those posts' tags`);
    const times = await measure(Object.fromEntries(contenders.map(([name, each]) => [name, () => run(each)])));
    printTimes(times, { peer: PEER });
    printTarget(`sqlweave's ratio to ${PEER}`, ratio(times, 'sqlweave', PEER), target);
  }
});
