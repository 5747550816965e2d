import { t, table } from 'sqlweave/typed';

export const NOON = new Date('2024-03-15T12:30:00Z');
/** The first whole number that a JavaScript number can't hold. */
export const BIG = 9007199254740993n;

const columns = {
  small: t.smallint(),
  int: t.integer(),
  big: t.bigint(),
  exact: t.numeric({ precision: 30, scale: 2 }),
  real: t.real(),
  double: t.doublePrecision(),
  money: t.money(),
  flag: t.boolean(),
  text: t.text(),
  code: t.varchar({ length: 3 }),
  day: t.date(),
  local: t.timestamp(),
  at: t.timestamptz(),
  span: t.interval(),
  doc: t.jsonb(),
  json: t.json(),
  ints: t.integer().array(),
  range: t.int4range(),
  words: t.tsvector(),
};
type Nullable = { [Key in keyof typeof columns]: ReturnType<(typeof columns)[Key]['nullable']> };

/** One row of values, in `NOT NULL` columns. */
export const filled = table('filled', columns);
/** The same columns, nullable, with one row of NULLs. */
export const blank = table(
  'blank',
  Object.fromEntries(Object.entries(columns).map(([key, column]) => [key, column.nullable()])) as Nullable,
);
export const scores = table('scores', { id: t.integer(), team: t.text(), points: t.integer().nullable() });

export const SETUP = `
  CREATE TABLE filled AS SELECT 2::smallint AS small, 7 AS int, ${BIG} AS big, 12345678901234567890.50::numeric(30,2) AS exact,
    1.5::real AS real, 2.5::float8 AS double, 3::money AS money, true AS flag, 'fat cats' AS text, 'abc'::varchar(3) AS code,
    date '2024-03-15' AS day, timestamp '2024-03-15 12:30' AS local, timestamptz '2024-03-15 12:30Z' AS at,
    interval '2 days' AS span, '{"a": [1, 2], "b": null}'::jsonb AS doc, '[1, 2]'::json AS json, ARRAY[4, 5] AS ints,
    int4range(1, 5) AS range, to_tsvector('english', 'fat cats') AS words;
  CREATE TABLE blank (LIKE filled);
  INSERT INTO blank DEFAULT VALUES;
  CREATE TABLE scores (id, team, points) AS VALUES (1, 'a', 10), (2, 'a', 10), (3, 'a', 30), (4, 'b', NULL), (5, 'b', 5);
`;

/** They shape a `GROUP BY` and compute nothing from a value, so `test/typed/grouping.test.ts` has their cases. */
export const GROUPINGS = ['rollup', 'cube', 'groupingSets', 'grouping'] as const;
