import { readFile } from 'node:fs/promises';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { readGeoNames, type GeoNamesCity } from '../../examples/cities/load.js';
import { plain } from '../examples/cities-names.js';
import { useService } from '../examples/service.js';
import { useDatabase } from '../support/database.js';
import { launchChromium } from './chromium.js';

const database = useDatabase();
const address = useService(database);
const largestFirst = readGeoNames().toSorted((a, b) => b.population - a.population || b.cityId - a.cityId);

let browser: Browser;
let page: Page;
let scriptErrors: Error[];

beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

beforeEach(async () => {
  page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  scriptErrors = [];
  page.on('pageerror', (error) => scriptErrors.push(error));
});
afterEach(async () => {
  await page.close();
  expect(scriptErrors).toEqual([]);
});

const namesOf = (keep: (city: GeoNamesCity) => boolean) => largestFirst.filter(keep).map((city) => city.name);
const york = (city: GeoNamesCity) => plain(city.name).includes('york');
const norwegian = (city: GeoNamesCity) => city.country === 'NO';

const link = (name: string) => page.getByRole('link', { name, exact: true });
const searchBox = () => page.getByRole('searchbox');
const parameters = () => [...new URL(page.url()).searchParams];
const shownNames = () => page.locator('tbody td:first-child').allTextContents();
const expectPage = (names: string[], start = 0) => expect.poll(shownNames).toEqual(names.slice(start, start + 20));
const shownCountries = () => page.locator('tbody td:nth-child(2)').allTextContents();
const usePhone = () => page.setViewportSize({ width: 360, height: 640 });

/** Keeps back the replies to matching requests, until the function that it gives is called. */
async function hold(pattern: string): Promise<() => void> {
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  await page.route(pattern, (route) => released.then(() => route.continue()));
  return release;
}

test('typing searches, and shows the SQL and values beside the rows', async () => {
  await page.goto(address('/'));
  await expectPage(namesOf(() => true));
  await searchBox().pressSequentially('YORK');

  await expectPage(namesOf(york));
  await expect.poll(parameters).toEqual([['name', 'YORK']]);
  await expect.poll(() => page.locator('#values dd').first().textContent()).toBe('"YORK"');
  expect(await page.getByRole('status').textContent()).toBe(`${namesOf(york).length} cities`);
  expect(await page.locator('#sql').textContent()).toMatch(/^WHERE "folded_name" LIKE .*\$1/m);
});

test('filters and country facets narrow the rows, and a chip removes one', async () => {
  const large = (city: GeoNamesCity) => york(city) && city.population >= 10_000;
  const british = (city: GeoNamesCity) => large(city) && city.country === 'GB';
  await page.goto(address('/?name=york'));
  await page.getByLabel('Least population').fill('10000');
  await expectPage(namesOf(large));

  await page.getByRole('checkbox', { name: 'United Kingdom' }).check();
  await expectPage(namesOf(british));
  const american = namesOf((city) => large(city) && city.country === 'US');
  expect(await page.locator('label:has(#country-US) small').textContent()).toBe(String(american.length));

  await link('Remove name=york').click();
  await page.getByLabel('Kind').selectOption('National capital');
  await expectPage(['London']);
  expect(await searchBox().inputValue()).toBe('');
});

test('next and previous walk the pages, and a new sort starts from the first', async () => {
  await page.goto(address('/?country=no'));
  await expectPage(namesOf(norwegian));
  expect(await link('Previous').count()).toBe(0);

  for (const [name, start] of [
    ['Next', 20],
    ['Next', 40],
    ['Previous', 20],
  ] as const) {
    await link(name).click();
    await expectPage(namesOf(norwegian), start);
  }

  await link('Population').click();
  await expectPage(namesOf(norwegian).reverse());
  expect(await page.locator('th[aria-sort=ascending]').textContent()).toBe('Population');
});

