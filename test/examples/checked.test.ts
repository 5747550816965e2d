import { migrate } from 'sqlweave/migrate';
import { expect, test } from 'vitest';
import { MIGRATIONS } from '../../examples/blog/setup.js';
import { checkFiles, faultsOf } from '../check/project.js';
import { filesIn, read } from '../docs/pages.js';
import { useDatabase } from '../support/database.js';

const database = useDatabase(`
  create schema sqlweave_cities;
  create table sqlweave_cities.cities (
    id integer primary key, name text not null, country text not null, admin text, feature text not null,
    population integer not null, latitude double precision not null, longitude double precision not null,
    folded_name text generated always as (lower(name)) stored);
  create table sqlweave_cities.countries (code text primary key, country_name text not null);
  create function sqlweave_cities.fold(name text) returns text return lower(name)`);

// The service has a schema and options of its own, so help-desk.test.ts checks it.
const paths = filesIn('examples', '.ts').filter((path) => !path.startsWith('examples/service/'));
const sources = Object.fromEntries(paths.map((path) => [path, read(path)]));

test('sqlweave check passes the examples, and fails them once a column of each is renamed', async () => {
  await migrate(database.pool, { dir: MIGRATIONS });
  const report = await checkFiles(sources, database.url);

  expect(faultsOf(report)).toEqual([]);

  await database.pool.query(
    'alter table posts rename title to heading; alter table sqlweave_cities.cities rename admin to state',
  );
  const { problems } = await checkFiles(sources, database.url);
  expect(new Set(problems.map(({ file }) => file.split('/')[1]))).toEqual(new Set(['blog', 'cities']));
});
