// The tables and routines of each kind: as SQL, as declared by hand, and as `generate` declares them.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type pg from 'pg';
import { generate } from 'sqlweave/codegen';
import { storedFunction, storedProcedure, t, table } from 'sqlweave/typed';
import { inject } from 'vitest';
import { KINDS, TYPES_SQL, type Kind } from './catalogue.js';

const NAMES = ['rows', 'keys', 'show', 'overloaded', 'skipping', 'spread', 'call', 'get', 'fetch'] as const;
type Name = (typeof NAMES)[number];

/** The types are lost, since one piece of code serves every kind. */
export type Declared = Record<Name, any> & {
  /** The table of `rows`, with `v` and `mark` in a record `e`. Only a declaration by hand has it. */
  readonly embedded?: any;
  /** The same table, in which each row refers to itself. */
  readonly related?: any;
};

const numbers = new Map(KINDS.map((kind, index) => [kind, index]));

/** The name of one of a kind's objects, in the database and in generated code. */
export const nameOf = (name: Name, kind: Kind): string => `${name}${numbers.get(kind)}`;

const SHARED_SQL = `
  -- What the server would send for a value. A cast to text differs for some types.
  create function output(v anyelement) returns text language sql
    as $$ select case when num_nulls(v) = 0 then format('%s', v) end $$;
  create function standard_output(v anyelement) returns text language sql
    set TimeZone = 'UTC' set DateStyle = 'ISO' set bytea_output = 'hex' as 'select output(v)'`;

function objectsSql(kind: Kind): string {
  const { sql: type, rival } = kind;
  const name = (name: Name) => nameOf(name, kind);
  const shows = `returns text language sql as 'select output(v)'`;
  const reads = `language sql as 'select v from ${name('rows')} where id = wanted'`;
  return [
    `create table ${name('rows')} (id integer primary key, v ${type}, mark integer default 0)`,
    !kind.unordered && `create table ${name('keys')} (v ${type} primary key, id integer, mark integer default 0)`,
    `create function ${name('show')}(v ${type}) ${shows}`,
    `create function ${name('overloaded')}(v ${type}) ${shows}`,
    `create function ${name('overloaded')}(other ${rival}) returns text language sql as $$ select 'the rival' $$`,
    `create function ${name('skipping')}(skipped integer default 0, v ${type} default null) ${shows}`,
    kind.element && `create function ${name('spread')}(variadic v ${type}) ${shows}`,
    `create procedure ${name('call')}(v ${type}, out value text) language sql as 'select output(v)'`,
    `create function ${name('get')}(wanted integer) returns ${type} ${reads}`,
    `create procedure ${name('fetch')}(wanted integer, out mark integer, out value ${type})
      ${reads.replace('select v', 'select mark, v')}`,
  ]
    .filter(Boolean)
    .join(';\n');
}

export async function createSchema(pool: pg.Pool, kinds: readonly Kind[]): Promise<void> {
  await pool.query(`${TYPES_SQL}; ${SHARED_SQL}`);
  // One transaction could not hold all the locks.
  for (const kind of kinds) await pool.query(`set local check_function_bodies = off; ${objectsSql(kind)}`);
}

export function declareByHand(kind: Kind): Declared {
  const name = (name: Name) => nameOf(name, kind);
  const v = kind.hand.nullable();
  const [integer, mark] = [t.integer().nullable(), t.integer().nullable().default(0)];
  const returns = { value: t.text().nullable() };
  const related: any = table(name('rows'), {
    id: t
      .integer()
      .primaryKey()
      .references(() => related.id),
    v,
  });
  return {
    related,
    embedded: table(name('rows'), { id: t.integer().primaryKey(), e: t.embed({ v, mark }, { prefix: '' }).nullable() }),
    rows: table(name('rows'), { id: t.integer().primaryKey(), v, mark }),
    keys: table(name('keys'), { v: kind.hand.primaryKey(), id: integer, mark }),
    show: storedFunction(name('show'), { args: { v }, returns }),
    overloaded: storedFunction(name('overloaded'), { args: { v }, returns }),
    skipping: storedFunction(name('skipping'), { args: { skipped: integer, v }, optional: ['skipped', 'v'], returns }),
    spread: kind.element && storedFunction(name('spread'), { args: { v }, variadic: 'v', returns }),
    call: storedProcedure(name('call'), { args: { v, value: returns.value }, out: ['value'], returns }),
    get: storedFunction(name('get'), { args: { wanted: integer }, returns: { value: v } }),
    fetch: storedProcedure(name('fetch'), {
      args: { wanted: integer, mark: integer, value: v },
      out: ['mark', 'value'],
      returns: { mark: integer, value: v },
    }),
  };
}

/** Generates the whole schema, and loads the file as a program would. */
export async function declareByGenerating(pool: pg.Pool): Promise<(kind: Kind) => Declared> {
  const source = await generate(pool);
  const file = join(mkdtempSync(join(inject('buildDirectory'), 'values-')), 'schema.ts');
  writeFileSync(file, source);
  const exported: Record<string, unknown> = await import(file);

  // Overloads are numbered in no promised order, so the one whose argument is `v` is found in the text.
  const overloads = source.matchAll(
    /export const (\w+) = storedFunction\('(overloaded\d+)', \{\s*args: \{\s*(?:\/\*.*\s*)?v:/g,
  );
  const variables = new Map(Array.from(overloads, ([, variable, name]) => [name, variable]));
  const find = (name: string) => exported[variables.get(name) ?? name];
  return (kind) => Object.fromEntries(NAMES.map((name) => [name, find(nameOf(name, kind))])) as Declared;
}
