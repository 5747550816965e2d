import { expect, test } from 'vitest';
import { builtInType, parseTypeName, writeTypeName } from '../../src/codecs/internal.js';
import { useDatabase } from '../support/database.js';

const db = useDatabase(
  `create schema app; create type app."Mood(1)[]" as enum ('a'); create type app.array as enum ('a'); create type mood as enum ('a')`,
);

const SPELLINGS =
  `smallint; int2; int; INT4; Integer; bigint; int8; real; float4; float8; double   precision; bool; boolean;
  numeric; numeric(5); decimal(5, 2); numeric(5,-2); char; CHAR(3); character; character (3); bpchar; bpchar(2); "char";
  varchar; varchar(3); character varying; Character Varying(3); text; bit; bit(4); "bit"; pg_catalog.bit; bit varying(4); varbit;
  float; float(24); float(25); dec(3); nchar; national character(2); national char varying(2); char varying; pg_catalog.char;
  pg_catalog.varchar(3); "pg_catalog"."int4"; "bpchar"; "numeric"(4); interval year; int4multirange; jsonpath; time; time(2) with time zone;
  timetz; timestamp(3); timestamp without time zone; timestamp(0) with time zone; timestamptz(3); interval; interval(2);
  interval day to second(3); jsonb; uuid; bytea; mood; public.mood; app.array; app."Mood(1)[]"; int /* ( */`
    .split(';')
    .map((spelling) => spelling.trim());

test('the server reads each parsed name as the type that it was parsed from', async () => {
  const given = SPELLINGS.flatMap((type) => ['', '[]', '[3][]', ' ARRAY'].map((suffix) => type + suffix));
  const typesOf = async (types: string[]) => {
    const { fields } = await db.pool.query(`select ${types.map((type) => `null::${type}`).join(', ')}`);
    return fields.map(({ dataTypeID, dataTypeModifier }, index) => [given[index], dataTypeID, dataTypeModifier]);
  };
  expect(await typesOf(given.map((type) => writeTypeName(parseTypeName(type))))).toEqual(await typesOf(given));
});

test("every spelling of a built-in type has one name, and the server's OIDs", async () => {
  const known = SPELLINGS.filter((spelling) => !/mood|array/i.test(spelling));
  const { rows } = await db.pool.query(
    `select array[t.oid, t.typarray] as oids from unnest($1::text[]) with ordinality as s (name, place)
     join pg_type t on t.oid = s.name::regtype order by place`,
    [known],
  );
  expect(known.map((spelling) => builtInType(parseTypeName(spelling).name)?.oids)).toEqual(
    rows.map(({ oids }) => oids),
  );
});

test.each([
  ['CHARACTER VARYING(3)[][]', { name: 'varchar', size: [3], fields: '', dimensions: 2 }],
  ['char', { name: 'bpchar', size: [1], fields: '', dimensions: 0 }],
  ['app."Mood(1)[]"', { name: 'app."Mood(1)[]"', size: [], fields: '', dimensions: 0 }],
  ['geometry(Point, 4326)[]', { name: 'geometry(point, 4326)', size: [], fields: '', dimensions: 1 }],
])('%s is taken apart', (text, parts) => {
  expect(parseTypeName(text)).toEqual(parts);
});
