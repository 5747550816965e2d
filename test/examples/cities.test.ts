import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { Validator } from '@seriousme/openapi-schema-validator';
import { describe, expect, test } from 'vitest';
import { readGeoNames, type GeoNamesCity } from '../../examples/cities/load.js';
import { search } from '../../examples/cities/search.js';
import { COLUMNS, type City } from '../../examples/cities/table.js';
import { isRealServer, useDatabase } from '../support/database.js';
import { plain } from './cities-names.js';
import { useService } from './service.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const TIMEOUT = 180_000;
const SAMPLE = 'name=york&country=US&country=GB&population[gte]=10000&sort=-population&limit=5';

const database = useDatabase();
const address = useService(database);
const geoNames = readGeoNames();

function start(script: 'main' | 'serve', args: string[] = []) {
  return spawn(process.execPath, ['--import', 'tsx', `examples/cities/${script}.ts`, ...args], {
    cwd: ROOT,
    env: { ...process.env, DATABASE_URL: database.url, PORT: '0', PGAPPNAME: script },
  });
}

async function run(...args: string[]) {
  const child = start('main', args);
  const [stdout, stderr] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { status: child.exitCode, stdout, stderr };
}

function printedRows(stdout: string): string[][] {
  const lines = stdout.split('\n').filter((line) => line.includes(' | '));
  return lines.slice(2).map((line) => line.split(' | ').map((cell) => cell.trim()));
}

function cells({ cityId, name, country, adminCode, featureCode, population, loc }: GeoNamesCity): string[] {
  const [longitude, latitude] = loc.coordinates;
  return [cityId, name, country, adminCode, featureCode, population, latitude, longitude].map(String);
}

const named = (city: GeoNamesCity, part: string) => plain(city.name).includes(part);
const largestFirst = (a: GeoNamesCity, b: GeoNamesCity) => b.population - a.population || b.cityId - a.cityId;
const inSample = (city: GeoNamesCity) =>
  named(city, 'york') && ['US', 'GB'].includes(city.country) && city.population >= 10_000;

interface Search {
  query: string;
  keep: (city: GeoNamesCity) => boolean;
  order?: typeof largestFirst;
  page?: [start: number, end: number];
}

interface Reply {
  rows: City[];
  total?: number;
  links: { next: string | null; previous: string | null };
}

const get = async <Body = Reply>(path: string) => (await (await fetch(address(path))).json()) as Body;