test('back, forward and reload restore the rows and the controls', async () => {
  const british = namesOf((city) => york(city) && city.country === 'GB');
  const checkbox = page.getByRole('checkbox', { name: 'United Kingdom' });
  await page.goto(address('/'));
  await searchBox().fill('yor');
  await page.waitForURL('**/?name=yor');
  await searchBox().fill('york');
  await expectPage(namesOf(york));
  await checkbox.check();
  await expectPage(british);

  await page.goBack();
  await expectPage(namesOf(york));
  expect(await checkbox.isChecked()).toBe(false);
  await page.goBack();
  await expectPage(namesOf(() => true));
  expect(await searchBox().inputValue()).toBe('');

  await page.goForward();
  await page.goForward();
  await expectPage(british);
  await page.reload();
  await expectPage(british);
  expect([await searchBox().inputValue(), await checkbox.isChecked()]).toEqual(['york', true]);
});

test('a bad filter shows its message in place of the rows, until it is mended', async () => {
  const refusal = await fetch(address('/cities?population[gte]=many'));
  const { issues } = (await refusal.json()) as { issues: [{ message: string }] };
  await page.goto(address('/?country=NO'));
  await page.getByLabel('Least population').fill('many');

  await expect.poll(() => page.getByRole('alert').textContent()).toContain(issues[0].message);
  expect(await page.getByRole('table').count()).toBe(0);

  await page.getByLabel('Least population').fill('100000');
  await expectPage(namesOf((city) => norwegian(city) && city.population >= 100_000));
  expect(await page.getByRole('alert').textContent()).toBe('');
  expect(await page.getByRole('table').isVisible()).toBe(true);
});

test('markup in a name or a filter is shown as text', async ({ onTestFinished }) => {
  const name = '<i>Tilted</i> &amp; Co';
  await database.pool.query(`insert into sqlweave_cities.cities values (-1, $1, 'NO', null, 'PPL', 1, 0, 0)`, [name]);
  onTestFinished(async () => void (await database.pool.query('delete from sqlweave_cities.cities where id = -1')));

  await page.goto(address(`/?${new URLSearchParams({ name })}`));
  await expectPage([name]);
  expect(await page.locator('i').count()).toBe(0);

  await page.goto(address('/?<i>key</i>=1'));
  await expect.poll(() => page.getByRole('alert').textContent()).toContain('<i>key</i>');
  expect(await page.locator('i').count()).toBe(0);
});

test('a slow reply does not replace a newer one', async () => {
  await page.route('**/cities?name=oslo*', () => {});
  await page.goto(address('/'));
  const slow = page.waitForRequest('**/cities?name=oslo*');
  await searchBox().fill('oslo');
  const request = await slow;
  const dropped = page.waitForEvent('requestfailed', (failed) => failed === request);
  await page.evaluate(`new MutationObserver(() => (window.alerted ||= problem.hasChildNodes()))
    .observe(problem, { childList: true })`);

  await searchBox().fill('york');
  await dropped;

  await expectPage(namesOf(york));
  expect(await page.evaluate('window.alerted')).toBeFalsy();
});

test('with no answer from the server, the page says so', async () => {
  await page.route('**/cities?*', (route) => route.abort());
  await page.goto(address('/'));

  await expect.poll(() => page.getByRole('alert').textContent()).toContain('no answer');

  await page.unrouteAll();
  await link('Try again').click();
  await expectPage(namesOf(() => true));
});

test('on a narrow screen nothing spills sideways', async () => {
  await page.setViewportSize({ width: 360, height: 740 });
  await page.goto(address('/?country=NO&population[gte]=0'));
  await expectPage(namesOf(norwegian));

  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
});

test.each([
  ['Sao Paulo', 'São Paulo'],
  ['Zurich', 'Zürich'],
  ["Xi'an", 'Xi’an'],
  ['London ', 'London'],
])('typing "%s" finds %s first', async (typed, name) => {
  await page.goto(address('/'));
  await searchBox().fill(typed);

  await expect.poll(async () => (await shownNames())[0]).toBe(name);
  expect(await searchBox().inputValue()).toBe(typed);
});

