import { testCases } from './cases.js';

/** A statement with this many optional filters, which fails where `condition` holds. */
function withFilters(count: number, condition: string): string {
  const names = Array.from({ length: count }, (_, index) => `n${index}`);
  const filters = names.map((name, index) => `optional(f.${name}, (n) => sql\`id + ${index} > \${n}\`)`);
  return `export const list = (f: Partial<Record<'${names.join("' | '")}', number>>) =>
    sql\`select id from tickets \${where(${filters.join(', ')})} \${when(${condition}, sql\`order by «nope\`)}\`;`;
}

testCases({
  'a falsy value is given': {
    source: `export const list = (filter: { minTier?: number }) => sql\`
        select t.id from tickets t \${when(filter.minTier, sql\`join customers c on c.id = t.customer_id\`)}
        \${where(gte(«'c.tier', optional(filter.minTier)))}\`;`,
    problems: ['42P01 filter.minTier is 0'],
    variants: [3],
  },
  'two tests of one input agree': {
    source: `export const list = (filter: { name?: string }) => sql\`
        select t.id from tickets t \${when(filter.name !== undefined, sql\`join customers c on c.id = t.customer_id\`)}
        \${where(eq('c.name', optional(filter.name)))}\`;`,
    variants: [2],
  },
  'each key of a record': {
    source: `const SORTS = { title: sql\`title\`, age: sql\`«created\` };
      export const list = (sort: keyof typeof SORTS) => sql\`select id from tickets order by \${SORTS[sort]}\`;`,
    problems: ["42703 sort is 'age'"],
  },
  'an empty array': {
    source: `export const list = (ids: number[]) => sql\`select id from tickets where id in (\${join(ids)}«)\`;`,
    problems: ['42601 ids is empty'],
    variants: [3],
  },
  'a path that returns or throws sends nothing': {
    source: `export async function list(ids: number[], sort: string) {
        if (ids.length === 0) return [];
        if (!['id', 'title'].includes(sort)) throw new Error('Bad sort');
        return db.all(sql\`select id from tickets where id in (\${join(ids)}) order by \${sql.id(sort)}\`);
      }`,
    variants: [4],
  },
  'a refusal of the library': {
    source: `export const remove = (id?: number) => db.run(«sql\`delete from tickets \${where(eq('id', optional(id)))}\`);`,
    problems: ['MISSING_CONDITION id is missing'],
  },
  'the result of a validator goes by its variable': {
    source: `declare function parse(input: unknown): { tag?: string };
      export function list(input: unknown) {
        const { tag } = parse(input);
        return sql\`select id from tickets \${where(eq(«'tag', optional(tag)))}\`;
      }`,
    problems: ['42703 tag is given'],
  },
  '256 combinations are all tried': {
    source: withFilters(8, 'f.n1 !== undefined && f.n3 !== undefined && f.n5 !== undefined'),
    problems: ['42703 f.n1 is given and f.n3 is given and f.n5 is given'],
    variants: [256],
  },
  'past that, every pair is': {
    source: withFilters(30, 'f.n4 !== undefined && f.n27 !== undefined && f.n9 === undefined'),
    problems: ['42703 f.n4 is given and f.n9 is missing and f.n27 is given'],
  },
  'each alternative of a pattern': {
    source: `export function list(term: string) {
        const [, operator] = /^(eq|gt|in):/.exec(term) ?? [];
        if (!operator) return undefined;
        return sql\`select id from tickets where id \${operator === 'eq' ? sql\`=\` : operator === 'gt' ? sql\`>\` : sql\`in\`} «1\`;
      }`,
    problems: ["42601 term is 'in:'"],
  },
  'the first item of an array that may be empty': {
    source: `export const first = (ids: number[]) => sql\`select id from tickets \${where(«eq('id', ids[0]))}\`;
      export const claimed = (ids: number[]) => sql\`select id from tickets \${where(eq('id', ids[0]!))}\`;`,
    problems: ['UNDEFINED_VALUE ids is empty'],
  },
  'an undefined value is shown in its slot': {
    source: `export const since = (at?: Date) => sql\`select \${1}::int from tickets where created_at > \${«at}\`;`,
    problems: ['UNDEFINED_VALUE at is missing'],
  },
  'a declared constant has its type': {
    source: `declare const VERSION: string; pool.query(sql\`select id from tickets where title = \${VERSION}\`);`,
    variants: [1],
  },
  'a string has no members of an object': {
    source: `const conditions = (all: Record<string, any>) => Object.keys(all).map((key) => (all[key]?.name ? sql\`nope\` : sql\`true\`));
      export const list = (id: string) => sql\`select id from tickets \${where(conditions({ id }))}\`;`,
    variants: [1],
  },
  'a refusal of the empty input hides no filter': {
    source: `type Filter = { from?: Date } & Partial<Record<'a' | 'b' | 'c' | 'd' | 'e' | 'f' | 'g' | 'h' | 'i' | 'j', number>>;
      export function list({ from, ...rest }: Filter) {
        const since = from === undefined ? undefined : new Date(from);
        const conditions = Object.entries(rest).map(([key, n]) => (key === 'j' ? sql\`«nope > \${n}\` : sql\`id > \${n}\`));
        return sql\`select id from tickets \${where(conditions)} order by created_at < \${«since}\`;
      }`,
    problems: ['42703 from is given and j is given', 'UNDEFINED_VALUE from is missing'],
  },
  "a validator's rules rule out an empty value": {
    source: `interface Schema<T> { parse(input: unknown): T; min(least: number): this }
      declare function list(): Schema<number[]>;
      declare function object<A, B>(shape: { some: Schema<A>; any: Schema<B> }): Schema<{ some: A; any: B }>;
      const Ids = object({ some: list().min(1), any: list().min(0) });
      export function find(input: unknown) {
        const { some, any } = Ids.parse(input);
        return sql\`select id from tickets where id in (\${join(some)}) or id in (\${join(any)}«)\`;
      }`,
    problems: ['42601 any is empty'],
  },
  'a loop that tries again in another way': {
    source: `export async function list() {
        for (let round = 0; round < 50; round++) {
          try { return await db.all(sql\`select id from tickets \${when(round > 0, sql\`where «nope\`)}\`); } catch {}
        }
      }`,
    problems: ['42703 attempt 1 fails'],
  },
  'the named keys of a body with no type': {
    source: `export const change = (body: any) => db.run(sql\`update tickets \${sql.set(body, { only: ['title', «'nope'] })} where id = 1\`);`,
    problems: ['42703'],
  },
});
