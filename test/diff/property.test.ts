import fc from 'fast-check';
import { diff, type Step } from 'sqlweave/diff';
import { expect, test } from 'vitest';
import { TABLES, TYPES, chooser, randomSchema, type Choose } from './random-schema.js';
import { apply, dumped, hasJudge, openSide, type Side } from './sides.js';

const RUNS = Number(process.env.DIFF_RUNS || 16);

/** One statement at a time, since the server refuses some. */
async function tryEach({ client }: Side, statements: readonly string[]): Promise<void> {
  const quoted = statements.map((each) => client.escapeLiteral(each)).join(', ');
  await client.query(`DO $all$ DECLARE each text; BEGIN FOREACH each IN ARRAY ARRAY[${quoted}]::text[] LOOP
    BEGIN EXECUTE each; EXCEPTION WHEN OTHERS THEN NULL; END; END LOOP; END $all$`);
}

async function fill(side: Side, choose: Choose): Promise<void> {
  const statements = [];
  for (const table of TABLES.filter((each) => each !== 'heir')) {
    const present = await side.values(
      `SELECT attname FROM pg_attribute WHERE attrelid = to_regclass('${table}') AND attname ~ '^c\\d$'`,
    );
    const values = (row: number) =>
      present.map((column) => `'${TYPES[choose(`${table}.${column}.type`, Object.keys(TYPES))]![row]}'`);
    statements.push(
      ...[0, 1].map((row) => `INSERT INTO ${table} (${['id', ...present]}) VALUES (${[row + 1, ...values(row)]})`),
    );
  }
  // Tables may refer to each other in a circle.
  await tryEach(side, ['SET LOCAL session_replication_role = replica', ...statements]);
}

/** Each stored value, by its table and column, without what only its type's way of printing adds. */
async function stored(side: Side): Promise<Map<string, string[]>> {
  const columns = await side.values(`SELECT format('%s.%s.%s', relnamespace::regnamespace, relname, attname)
    FROM pg_attribute JOIN pg_class c ON c.oid = attrelid WHERE c.oid > 16383 AND relkind = 'r' AND attname ~ '^(c\\d|id)$'`);
  const result = new Map<string, string[]>();
  for (const name of columns as string[]) {
    const [schema, table, column] = name.split('.');
    const texts = await side.values(`SELECT ${column}::text FROM ONLY ${schema}.${table} ORDER BY id`);
    const plain = (text: string) =>
      /^[\d.e+]+$/.test(text) ? String(Number(text)) : text.replace(/^\{|\}$| 00:00:00$/g, '');
    result.set(
      name,
      texts.map((text) => plain(String(text))),
    );
  }
  return result;
}

async function expectKept(side: Side, before: Map<string, string[]>, steps: readonly Step[]): Promise<number> {
  const after = await stored(side);
  const dropped = steps
    .flatMap(({ hazards }) => hazards)
    .filter(({ kind, message }) => kind === 'data-loss' && / is dropped/.test(message));
  const isDropped = (name: string) =>
    dropped.some(({ message }) =>
      [name, name.replace(/\.\w+$/, ''), name.replace(/low|high/, 'parted'), name.replace('heir', 't0')].some((each) =>
        message.includes(` ${each} `),
      ),
    );
  // A type that holds less is no excuse: the step must fail, or keep the value.
  const kept = [...before].filter(([name]) => !isDropped(name));
  expect(kept.map(([name]) => [name, after.get(name)])).toEqual(kept);
  return kept.flatMap(([, values]) => values).length;
}

/** Rows may stop a step that says so. They must then be as they were, and without them the rest must work. */
async function migrate(from: Side, to: Side, online: boolean): Promise<number> {
  const before = await stored(from);
  const { steps, unmanaged } = await diff(from.client, to.client, { online });
  const failure = await apply(from, steps).catch((error: Error & { step: Step; code: string }) => error);
  const count = await expectKept(from, before, steps);
  if (failure) {
    const isAboutRows = /^2[23]/.test(failure.code) && failure.step.hazards.some(({ kind }) => kind === 'may-fail');
    if (!isAboutRows) throw failure;
    await tryEach(
      from,
      TABLES.map((table) => `TRUNCATE ${table} CASCADE`),
    );
    await apply(from, (await diff(from.client, to.client, { online })).steps);
  }
  const isNamed = unmanaged.some((line) => line.startsWith('inheritance of the NOT NULL'));
  const judged = async (side: Side) =>
    (await dumped(side)).map((each) => (isNamed ? each.replace(/^.*NOT NULL id\n/m, '') : each));
  expect(await judged(from)).toEqual(await judged(to));
  expect((await diff(from.client, to.client)).steps).toEqual([]);
  return failure ? 0 : count;
}

test.skipIf(!hasJudge)(
  'a random edit and its way back converge, and keep each stored value',
  { timeout: RUNS * 10_000 },
  async () => {
    const sides = await Promise.all([openSide(), openSide(), openSide()]);
    const [live, wanted, original] = sides;
    let valuesKept = 0;
    const edits = fc.record({
      seed: fc.noBias(fc.nat()),
      edit: fc.noBias(fc.nat()),
      percent: fc.constantFrom(5, 10, 25, 60),
      online: fc.boolean(),
    });
    try {
      await fc.assert(
        fc.asyncProperty(edits, async ({ seed, edit, percent, online }) => {
          for (const side of sides) {
            await side.client.query('DROP SCHEMA IF EXISTS app, public CASCADE; CREATE SCHEMA public');
            await tryEach(side, randomSchema(side === wanted ? chooser(seed, edit, percent) : chooser(seed)));
          }
          await fill(live, chooser(seed));
          valuesKept += await migrate(live, wanted, online);
          valuesKept += await migrate(live, original, online);
        }),
        { numRuns: RUNS, endOnFailure: true },
      );
    } finally {
      await Promise.all(sides.map((side) => side.close()));
    }
    expect(valuesKept).toBeGreaterThan(RUNS * 4);
  },
);