describe('sorting', () => {
  const capitals = '/?feature=PPLC&country=CH&country=DE&country=ES&country=AX';
  const byCountry = ['Mariehamn', 'Berlin', 'Madrid', 'Bern'];

  test('Country sorts by the name that it shows', async () => {
    await page.goto(address(capitals));
    await link('Country').click();

    await expectPage(byCountry);
  });

  test('so does an address with sort=country', async () => {
    await page.goto(address(`${capitals}&sort=-country`));

    await expectPage(byCountry.toReversed());
    expect(await page.locator('th[aria-sort=descending]').textContent()).toBe('Country');
  });

  test('Name puts Łódź among the Ls', async () => {
    await page.goto(address('/?country=PL&population[gte]=200000'));
    await link('Name').click();

    const names = namesOf((city) => city.country === 'PL' && city.population >= 200_000);
    await expectPage(names.sort(new Intl.Collator('en').compare));
    expect(await shownNames()).toContain('Łódź');
  });
});

describe.each(['in the pause after typing', 'while it loads'])('a search is kept by a click %s', (when) => {
  let release: () => void;

  beforeEach(async () => {
    await page.clock.install();
    await page.goto(address('/'));
    await expectPage(namesOf(() => true));
    await page.clock.pauseAt(Date.now() + 3_600_000);
    release = await hold('**/cities?*');
    await searchBox().fill('york');
    if (when === 'while it loads') await Promise.all([page.waitForRequest('**/cities?*'), page.clock.runFor(1000)]);
  });

  test('on a heading', async () => {
    await link('Population').click();
    release();

    await expectPage(namesOf(york).reverse());
    expect(await searchBox().inputValue()).toBe('york');
  });

  test('on Next', async () => {
    await link('Next').click();
    release();

    await expectPage(namesOf(york));
    expect(parameters()).toEqual([['name', 'york']]);
  });

  test('on CSV', async () => {
    const [download] = await Promise.all([page.waitForEvent('download'), link('CSV').click()]);
    release();
    await page.clock.runFor(1000);

    const [, ...lines] = (await readFile(await download.path(), 'utf8')).trim().split('\r\n');
    expect(lines).toHaveLength(namesOf(york).length);
    await expectPage(namesOf(york));
  });
});

describe('the population', () => {
  const from = () => page.getByLabel('Least population');
  const note = () => page.locator('.range #range-note').textContent();

  test.each(['10,000', '10 000', '10.000'])('takes %s, and leaves it as typed', async (typed) => {
    await page.goto(address('/?name=york'));
    await from().fill(typed);

    await expectPage(namesOf((city) => york(city) && city.population >= 10_000));
    expect(await from().inputValue()).toBe(typed);
  });

  test('refuses 1,5 under the name of its box', async () => {
    await page.goto(address('/'));
    await from().fill('1,5');

    await expect.poll(note).toContain('From takes a whole number');
    expect(await from().getAttribute('aria-invalid')).toBe('true');
    expect(await page.getByRole('alert').textContent()).toMatch(/^Population, From:/);
  });

  test('says that a range is reversed, until it is mended', async () => {
    await page.goto(address('/?population[lte]=900'));
    await from().fill('10,000');
    await expect.poll(note).toContain('From is greater than To');

    await from().fill('90');
    await expect.poll(note).toBe('');
  });

  test('CSV leaves the page in place, before and after a refusal shows', async () => {
    await page.goto(address('/'));
    const release = await hold('**/cities?*');
    await from().fill('many');
    await link('CSV').click();
    release();
    await expect.poll(note).toContain('whole number');
    await page.locator('#csv').click();

    expect(await link('CSV').count()).toBe(0);
    expect(new URL(page.url()).pathname).toBe('/');
  });
});

