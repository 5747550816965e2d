import { testCases } from './cases.js';

testCases({
  'a name that may be any string': {
    source: `export const list = (column: string) => sql\`select id from tickets order by \${sql.id(column)}\`;`,
    unchecked: ['sql.id() at main.ts:2 gets column, which may be any string'],
  },
  'the variants that can be followed are still judged': {
    source: `export const list = (text?: string) => sql\`select «a from tickets \${optional(text, (each) => sql.raw(each))}\`;`,
    problems: ['42703'],
    unchecked: ['sql.raw() gets text'],
  },
  'a fragment from outside': {
    source: `export const list = (condition: Fragment) => db.all(sql\`select id from tickets where \${condition}\`);`,
    unchecked: ['takes SQL from condition'],
  },
  'an array that another package may change': {
    source: `declare function extend(conditions: Fragment[]): void;
      export function list() {
        const conditions: Fragment[] = [];
        extend(conditions);
        return db.all(sql\`select id from tickets \${where(conditions)}\`);
      }`,
    unchecked: ["extend() can't be followed"],
  },
  'a file with a syntax error, and what uses it': {
    source: {
      'a.ts': `export const broken = (id: number => eq('id', id);`,
      'b.ts': `import { broken } from './a.js';
      export const list = () => db.all(sql\`select id from tickets \${where(broken(1))}\`);`,
    },
    unchecked: ['has a syntax error', 'has a syntax error'],
  },
  'recursion on unknown input': {
    source: `type Tree = { parts: Tree[] } | { title: string };
      const condition = (tree: Tree): Fragment => ('parts' in tree ? and(tree.parts.map(condition)) : eq('title', tree.title));
      export const list = (tree: Tree) => db.all(sql\`select id from tickets \${where(condition(tree))}\`);`,
    unchecked: ['condition calls itself'],
  },
  'recursion without end': {
    source: `const deeper = (n: number): Fragment => sql\`(\${deeper(n + 1)})\`;
      export const list = () => db.all(sql\`select \${deeper(0)}\`);`,
    unchecked: ['deeper calls itself'],
  },
  'constants in a circle': {
    source: `const a: Fragment = sql\`\${b}\`, b: Fragment = sql\`\${a}\`; export const list = () => db.all(sql\`select \${a}\`);`,
    unchecked: ["can't be followed"],
  },
  'a loop without end': {
    source: `export function list() {
        let n = 0;
        while (n >= 0) n++;
        return db.all(sql\`select \${n}::int\`);
      }`,
    unchecked: ['too many steps'],
  },
  'text and arrays that keep doubling': {
    source: `export function text() {
        let name = 'a';
        for (let i = 0; i < 99; i++) name += name;
        return db.all(sql\`select \${sql.raw(name)}\`);
      }
      export function array() {
        let items = [1];
        for (let i = 0; i < 99; i++) items = items.concat(items);
        return db.all(sql\`select \${join(items)}\`);
      }`,
    unchecked: ['huge text', 'huge array'],
  },
  'a huge union': {
    source: `type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
      type Name = \`c\${Digit}\${Digit}\${Digit}\${Digit}\`;
      export const asName = (name: Name) => db.all(sql\`select 1 as \${sql.id(name)}\`);
      export const asValue = (name: Name) => db.all(sql\`select id from tickets where title = \${name}\`);`,
    unchecked: ['over 1,000 possible values'],
    variants: [1],
  },
  'an expression that is nested very deeply': {
    source: `export const list = () => db.all(sql\`select \${${'1 + '.repeat(2_000)}1}::int\`);`,
    unchecked: [''],
  },
  DDL: {
    source: `export const add = () => db.run(sql\`alter table nope add column a integer\`);`,
    unchecked: ['only the syntax'],
  },
  'a table that the program makes': {
    source: `export async function load() {
        await pool.query('create temporary table staging (id integer)');
        return db.all(sql\`select id from staging\`);
      }`,
    unchecked: ['makes while it runs'],
  },
  'a value with no type that may be a fragment': {
    source: `export const list = (more: any) => db.all(sql\`select id from tickets \${more}\`);`,
    unchecked: ['more has no type'],
  },
  'the other names beside one that may be anything': {
    source: `export const list = (sort: string) => sql\`select «a from tickets t order by t.\${sql.id(sort)}\`;`,
    problems: ['42703'],
    unchecked: ['may be any string'],
  },
  "a subquery's column that may have any name": {
    source: `export const list = (name: string) => sql\`select title from (select \${sql.id(name)} from tickets) t\`;`,
    unchecked: ['may be any string'],
  },
  'a statement that is handed to unknown code': {
    source: `declare function enqueue(query: Fragment): Promise<void>;
      export const add = () => enqueue(sql\`select nope from tickets\`);`,
    unchecked: ['passed to enqueue()'],
  },
  'an object of any keys': {
    source: `export const list = (by: Object) => sql\`select id from tickets \${where(Object.entries(by).map(([key, value]) => eq(key, value)))}\`;`,
    unchecked: ['a key of by'],
  },
});
