import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { DRIVERS, poolForTest } from './drivers.js';

// A server gives such OIDs once it has used two billion. Here the catalog is edited instead.
const server = useDatabase(`create type mood as enum ('sad', 'glad');
  update pg_type set oid = 3000000000 where typname = '_mood';
  update pg_type set typarray = 3000000000 where typname = 'mood';
  delete from pg_depend where classid = 'pg_type'::regclass and objid not in (select oid from pg_type)`);

test.each(DRIVERS)('%s: an array whose type has an OID past 2^31 is decoded', async (driver) => {
  const db = database(poolForTest(driver, server.url));
  expect(await db.one(sql`select '{sad,glad}'::mood[] as moods, 'mood[]'::regtype::oid as oid`)).toEqual({
    moods: ['sad', 'glad'],
    oid: 3_000_000_000,
  });
});