describe('the service', () => {
  test.each<Search>([
    { query: SAMPLE, keep: inSample, page: [0, 5] },
    { query: 'name=&country=&population[gte]=', keep: () => true },
    { query: 'name=ÅLES&name=ÉVRY', keep: (city) => named(city, 'ales') || named(city, 'evry') },
    { query: "name=l'aq", keep: (city) => named(city, "l'aq") },
    { query: 'name=%25&name=_', keep: () => false },
    { query: 'name=％&name=＿&name=＼&name=%5C', keep: () => false },
    { query: 'name=oslo&utm_source=mail&fbclid=1', keep: (city) => named(city, 'oslo') },
    { query: "countryName=cote d'ivoire ", keep: (city) => city.country === 'CI' },
    { query: 'name=+&country=IS', keep: (city) => city.country === 'IS' },
    { query: 'country=no&population=0', keep: (city) => city.country === 'NO' && city.population === 0 },
    {
      query: 'country=US&admin=VT&population[gt]=5000&population[lt]=9000&sort=+population&limit=4&offset=3',
      keep: (city) =>
        city.country === 'US' && city.adminCode === 'VT' && city.population > 5000 && city.population < 9000,
      order: (a, b) => largestFirst(b, a),
      page: [3, 7],
    },
    {
      query: 'feature=pplc&latitude[lte]=-10.5&longitude[gte]=-70&sort=country,-id&limit=100',
      keep: ({ featureCode, loc }) =>
        featureCode === 'PPLC' && loc.coordinates[1] <= -10.5 && loc.coordinates[0] >= -70,
      order: (a, b) => a.country.localeCompare(b.country, 'en') || b.cityId - a.cityId,
      page: [0, 100],
    },
  ])(
    'search %# gives the rows of the data set: $query',
    async ({ query, keep, order = largestFirst, page = [0, 20] }) => {
      const { rows, total } = await get(`/cities?${query}&count=true`);
      const matches = geoNames.filter(keep).sort(order);

      expect(rows.map((row) => Object.values(row).map((value) => String(value ?? '')))).toEqual(
        matches.slice(...page).map(cells),
      );
      expect(total).toBe(matches.length);
    },
  );

  test.each([
    ['sao paulo', 'São Paulo'],
    ['SÃO PAULO', 'São Paulo'],
    ['Sa\u0303o Paulo', 'São Paulo'],
    ['Zurich', 'Zürich'],
    ["Xi'an", 'Xi’an'],
    ['L’Aquila', "L'Aquila"],
    [' London ', 'London'],
    ['lodz', 'Łódź'],
    ['TROMSO', 'Tromsø'],
    ['giessen', 'Gießen'],
    ['izmir', 'İzmir'],
    ['бережани', 'Бережани'],
  ])('name=%s finds %s first', async (name, found) => {
    expect((await get(`/cities?${new URLSearchParams({ name })}`)).rows[0]?.name).toBe(found);
  });

  test('the definition fits the tables', async () => {
    await search.verify(database.pool);
  });

  test('every name in the Latin alphabet can be typed in ASCII', async () => {
    const { rows } = await database.pool.query<{ folded_name: string }>(
      `select folded_name from sqlweave_cities.cities where folded_name ~ '[^ -~]'`,
    );

    expect(rows.filter((row) => !/[\p{sc=Cyrillic}\p{sc=Greek}\p{scx=Arabic}]/u.test(row.folded_name))).toEqual([]);
  });

  test('names sort by the alphabet, across pages', async () => {
    const first = await get('/cities?country=PL&population[gte]=200000&sort=name&limit=9');
    const names = [...first.rows, ...(await get(first.links.next!)).rows].map(({ name }) => name);

    expect(names).toEqual(expect.arrayContaining(['Łódź', 'Lublin', 'Wrocław']));
    expect(names).toEqual(names.toSorted(new Intl.Collator('en').compare));
  });

  test.each([
    { sort: 'country', codes: ['AX', 'CH', 'DE', 'ES'] },
    { sort: 'countryName', codes: ['AX', 'DE', 'ES', 'CH'] },
  ])('sort=$sort gives $codes', async ({ sort, codes }) => {
    const { rows } = await get(`/cities?feature=PPLC&country[in]=CH,DE,ES,AX&sort=${sort}`);

    expect(rows.map(({ country }) => country)).toEqual(codes);
  });

  test.each([...COLUMNS, 'countryName'])(
    'links lead on from a numbered page and back, sorted by %s',
    async (column) => {
      const path = `/cities?country=IS&country=LU&sort=-${column}`;
      const { rows } = await get(`${path}&limit=15`);
      const second = await get(`${path}&limit=5&page=2`);
      const third = await get(second.links.next!);
      const first = await get((await get(third.links.previous!)).links.previous!);

      expect([...first.rows, ...second.rows, ...third.rows]).toEqual(rows);
      expect(first.links.previous).toBeNull();
    },
  );

  test.each([
    'nmae=york',
    'population[about]=5',
    'population[gte]=many',
    'latitude[lt]=1,5',
    'country=US,GB',
    'sort=size',
    'limit=101',
    'limit=1&limit=2',
    'name=a%00',
  ])('%s is refused by name', async (query) => {
    expect(await get(`/cities?${query}`)).toMatchObject({ status: 400, issues: [{ path: query.split('=')[0] }] });
  });

  test.each([
    { method: 'GET', path: '/', status: 200, type: 'text/html' },
    { method: 'HEAD', path: '/cities', status: 200, type: 'application/json' },
    { method: 'GET', path: '/cities?limit=x', status: 400, type: 'application/problem+json' },
    { method: 'GET', path: '/towns', status: 404, type: 'application/problem+json' },
    { method: 'POST', path: '/cities', status: 405, type: 'application/problem+json' },
  ])('$method $path gets $status', async ({ method, path, status, type }) => {
    const response = await fetch(address(path), { method });

    expect([response.status, response.headers.get('content-type')?.split(';')[0]]).toEqual([status, type]);
  });

  test('/openapi.json is valid, and lists the filters', async () => {
    const document = await get<Record<string, unknown>>('/openapi.json');

    expect(await new Validator().validate(document)).toEqual({ valid: true });
    expect(document).toHaveProperty(
      ['paths', '/cities', 'get', 'parameters'],
      expect.arrayContaining([expect.objectContaining({ name: 'population[gte]' })]),
    );
  });

  test.skipIf(!isRealServer)(
    'outlives the loss of its connections, and stops on a signal',
    async ({ onTestFinished }) => {
      const child = start('serve');
      const closed = once(child, 'close');
      onTestFinished(() => void child.kill('SIGKILL'));
      const [line] = (await once(createInterface(child.stdout), 'line')) as [string];
      const status = async () => (await fetch(`${/http:\/\/127\.0\.0\.1:\d+/.exec(line)![0]}/cities`)).status;
      const connections = `from pg_stat_activity where datname = current_database() and application_name = 'serve'`;
      const disconnect = () => database.pool.query(`select pg_terminate_backend(pid) ${connections}`);

      // The lock holds a request in mid-query.
      const holder = await database.pool.connect();
      await holder.query('begin; lock sqlweave_cities.cities');
      const interrupted = status();
      const waiting = async () =>
        (await database.pool.query(`select ${connections} and wait_event_type = 'Lock'`)).rowCount;
      await expect.poll(waiting, { timeout: TIMEOUT }).toBe(1);
      await disconnect();
      expect(await interrupted).toBe(500);
      holder.release(true);
      expect(await status()).toBe(200);

      await disconnect();
      await expect.poll(status, { timeout: TIMEOUT }).toBe(200);

      child.kill('SIGTERM');
      expect(await closed).toEqual([0, null]);
    },
  );
});

