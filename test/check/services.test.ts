import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { testCases } from './cases.js';
import { checkProject, withProject, type Files } from './project.js';

const JOINS = `import { joinIfUsed } from 'sqlweave';
const customer = joinIfUsed(sql\`left join customers c on c.id = t.customer_id\`);`;

const TYPED = `import { from, t, table } from 'sqlweave/typed';
const tickets = table('tickets', { id: t.integer(), customerId: t.integer('customer_id').nullable() });`;

const TABLE_OF = "import { tableOf } from 'sqlweave';";

describe('statements', () =>
  testCases({
    'a join that each filter uses': {
      source: `${JOINS} export const f = (name?: string, tier?: number) => db.all(sql\`select t.id from tickets t \${customer}
        \${where(eq(customer.use('c.name'), optional(name)), gte(customer.use(sql\`c.tier + 1\`), optional(tier)))}\`);`,
      variants: [4],
    },
    'a filter that forgets its use': {
      source: `${JOINS} export const f = (name?: string, tier?: number) => db.all(sql\`select t.id from tickets t \${customer}
        \${where(eq(customer.use('c.name'), optional(name)), gte(«'c.tier', optional(tier)))}\`);`,
      problems: ['42P01 name is missing and tier is given'],
    },
    'a fault after a dropped join': {
      source: `${JOINS} export const f = () => db.all(sql\`select t.id from tickets t \${customer} where t.id = \${1} and «t.titel = 'left join'\`);`,
      problems: ['42703'],
    },
    'a fault inside a join, after a dropped one': {
      source: `${JOINS} const twin = joinIfUsed(sql\`left join tickets w on w.id = \${1} and «w.titel = t.title\`);
        export const f = (wide: boolean) => db.all(sql\`select t.id from tickets t \${customer} \${twin} \${orderBy(wide && twin.use('w.id'))}\`);`,
      problems: ['42703 wide is true'],
    },
    'a misspelt use': {
      source: `${JOINS} export const f = () => db.all(sql\`select \${customer.use(«'c.nmae')} from tickets t \${customer}\`);`,
      problems: ['42703'],
    },
    'a use with no join': {
      source: `${JOINS} export const f = (name?: string) =>
        db.all(«sql\`select t.id from tickets t \${where(eq(customer.use('c.name'), optional(name)))}\`);`,
      problems: ['MISSING_JOIN name is given'],
    },
    'a use whose name is one of several, or missing': {
      source: `${JOINS} export const f = (sort?: 'c.name' | 'c.tier') =>
        db.all(sql\`select t.id from tickets t \${customer} \${orderBy(desc(customer.use(optional(sort))))}\`);`,
      variants: [3],
    },
    'a column of an optional join can be NULL': {
      source: `${JOINS} export const f = () =>
        db.all(sql<{ «name: string }>\`select \${customer.use('c.name')} from tickets t \${customer}\`);`,
      problems: ['ROW_TYPE'],
    },
    'an exported filter that has a use is no statement': {
      source: `${JOINS} export { customer }; export const named = (name: string) => eq(customer.use('c.name'), name);
        export const f = (name: string) => db.all(sql\`select t.id from tickets t \${customer} where \${named(name)}\`);`,
      variants: [1],
    },
    "a search's optional join": {
      source: `${JOINS} import { defineSearch, field } from 'sqlweave/search';
        export const search = defineSearch({ select: sql\`t.id\`, from: sql\`tickets t \${customer}\`, key: ['id'],
          fields: { id: field.integer('t.id'), name: field.text(customer.use('c.name'), { sort: true, facet: true }) } });`,
    },
    ifUsed: {
      source: `${TYPED} const customers = table('customers', { id: t.integer(), name: t.text() });
        export const f = (name?: string) => db.all(from(tickets).leftJoin(customers, eq(customers.id, tickets.customerId), { ifUsed: true })
          .where(eq(customers.name, optional(name))).select({ id: tickets.id }));`,
      variants: [2],
    },
    'a fault in an ifUsed join': {
      source: `${TYPED} const customers = table('customers', { id: t.integer(), name: t.text() });
        export const f = (name?: string) => db.all(from(tickets).leftJoin(customers, sql\`«customers.di = 1\`, { ifUsed: true })
          .where(eq(customers.name, optional(name))).select({ id: tickets.id }));`,
      problems: ['42703 name is given'],
    },
    'tableOf, with cells of each kind': {
      source: `${TABLE_OF} export const f = (rows: { id: number; title: string | null; tags: string[]; doc: { a: number }; at: Date; other?: string }[]) =>
        db.run(sql\`update tickets t set title = coalesce(v.title, v.doc ->> 'a'), tags = v.tags, created_at = v.at
          from \${tableOf(rows, { id: 'integer', title: 'text', tags: 'text[]', doc: 'jsonb', at: 'timestamptz' })} v where t.id = v.id\`);`,
      variants: [1],
    },
    'a column that tableOf lacks': {
      source: `${TABLE_OF} export const f = (rows: { id: number }[]) => db.all(sql\`select «v.title from \${tableOf(rows, { id: 'integer' })} v\`);`,
      problems: ['42703'],
    },
    'a type that the server lacks': {
      source: `${TABLE_OF} export const f = (rows: { id: number }[]) => db.all(sql\`select id from \${tableOf(«rows, { id: 'intger' })} v\`);`,
      problems: ['42704'],
    },
    snakeCase: {
      source: `export const f = (change: { customerId: number; createdAt?: Date }) =>
        db.run(sql\`update tickets \${sql.set(change, { snakeCase: true })} where id = 1\`);
      export const g = (rows: { id: number; title: string; customerId: number }[]) =>
        rows.length > 0 && db.run(sql\`insert into tickets \${sql.values(rows, { snakeCase: true })}\`);`,
      variants: [2, 2],
    },
    'a key whose column is not there': {
      source: `export const f = (ownerId: number) => db.run(sql\`update tickets \${sql.set(«{ ownerId }, { snakeCase: true })} where id = 1\`);`,
      problems: ['42703'],
    },
    json: {
      source: `export const f = (settings: { theme: string; sizes: number[] } | null, list: string[]) => Promise.all([
        db.run(sql\`update customers \${sql.set({ settings }, { json: ['settings'] })} where id = 1\`),
        db.run(sql\`insert into customers \${sql.values([{ id: 1, name: 'a', settings: list }], { json: ['settings'] })}\`)]);`,
    },
    'an array for jsonb, without json': {
      source: `export const f = (list: string[]) => db.run(sql\`update customers \${sql.set(«{ settings: list })} where id = 1\`);`,
      problems: ['PARAMETER_TYPE'],
    },
  }));

