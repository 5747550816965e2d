// Every type through every path, against plain `pg`.
//
// VALUES_FULL=1 tries every way on every subject, where an ordinary run draws some by TEST_SEED.
// VALUES_TYPES=pattern keeps only the kinds whose labels match, and `-t` picks ways.
import { createHash } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { isRealServer, useDatabase } from '../support/database.js';
import { KINDS } from './catalogue.js';
import { checkSearch, checkWayIn, checkWayOut, outcomesOf, type Verdicts } from './checks.js';
import { assigned, baseTypeOf, seed } from './oracles.js';
import { createSchema, declareByGenerating, declareByHand } from './schema.js';
import { SEARCH_WAYS } from './searches.js';
import { SETTINGS, openSession, type Session } from './sessions.js';
import { inTurn, type Subject, type Way } from './subject.js';
import { WAYS_IN } from './ways-in.js';
import { WAYS_OUT } from './ways-out.js';

const IS_FULL = process.env.VALUES_FULL === '1';
const SEED = Math.abs(Number(process.env.TEST_SEED || 1));
const kinds = KINDS.filter(({ label }) => new RegExp(process.env.VALUES_TYPES ?? '').test(label));

/** An ordinary run takes every kind through these, one for each way in which a value is cast or decoded. */
const MAIN_WAYS = new Set([
  'insertInto().values()',
  'values()',
  'insertMany',
  'tableOf()',
  "a function's argument",
  'eq()',
  "a loader's key",
  'a select through db',
  'a template',
  'asList()',
  'search rows through db',
]);

/** Each other way takes one kind in this many, so that as many seeds in a row try every pair. */
const ROUNDS = 10;

// On PGlite all connections share one session, and so one set of settings.
describe.skipIf(!isRealServer)('every type', () => {
  const database = useDatabase();
  let sessions: Session[] = [];
  /** For each kind, its subjects. */
  let subjects: Subject[][];

  beforeAll(async () => {
    await createSchema(database.pool, kinds);
    sessions = await inTurn(SETTINGS, (settings) => openSession(database.url, settings));
    for (const kind of kinds) await seed(sessions[0] as Session, kind);
    const declare = { hand: declareByHand, generated: await declareByGenerating(database.pool) };
    subjects = await inTurn(kinds, async (kind) => {
      const base = await baseTypeOf(sessions[0] as Session, kind);
      return (['hand', 'generated'] as const).flatMap((declaration) => {
        const shape = kind.shapes[declaration];
        if (shape === undefined) return [];
        const declared = declare[declaration](kind);
        return sessions.slice(0, kind.varies ? undefined : 1).map((session, index) => ({
          ...declared,
          kind,
          declaration,
          shape,
          base,
          session,
          nextSession: sessions[(index + 1) % sessions.length] as Session,
          db: session.db,
          pool: session.pool,
        }));
      });
    });
  });

  afterAll(() => Promise.all(sessions.map((session) => session.close())));

  function subjectsFor(way: Way): Subject[] {
    return subjects.flatMap((ofKind) => {
      const fit = ofKind.filter((subject) => way.applies?.(subject) ?? true);
      if (IS_FULL || fit[0] === undefined) return fit;
      const turn = createHash('sha256').update(`${way.name} ${fit[0].kind.label}`).digest().readUInt32BE() + SEED;
      const rounds = MAIN_WAYS.has(way.name) ? 1 : ROUNDS;
      return turn % rounds === 0 ? (fit[(turn / rounds) % fit.length] as Subject) : [];
    });
  }

  function testEach<W extends Way>(ways: readonly W[], check: (way: W, subject: Subject) => Promise<Verdicts>): void {
    test.for(ways.map((way) => [way.name, way] as const))('%s', async ([, way]) => {
      const verdicts = (await inTurn(subjectsFor(way), (subject) => check(way, subject))).flat();
      const faults = verdicts.filter((verdict) => verdict !== undefined);
      if (kinds.length === KINDS.length) expect(verdicts.length).toBeGreaterThan(0);
      if (faults.length > 0)
        expect.fail(`${faults.length} of ${verdicts.length} differ:\n${faults.slice(0, 50).join('\n')}`);
    });
  }

  test('the server refuses the values that the catalogue says it does', async () => {
    const taken = await inTurn(kinds, async (kind) => {
      const outcomes = await outcomesOf(
        kind.refused,
        () => false,
        (texts) => assigned(sessions[0] as Session, kind, texts),
      );
      return kind.refused.filter((_, index) => 'value' in outcomes[index]!).map((text) => `${kind.label}: ${text}`);
    });
    expect(taken.flat()).toEqual([]);
  });

  test("both of a session's connections have its settings", async () => {
    for (const { settings, plain, pool } of sessions) {
      for (const [name, value] of Object.entries(settings)) {
        const query = `select replace(current_setting('${name}'), ' ', '') as value`;
        expect([(await plain(query))[0]?.[0], (await pool.query(query)).rows[0].value]).toEqual([value, value]);
      }
    }
  });

  test('each main way exists', () => {
    expect([...WAYS_IN, ...WAYS_OUT].map(({ name }) => name)).toEqual(expect.arrayContaining([...MAIN_WAYS]));
  });

  describe('goes in by', () => testEach(WAYS_IN, checkWayIn));
  describe('comes out by', () => testEach(WAYS_OUT, checkWayOut));
  describe('is searched by', () => testEach(SEARCH_WAYS, checkSearch));
});
