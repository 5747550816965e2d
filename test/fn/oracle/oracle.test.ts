// Every function, over every type that its signature accepts, against a model that knows nothing of our SQL.
//
// Every call is built, and so every refusal is checked. VALUES_FULL=1 sends all the others to the server, where an
// ordinary run draws some of each use by TEST_SEED.
import { createHash } from 'node:crypto';
import pg from 'pg';
import * as fn from 'sqlweave/fn';
import { t } from 'sqlweave/typed';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { isRealServer, useDatabase } from '../../support/database.js';
import { GROUPINGS } from '../samples.js';
import { judge } from './judge.js';
import type { Draw } from './judge.js';
import { COLUMNS, TYPES_SQL, citext } from './operands.js';
import { tablesSql } from './queries.js';
import { USES } from './uses/index.js';

const IS_FULL = process.env.VALUES_FULL === '1';
const SEED = Math.abs(Number(process.env.TEST_SEED || 1));
/** A run sends one call in this many, so that as many seeds in a row send them all. */
const ROUNDS = IS_FULL ? 1 : isRealServer ? 12 : 24;

const draw: Draw = (built) =>
  built
    // In their own order, every so many could all have the same type in one place.
    .map((each) => ({ each, hash: createHash('md5').update(each.outcome.call).digest().readUInt32BE() }))
    .sort((a, b) => a.hash - b.hash)
    .filter((_, at) => (at + SEED) % Math.min(ROUNDS, built.length) === 0)
    .map(({ each }) => each);

const operands = new Set(USES.flatMap(({ use }) => use.combinations.flat()));
const SETTINGS = `SET lc_monetary = 'C'; SET default_text_search_config = 'simple'; SET jit = off;`;
const database = useDatabase(`${SETTINGS} ${TYPES_SQL} ${tablesSql(operands)}`);

// A pool would drop its connection, and the settings with it, at each error.
let client: pg.Client;
beforeAll(async () => {
  client = new pg.Client(database.url);
  await client.connect();
  await client.query(SETTINGS);
});
afterAll(() => client.end());

const names = [...new Set(USES.map(({ name }) => name))];

test('every export has a model', () => {
  expect([...names, ...GROUPINGS].sort()).toEqual(Object.keys(fn).sort());
});

test('every member of t has a column', () => {
  const spellings: Record<string, string> = { doublePrecision: 'double precision', enum: 'mood', custom: 'timetz' };
  const covered = [...COLUMNS, citext].map(({ sql }) => sql.replace(/\(.*/, ''));
  // A serial is an integer with a default, and an embedded record is several columns.
  const members = Object.keys(t).filter((member) => !member.endsWith('serial') && member !== 'embed');
  expect(members.filter((member) => !covered.includes(spellings[member] ?? member))).toEqual([]);
});

test.each(names)('%s gives the right answer or a refusal', async (name) => {
  const faults: string[] = [];
  for (const { use } of USES.filter((each) => each.name === name)) {
    expect(use.combinations).not.toEqual([]);
    for (const { call, fault } of await judge(client, name, use, draw)) if (fault) faults.push(`${call}: ${fault}`);
  }
  expect(faults.length, faults.slice(0, 20).join('\n')).toBe(0);
});
