import { sql } from 'sqlweave';
import { loader, repository } from 'sqlweave/entity';
import { createTable, t, table } from 'sqlweave/typed';
import { expect, test } from 'vitest';
import { useRig } from './rig.js';

const row = Object.fromEntries(Array.from('abcdefg', (name) => [name, t.integer().nullable()]));
const coupons = table('coupons', { code: t.custom({ sqlType: 'code' }).primaryKey(), ...row });
const rig = useRig(
  [sql`create domain code as varchar(5)`, createTable(coupons)],
  'truncate coupons; insert into coupons (code) select generate_series(1, 10000)',
);

// Each key of a type that may be a domain takes a parameter, and a statement has at most 65,535.
test('a loader takes more keys than one statement holds', async () => {
  const byCode = loader(rig.db, coupons.code);
  const codes = Array.from({ length: 66_000 }, (_, index) => String(66_000 - index));
  const found = await Promise.all(codes.map((code) => byCode.maybeOne(code)));
  expect(found.map((each) => each?.code)).toEqual(codes.map((code) => (Number(code) <= 10_000 ? code : undefined)));
});

test('so does updateMany', async () => {
  const changes = Object.fromEntries(Object.keys(row).map((name) => [name, 1]));
  const rows = Array.from({ length: 10_000 }, (_, index) => ({ code: String(index + 1), ...changes }));
  expect(await repository(rig.db, coupons).updateMany(rows)).toBe(10_000);
  expect(await rig.stored('select sum(g)::int from coupons')).toEqual([[10_000]]);
});