describe('an address', () => {
  test('with tracking parameters gives results', async () => {
    await page.goto(address('/?name=york&utm_source=mail&fbclid=1'));

    await expectPage(namesOf(york));
    expect(await page.locator('#chips a').allTextContents()).toEqual(['name=york']);
  });

  test.each([
    { fault: 'page=99', way: 'Go to the first page' },
    { fault: 'after=1damaged', way: 'Search without it' },
    { fault: 'page=0', way: 'Search without it' },
    { fault: 'ref=mail', way: 'Search without it' },
  ])('with $fault has a way back to its search', async ({ fault, way }) => {
    await page.goto(address(`/?name=york&${fault}`));
    await link(way).waitFor();
    expect(await page.getByText('No cities here').isVisible()).toBe(false);

    await link(way).click();
    await expectPage(namesOf(york));
  });
});

describe('the countries', () => {
  const options = () => page.locator('#countries label:visible span').allTextContents();

  test('can be narrowed by a name, which is no search of its own', async () => {
    await page.goto(address('/'));
    await page.getByLabel('Find a country').fill('cote d');
    await expect.poll(options).toEqual(['Côte d’Ivoire']);
    expect(parameters()).toEqual([]);

    await page.getByRole('checkbox').check();
    await expectPage(namesOf((city) => city.country === 'CI'));
    expect(await options()).toEqual(['Côte d’Ivoire']);

    await page.getByLabel('Find a country').fill('atlantis');
    expect(await page.getByText('No such country').isVisible()).toBe(true);
  });

  test.each([
    { place: 'the top of the page', start: undefined },
    { place: 'their filter', start: '#country-filter' },
  ])('can be skipped from $place', async ({ start }) => {
    await page.goto(address('/'));
    await expectPage(namesOf(() => true));
    if (start) await page.focus(start);
    for (const key of ['Tab', 'Enter', 'Tab']) await page.keyboard.press(key);

    expect(await page.locator(':focus').textContent()).toBe('Name');
  });
});

describe('on a phone', () => {
  beforeEach(usePhone);

  test('a long name leaves the population whole', async () => {
    await page.goto(address('/?name=llanfair'));
    await expect.poll(shownNames).toContain('Llanfairpwllgwyngyll');

    expect(await page.locator('#table').evaluate((table) => table.scrollWidth - table.clientWidth)).toBe(0);
  });

  test('a short name is not broken', async () => {
    await page.goto(address('/?name=springfield'));
    const name = page.locator('tbody td').first();
    await name.waitFor();

    const lines = `{
      const text = document.createRange();
      text.selectNodeContents(rows.querySelector('td'));
      text.getClientRects().length;
    }`;
    expect(await page.evaluate(lines)).toBe(1);
  });

  test('the state tells two Springfields apart', async () => {
    await page.goto(address('/?name=springfield&limit=2'));

    await expect.poll(shownCountries).toEqual(['United States MO', 'United States MA']);
    expect(await page.getByText('MO', { exact: true }).isVisible()).toBe(true);
  });

  test('Next lands at the first row', async () => {
    await page.goto(address('/?country=NO'));
    await link('Next').click();
    await expectPage(namesOf(norwegian), 20);

    const { y } = (await page.locator('tbody tr').first().boundingBox())!;
    expect(y).toBeGreaterThan(0);
    expect(y).toBeLessThan(200);
  });
});

test.each(['**/page.js', '**/cities?*'])('a first load that waits for %s says that it is loading', async (slow) => {
  const release = await hold(slow);
  await page.goto(address('/'), { waitUntil: slow.endsWith('.js') ? 'commit' : 'load' });
  await page.getByRole('status').getByText('Loading…').waitFor();
  release();

  await expect.poll(() => page.getByRole('status').textContent()).toBe('135,233 cities');
});