describe('the command', { timeout: TIMEOUT }, () => {
  const sampleRows = geoNames.filter(inSample).sort(largestFirst).slice(0, 5).map(cells);

  test('with no argument, runs a sample', async () => {
    expect(printedRows((await run()).stdout)).toEqual(sampleRows);
  });

  test('joins its arguments, prints the SQL, values, rows and credit, and does not load again', async () => {
    const { status, stdout, stderr } = await run(...SAMPLE.split('&'), 'count=true');

    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toContain('WHERE "folded_name" LIKE ');
    expect(stdout).toContain('Values: ["york",["US","GB"],10000,6]');
    expect(printedRows(stdout)).toEqual(sampleRows);
    expect(stdout).toContain(`5 rows of ${geoNames.filter(inSample).length}. Data: GeoNames`);
  });

  test('a bad filter gets a one-line error and status 1', async () => {
    expect(await run('nmae=york')).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(/^nmae: .+\n$/) });
  });
});

test.skipIf(!isRealServer)('after a killed load, two starts at once load once', { timeout: TIMEOUT }, async () => {
  await database.pool.query('drop schema if exists sqlweave_cities cascade');
  const killed = start('main', [SAMPLE]);
  const [firstProgress] = (await once(killed.stderr, 'data')) as [Buffer];
  killed.kill('SIGKILL');
  await once(killed, 'close');
  expect(String(firstProgress)).toContain('Loaded 15,000 of 135,233');

  const runs = await Promise.all([run(SAMPLE), run(SAMPLE)]);

  expect(runs.map(({ status }) => status)).toEqual([0, 0]);
  expect(runs.filter(({ stderr }) => stderr.includes('Loaded 135,233 of 135,233'))).toHaveLength(1);
  const { rows } = await database.pool.query('select count(*)::integer from sqlweave_cities.cities');
  expect(rows).toEqual([{ count: geoNames.length }]);
});
