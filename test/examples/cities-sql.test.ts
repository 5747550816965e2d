import { combinations, matchers } from 'sqlweave/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { prepareNames } from '../../examples/cities/names.js';
import { search } from '../../examples/cities/search.js';
import { SCHEMA, TABLE } from '../../examples/cities/table.js';
import { useDatabase } from '../support/database.js';

expect.extend(matchers);

const everything = {
  name: ['san', 'los'],
  country: ['US', 'mx'],
  admin: 'CA',
  feature: 'ppl',
  population: { gte: 1000, lt: 50_000 },
  latitude: { gt: 30 },
  longitude: { lte: -100 },
  sort: 'name',
  limit: 5,
  offset: 10,
};

const searchCities = (filter: Partial<typeof everything>) => search.query(search.parse(filter));

test('with no filter, it lists the largest cities', () => {
  expect(search.query(search.parse(''), { paginate: false })).toMatchSql(
    `select id, name, country, admin, feature, population, latitude, longitude
     from sqlweave_cities.cities
     order by population desc, id desc`,
    [],
  );
});

describe('in every subset of the options', () => {
  const database = useDatabase(`
    create schema ${SCHEMA};
    create table ${SCHEMA}.${TABLE} (
      id int, name text, country text, admin text, feature text, population int, latitude float8, longitude float8
    )`);
  beforeAll(async () => {
    const client = await database.pool.connect();
    await client.query('begin');
    await prepareNames(client);
    await client.query('commit');
    client.release();
  });

  test.each([
    { key: 'country', text: 'country = any($1)', values: [['US', 'MX']] },
    { key: 'admin', text: 'admin = $1', values: ['CA'] },
    { key: 'feature', text: 'feature = $1', values: ['PPL'] },
    { key: 'population', text: 'population >= $1::bigint and population < $2::bigint', values: [1000, 50_000] },
    { key: 'latitude', text: 'latitude > $1', values: ['30'] },
    { key: 'longitude', text: 'longitude <= $1', values: ['-100'] },
  ])('$key filters the rows just when it is given', ({ key, text, values }) => {
    for (const filter of combinations(everything)) {
      if (key in filter) expect(searchCities(filter)).toRequireCondition(text, values);
      else expect(searchCities(filter)).not.toContainSql(text);
    }
  });

  test('each name is folded and looked for just when it is given', () => {
    for (const filter of combinations(everything)) {
      for (const name of everything.name) {
        if (filter.name) expect(searchCities(filter)).toContainSql('sqlweave_cities.fold($1)', [name]);
        else expect(searchCities(filter)).not.toContainSql('folded_name');
      }
    }
  });

  test('the id breaks ties, and the page is bounded', () => {
    for (const filter of combinations(everything)) {
      const query = searchCities(filter);
      const order = filter.sort ? 'name asc, id asc' : 'population desc, id desc';
      // The extra row tells whether there is a next page.
      expect(query).toContainSql(`order by ${order} limit $1`, [(filter.limit ?? 20) + 1]);
      if (filter.offset) expect(query).toContainSql('offset $1', [filter.offset]);
      else expect(query).not.toContainSql('offset');
    }
  });

  test('PostgreSQL can plan the query', async () => {
    for (const filter of combinations(everything)) await expect(searchCities(filter)).toBeValidSql(database.pool);
  });
});
