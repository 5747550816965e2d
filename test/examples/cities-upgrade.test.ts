import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import type { Pool } from 'pg';
import { sql } from 'sqlweave';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openDatabase } from '../../examples/cities/database.js';
import { loadIfMissing } from '../../examples/cities/load.js';
import { startPglite } from '../../examples/cities/pglite.js';
import { search } from '../../examples/cities/search.js';
import { isRealServer, useDatabase } from '../support/database.js';

/** The schema as version 0.1.0 leaves it, with enough rows that an index pays. */
const released = (collation: string) => `
  create schema sqlweave_cities;
  create table sqlweave_cities.cities (
    id integer primary key, name text collate "${collation}" not null, country text not null, admin text,
    feature text not null, population integer not null,
    latitude double precision not null, longitude double precision not null);
  create index on sqlweave_cities.cities (population, id);
  create index on sqlweave_cities.cities (country, population, id);
  create index on sqlweave_cities.cities (latitude, longitude);
  insert into sqlweave_cities.cities values
    (1, 'São Paulo', 'BR', '27', 'PPLA', 10021295, -23.5, -46.6), (2, 'Wrocław', 'PL', '72', 'PPLA', 634893, 51.1, 17),
    (3, 'Łódź', 'PL', '74', 'PPLA', 768755, 51.8, 19.5), (4, '100% Town_', 'US', null, 'PPL', 1, 0, 0);
  insert into sqlweave_cities.cities select id, 'Town ' || id, 'US', null, 'PPL', id, 0, 0 from generate_series(5, 5000) id`;

const database = useDatabase(released('C'));

async function expectUpgraded(pool: Pool, { isIndexed }: { isIndexed: boolean }): Promise<void> {
  const names = async (query: string) => (await search.run(pool, search.parse(query))).rows.map(({ name }) => name);
  expect(await names('name=sao paulo')).toEqual(['São Paulo']);
  expect(await names('country=PL&sort=countryName,name')).toEqual(['Łódź', 'Wrocław']);
  for (const name of ['%25', '％', 'n_', 'n＿']) expect(await names(`name=${name}`)).toEqual(['100% Town_']);

  const plan = await pool.query(sql`explain ${search.query(search.parse('name=sao paulo'))}`);
  if (isIndexed) expect(JSON.stringify(plan.rows)).toContain('cities_folded_name_idx');
}

async function folderWith(snapshot: Uint8Array | string): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), 'sqlweave-cities-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  await writeFile(join(folder, 'cities.tar'), snapshot);
  return folder;
}

test('a schema of version 0.1.0 is upgraded once, wherever pg_trgm is installed', async () => {
  if (isRealServer) await database.pool.query('create schema elsewhere; create extension pg_trgm schema elsewhere');

  expect(await loadIfMissing(database.pool, () => {})).toBe(true);
  expect(await loadIfMissing(database.pool, () => {})).toBe(false);
  await expectUpgraded(database.pool, { isIndexed: isRealServer });
});

test('an embedded database of version 0.1.0 is upgraded, and saved for the next start', async () => {
  const old = await PGlite.create();
  await old.exec(released('pg_c_utf8'));
  const folder = await folderWith(new Uint8Array(await (await old.dumpDataDir('none')).arrayBuffer()));
  await old.close();

  for (const messages of [['Upgrading the saved cities', `Saving to ${folder}`], []]) {
    const progress = vi.fn();
    const { pool, close } = await openDatabase(undefined, progress, folder);
    await expectUpgraded(pool, { isIndexed: true }).finally(close);
    expect(progress.mock.calls.flat()).toEqual(messages);
  }
});

test('an embedded database that cannot be opened gives way to a new one', async () => {
  const progress = vi.fn();
  await (await startPglite(progress, await folderWith('not an archive'))).stop();

  expect(progress.mock.calls.flat()).toEqual([
    expect.stringContaining('Cannot open'),
    expect.stringContaining('Creating'),
  ]);
});
