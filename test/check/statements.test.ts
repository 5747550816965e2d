import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { testCases } from './cases.js';
import { TSCONFIG, checkFiles } from './project.js';

testCases({
  'each method of db, and query()': {
    source: `export async function all() {
        await pool.query(sql\`select «a from tickets\`);
        await db.one(sql\`select «b from tickets\`);
        await db.transaction((tx) => tx.run(sql\`delete from tickets where «c\`));
        await db.pipeline([sql\`select 1 as n\`, sql\`select «d from tickets\`]);
        for await (const row of db.stream(sql\`select «e from tickets\`)) console.log(row);
        for await (const bytes of db.copyTo(sql\`select «f from tickets\`)) console.log(bytes);
      }`,
    problems: ['42703', '42703', '42703', '42703', '42703', '42703'],
  },
  'what compile() gives, and a text with its values': {
    source: `const query = sql\`select «a from tickets\`;
      export const one = () => pool.query(query.text, query.values);
      export const two = () => pool.query({ name: 'two', ...compile(sql\`select «b from tickets\`) });`,
    problems: ['42703', '42703'],
  },
  'an exported function or constant': {
    source: `export const constant = sql\`select «a from tickets\`;
      export function given(id: number) { return sql\`select «b from tickets where id = \${id}\`; }
      export const store = { list: () => sql\`select «c from tickets\` };`,
    problems: ['42703', '42703', '42703'],
  },
  'a condition is no statement': {
    source: `export const isOpen = sql\`t.status = 'open'\`; export const byId = (id: number) => eq('t.id', id);`,
    variants: [],
  },
  'a subquery is judged inside its statement': {
    source: {
      'a.ts': `export const ticketsOf = () => sql\`select 1 from tickets where customer_id = c.id\`;`,
      'b.ts': `import { ticketsOf } from './a.js';
      export const busy = () => db.all(sql\`select id from customers c where exists (\${ticketsOf()})\`);`,
    },
    variants: [1],
  },
  'a fault is shown in the file that wrote it, once': {
    source: {
      'a.ts': `export const visible = (tier?: number) => gte(«'c.teir', optional(tier));`,
      'b.ts': `import { visible } from './a.js';
      export const list = (least?: number) => sql\`select id from customers c \${where(visible(least))}\`;
      export const count = (least?: number) => sql\`select count(*) from customers c \${where(visible(least))}\`;`,
    },
    problems: ['42703 least is given'],
  },
  'a wrapper counts once for each call': {
    source: `const rows = async (query: Fragment) => (await pool.query(query)).rows;
      export const good = () => rows(sql\`select id from tickets\`);
      export const bad = () => rows(sql\`select «a from tickets\`);`,
    problems: ['42703'],
    variants: [1, 1],
  },
  'a name that every caller fixes': {
    source: `const by = (column: string) => db.all(sql\`select id from tickets order by \${sql.id(column)}\`);
      export const good = () => by('title');
      export const bad = () => by(«'nope');`,
    problems: ['42703'],
    variants: [1, 1],
  },
  'the members of a class': {
    source: `export class Store {
        private readonly table = sql.id('tickets');
        private scope(title?: string) { return where(eq(«'titel', optional(title))); }
        list(title?: string) { return db.all(sql\`select id from \${this.table} \${this.scope(title)}\`); }
      }`,
    problems: ['42703 title is given'],
  },
  'a base class, for each class that extends it': {
    source: `abstract class Store {
        constructor(protected readonly table: string) {}
        protected abstract readonly order: Fragment;
        list() { return db.all(sql\`select id from \${sql.id(this.table)} order by \${this.order}\`); }
      }
      export class Tickets extends Store { order = sql\`title\`; constructor() { super('tickets'); } }
      export class Customers extends Store { order = sql\`«title\`; constructor() { super('customers'); } }`,
    problems: ['42703 this is a Customers'],
    variants: [2],
  },
  'a class that is given its table': {
    source: `class Store {
        constructor(private readonly table: string) {}
        list() { return db.all(sql\`select «title from \${sql.id(this.table)}\`); }
      }
      export const stores = [new Store('tickets'), new Store('customers')];`,
    problems: ["42703 this is new Store('customers')"],
    variants: [2],
  },
  'a typed statement, with a template inside': {
    source: `import { from, t, table } from 'sqlweave/typed';
      const tickets = table('tickets', { id: t.integer() });
      export const list = (tag?: string) =>
        db.all(from(tickets).where(optional(tag, (each) => sql<boolean>\`\${each} = any(«tag)\`)).select({ id: tickets.id }));`,
    problems: ['42703 tag is given'],
  },
  'each filter and sort of a search': {
    source: `import { defineSearch, field } from 'sqlweave/search';
      export const search = defineSearch({
        select: { id: sql<number>\`id\` }, from: sql\`tickets\`, key: ['id'],
        fields: { id: field.integer('id', { sort: true }), open: field.boolean(sql\`«state = 'open'\`) },
      });`,
    problems: ['42703 the request is open=1'],
  },
  'a comment silences the next statement only': {
    source: `// sqlweave-ignore
      export const one = sql\`select a from tickets\`;
      export const two = sql\`select «b from tickets\`;`,
    problems: ['42703'],
    variants: [1],
  },
  'a place after wide characters and escapes': {
    source: `export const wide = sql\`select 'é😀\\\`' as a, \${1}::int,
        '\\\${' as b, «c from tickets\`;`,
    problems: ['42703'],
  },
  'what db refuses of a result': {
    source: `export const twice = () => db.all(«sql\`select id, id from tickets\`);
      export const wide = () => db.value(«sql\`select id, title from tickets\`);`,
    problems: ['DUPLICATE_COLUMN', 'INVALID_QUERY'],
  },
  'two columns of one name, where a pool gives rows that are read by name': {
    source: `export const twice = () => pool.query(«sql\`select * from tickets a, tickets b\`);
      export const arrays = () => pool.query({ ...compile(sql\`select id, id from tickets\`), rowMode: 'array' });
      export async function dropped() { await pool.query(sql\`select id, id from tickets\`); }`,
    problems: ['DUPLICATE_COLUMN'],
  },
  'a wrapper that is reached through an object or another name': {
    source: `async function run(query: Fragment) { return pool.query(query); }
      const library = { run };
      export const one = () => library.run(sql\`select «a from tickets\`);
      export function two() { const { run: send } = library; return send(sql\`select «b from tickets\`); }`,
    problems: ['42703', '42703'],
  },
  'a caller hides no variant of the function that it calls': {
    source: `export const list = (sort: string, title?: string) =>
        db.all(sql\`select id from tickets \${where(eq(«'titel', optional(title)))} order by \${sql.id(sort)}\`);
      export const byId = () => list('id');`,
    problems: ['42703 title is given'],
  },
  'each wrong name that goes through one helper': {
    source: `const columns = (names: string[]) => join(names.map((name) => sql.id(name)));
      export const one = () => db.all(sql\`select \${columns(['id', «'a'])} from tickets\`);
      export const two = () => db.all(sql\`select \${columns([«'b'])} from tickets\`);`,
    problems: ['42703', '42703'],
  },
  'a builder, where it is used': {
    source: `export class Builder {
        private table = '';
        from(table: string) { this.table = table; return this; }
        build = () => sql\`select id from \${sql.id(this.table)}\`;
      }
      export const list = () => db.all(new Builder().from('tickets').build());`,
    variants: [1],
  },
  "a generic base class, with each subclass's rows": {
    source: `abstract class Store<Row extends object> {
        add(row: Row) { return db.run(sql\`insert into tickets \${sql.values(«[row as never])}\`); }
      }
      export class Tickets extends Store<{ id: number; titel: string }> {}`,
    problems: ['42703'],
  },
  'an exported EXPLAIN': {
    source: `export const plan = sql\`explain select «a from tickets\`;`,
    problems: ['42703'],
  },
  'a subclass that replaces the method': {
    source: `class Store { protected order = sql\`title\`; list() { return db.all(sql\`select id from tickets order by \${this.order}\`); } }
      export class Other extends Store { order = sql\`name\`; async list() { return []; } }`,
    variants: [1],
  },
  'a row type that a helper passes on': {
    source: `const first = <Row>(query: Fragment<Row>) => db.all(sql<Row>\`\${query} limit 1\`);
      export const email = () => first(sql<{ «email: string }>\`select email from customers\`);`,
    problems: ['ROW_TYPE'],
  },
});

const database = useDatabase('create table tickets (id integer)');

test('a subquery that another project splices is judged only there', async () => {
  const files = {
    'tsconfig.json': JSON.stringify({ files: [], references: [{ path: 'parts' }, { path: 'api' }] }),
    'parts/tsconfig.json': JSON.stringify(TSCONFIG),
    'parts/index.ts': "import { sql } from 'sqlweave'; export const same = sql`select 1 where t.id = 1`;",
    'api/tsconfig.json': JSON.stringify(TSCONFIG),
    'api/index.ts': `import { sql } from 'sqlweave'; import { same } from '../parts/index.js';
      export const list = sql\`select id from tickets t where exists (\${same})\`;`,
  };
  expect(await checkFiles(files, database.url)).toMatchObject({
    statements: [{ file: 'api/index.ts' }],
    problems: [],
    unchecked: [],
  });
});