describe('the row types that fix writes', () => {
  const database = useDatabase('create table events (big_id bigint primary key, ids bigint[] not null)');
  const HEAD = `import pg from 'pg'; import { sql } from 'sqlweave'; import { database, type Database } from 'sqlweave/db';
    const pool = new pg.Pool();`;
  const QUERY = 'sql`select big_id, ids from events`';

  /** By the name of the export that has each. A statement that gets none has `undefined`. */
  async function fixed(main: string, others: Files = {}): Promise<Record<string, string | undefined>> {
    return withProject({ 'main.ts': `${HEAD}\n${main}`, ...others }, async (directory) => {
      const report = await checkProject(directory, { against: database.url, fix: true });
      expect(report).toMatchObject({ problems: [], unchecked: [] });
      const lines = readFileSync(join(directory, 'main.ts'), 'utf8').matchAll(
        /export \w+ (\w+).*?(?:<(\{.*\})>|sql`)/g,
      );
      return Object.fromEntries(Array.from(lines, ([, name, type]) => [name, type]));
    });
  }

  const PLAIN = '{ big_id: bigint; ids: bigint[] }';
  const CAMEL_NUMBERS = '{ bigId: number; ids: number[] }';
  const STRINGS = '{ big_id: string; ids: string[] }';
  let one: Record<string, string | undefined>, several: typeof one;

  beforeAll(async () => {
    one = await fixed(
      `const db = database(pool, { bigint: 'number', camelCase: true });
      export const direct = () => db.all(${QUERY});
      export const tx = () => db.transaction((tx) => tx.all(${QUERY}));
      export const given = (given: Database) => given.all(${QUERY});
      export class Store { constructor(private readonly db: Database) {} list() { return this.db.all(${QUERY}); } }
      export const pooled = () => pool.query(${QUERY});`,
      { 'main.test.ts': `${HEAD} export const db = database(pool);` },
    );
    several = await fixed(
      `const options = { bigint: 'string' } as const;
      const first = database(pool);
      const second = database(pool, { bigint: 'number', camelCase: true, timeout: 5 });
      const app = { db: database(pool, { ...options }) };
      export const ofFirst = () => first.all(${QUERY});
      export const ofSecond = () => second.one(${QUERY});
      export const ofMember = () => app.db.all(${QUERY});
      export const nested = () => second.transaction((tx) => tx.transaction((inner) => inner.all(${QUERY})));
      export const either = (given: Database) => given.all(sql\`select ids from events\`);
      export const eitherName = (given: Database) => given.all(${QUERY});`,
    );
  });

  test.each(['direct', 'tx', 'given', 'Store'])("%s follows the project's one database, not that of a test", (name) => {
    expect(one[name]).toBe(CAMEL_NUMBERS);
  });

  test('each of several databases has its own', () => {
    expect(several).toMatchObject({
      ofFirst: PLAIN,
      ofSecond: CAMEL_NUMBERS,
      ofMember: STRINGS,
      nested: CAMEL_NUMBERS,
    });
  });

  test("a pool's rows follow neither option", () => {
    expect(one.pooled).toBe('{ big_id: string; ids: string[] }');
  });

  test('a db that may be one of several that disagree gets none', () => {
    expect(several).toMatchObject({ either: undefined, eitherName: undefined });
  });
});
