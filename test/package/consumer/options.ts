// Compiled with `exactOptionalPropertyTypes`. optional-properties.ts checks every option; these also bear on inference.
import { sql } from 'sqlweave';
import type { Database } from 'sqlweave/db';
import { loader, repository } from 'sqlweave/entity';
import { defineSearch, field } from 'sqlweave/search';
import { cte, from, source, storedFunction, storedProcedure, t, table } from 'sqlweave/typed';

declare const db: Database;
declare const flag: boolean | undefined;
const users = table('users', { id: t.integer().primaryKey(), name: t.varchar({ length: undefined }) });
const row = { id: 1, name: 'a' };

const repo = repository(db, users, { scope: { name: 'a' }, validate: undefined });
repo.insert({ id: 1, name: undefined });
void (repo.insertMany([row], { returning: undefined, onProgress: undefined }) satisfies Promise<number>);
// @ts-expect-error It may be the rows.
void (repo.insertMany([row], { returning: flag }) satisfies Promise<number>);
repo.insertMany([row], { returning: flag });
void (loader(db, users.id, { through: undefined, where: undefined }).all(1) satisfies Promise<(typeof row)[]>);

export const id = cte('c', from(users).select(), { columns: undefined, materialized: undefined }).id;
const series = source('s', sql`f()`, { a: t.text() }, { ordinality: undefined });
// @ts-expect-error It has no other column.
export const n = series.n;
const count = storedFunction('f', { args: undefined, optional: undefined, returns: { n: t.integer() } });
void (db.one(count()) satisfies Promise<{ n: number }>);
storedProcedure('p', { args: undefined, out: undefined, returns: undefined })();

const base = { select: { id: users.id }, from: users, fields: { id: field.of(users.id, { sort: undefined }) } };
defineSearch({ ...base, key: ['id'], limit: { max: undefined }, limits: { depth: undefined } });

// @ts-expect-error It is refused at run time.
defineSearch({ ...base, key: ['id'], scope: undefined });
// @ts-expect-error It is refused at run time.
repository(db, users, { scope: undefined });
