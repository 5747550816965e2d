// Random trees of `include`, against the same rows put together from loaders, and filtered and sorted in JavaScript.
import fc from 'fast-check';
import { desc, eq, gte, sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { loader, repository } from 'sqlweave/entity';
import { createTable } from 'sqlweave/typed';
import { beforeAll, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import * as library from './library.js';
import { LIBRARY, authorTags, authors, books, chapters, tags } from './library.js';

const server = useDatabase();

// Keys repeat between tenants, and rows refer across them, so that half a key or a forgotten scope shows.
beforeAll(async () => {
  for (const each of LIBRARY) await server.pool.query(createTable(each));
  await server.pool.query(String.raw`
    insert into authors select n, n % 2, nullif(n * 7 % 4, 0), nullif(n * 5 % 7, 0) from generate_series(1, 9) n;
    insert into books select n % 2, 9007199254740993 + n / 2, nullif(n % 4, 0), 1 + n * n % 7, n / 7.0,
      '2024-03-31 00:30+00'::timestamptz + n * interval '17 min 0.123 s', nullif(int4send(n % 3), '\x00000000')
      from generate_series(0, 15) n;
    insert into chapters select n, n % 3 % 2, 9007199254740993 + nullif(n % 7, 6), nullif(n * 3 % 4, 0)
      from generate_series(1, 24) n;
    insert into tags values ('a"b', 1), ('{c,d}', null), ('null', 2), ('e\f', 2);
    insert into author_tags select (a.id + length(g.id)) % 3 % 2, a.id, g.id from authors a, tags g
      where (a.id + ascii(g.id)) % 3 > 0`);
});

const TABLES: Record<string, any> = { authors, books, chapters, tags };

interface Edge {
  readonly to: string;
  /** The owner's keys, and the columns that a loader finds them in. */
  readonly keys: string[];
  readonly columns: any;
  /** The members of a loader's composite key. */
  readonly names?: string[];
  readonly through?: any;
  readonly isOne?: boolean;
}

const EDGES: Record<string, Record<string, Edge>> = {
  authors: {
    booksOf: { to: 'books', keys: ['id'], columns: books.authorId },
    oneBookOf: { to: 'books', keys: ['id'], columns: books.authorId, isOne: true },
    pupilsOf: { to: 'authors', keys: ['id'], columns: authors.mentorId },
    mentorOf: { to: 'authors', keys: ['mentorId'], columns: authors.id, isOne: true },
    tagsOf: {
      to: 'tags',
      keys: ['id'],
      columns: tags.id,
      through: { from: authorTags.authorId, to: authorTags.tagId },
    },
  },
  books: {
    authorOf: { to: 'authors', keys: ['authorId'], columns: authors.id, isOne: true },
    chaptersOf: {
      to: 'chapters',
      keys: ['tenant', 'id'],
      columns: [chapters.tenant, chapters.bookId],
      names: ['tenant', 'bookId'],
    },
  },
  chapters: {
    bookOf: {
      to: 'books',
      keys: ['tenant', 'bookId'],
      columns: [books.tenant, books.id],
      names: ['tenant', 'id'],
      isOne: true,
    },
  },
  tags: {
    taggedBy: {
      to: 'authors',
      keys: ['id'],
      columns: authors.id,
      through: { from: authorTags.tagId, to: authorTags.authorId },
    },
  },
};

interface Branch {
  readonly name: string;
  readonly leastRank: number | null;
  readonly isDescending: boolean;
  readonly limit: number | null;
  readonly gives: 'rows' | 'ranks' | 'count' | 'exists';
  readonly branches: Branch[];
}

function branchesOf(table: string, depth: number): fc.Arbitrary<Branch[]> {
  if (depth === 0) return fc.constant([]);
  const each = Object.entries(EDGES[table]!).map(([name, { to, isOne }]) =>
    fc.record<Branch>({
      name: fc.constant(name),
      leastRank: fc.option(fc.integer({ min: 1, max: 3 }), { freq: 2 }),
      isDescending: fc.boolean(),
      limit: name === 'oneBookOf' ? fc.constant(1) : fc.option(fc.integer({ min: 0, max: isOne ? 1 : 3 }), { freq: 2 }),
      gives: fc.constantFrom('rows', 'rows', 'rows', 'ranks', 'count', 'exists'),
      branches: branchesOf(to, depth - 1),
    }),
  );
  return fc.array(fc.oneof(...each), { minLength: depth === 3 ? 1 : 0, maxLength: 2 });
}

/** A total order, by values that sort alike here and on the server. */
const sortKeys = (table: any) => [
  sql`coalesce(${table.rank}, 0)`,
  ...(table === tags ? [sql`ascii(${table.id})`] : [table.tenant, table.id]),
];
const sortValues = (row: any) => [row.rank ?? 0, ...('tenant' in row ? [row.tenant, row.id] : [row.id.charCodeAt(0)])];

const named = (names: string[], values: unknown[]) => Object.fromEntries(names.map((name, at) => [name, values[at]]));

function inOrder(rows: any[], isDescending: boolean): any[] {
  const sorted = rows.toSorted((a, b) => {
    const [left, right] = [sortValues(a), sortValues(b)];
    const at = left.findIndex((value, index) => value !== right[index]);
    return left[at] < right[at] ? -1 : 1;
  });
  return isDescending ? sorted.reverse() : sorted;
}

function includeOf(table: string, branches: Branch[]): any {
  const relationOf = ({ name, leastRank, isDescending, limit, gives, branches }: Branch) => {
    const { to } = EDGES[table]![name]!;
    let relation = (library as any)[name].orderBy(sortKeys(TABLES[to]).map((key) => (isDescending ? desc(key) : key)));
    if (leastRank !== null) relation = relation.where(gte(TABLES[to].rank, leastRank));
    if (limit !== null) relation = relation.limit(limit);
    if (gives === 'count' || gives === 'exists') return relation[gives]();
    return (gives === 'ranks' ? relation.select({ rank: TABLES[to].rank }) : relation).include(includeOf(to, branches));
  };
  return Object.fromEntries(branches.map((branch, index) => [`r${index}`, relationOf(branch)]));
}

test('a tree of includes gives what loaders do', async () => {
  const db = database(server.pool);
  const loaded = new Map<string, any[]>();

  async function related(edge: Edge, owner: any, tenant: number | null): Promise<any[]> {
    const key = edge.keys.map((each) => owner[each]);
    if (key.includes(null)) return [];
    const where = edge.through && tenant !== null ? eq(authorTags.tenant, tenant) : undefined;
    const name = `${[edge.columns].flat().map((column) => column.text)} ${edge.through?.from.text} ${key} ${where && tenant}`;
    const found: any = loader(db, edge.columns, { through: edge.through, where });
    if (!loaded.has(name)) loaded.set(name, await found.all(key.length > 1 ? named(edge.names!, key) : key[0]));
    return loaded.get(name)!.filter((row) => tenant === null || (row.tenant ?? tenant) === tenant);
  }

  async function expected(table: string, owner: any, branches: Branch[], tenant: number | null): Promise<object> {
    const included: Record<string, unknown> = {};
    for (const [index, { name, leastRank, isDescending, limit, gives, branches: inner }] of branches.entries()) {
      const edge = EDGES[table]![name]!;
      const kept = (await related(edge, owner, tenant)).filter(({ rank }) => leastRank === null || rank >= leastRank);
      const rows = [];
      for (const row of inOrder(kept, isDescending).slice(0, limit ?? undefined))
        rows.push({
          ...(gives === 'ranks' ? { rank: row.rank } : row),
          ...(await expected(edge.to, row, inner, tenant)),
        });
      included[`r${index}`] =
        gives === 'count' ? rows.length : gives === 'exists' ? rows.length > 0 : edge.isOne ? (rows[0] ?? null) : rows;
    }
    return included;
  }

  const trees = fc
    .constantFrom('authors', 'books', 'chapters')
    .chain((table) => fc.tuple(fc.constant(table), branchesOf(table, 3)));
  await fc.assert(
    fc.asyncProperty(trees, fc.constantFrom(null, 0, 1), async ([table, branches], tenant) => {
      const repo: any = repository(db, TABLES[table], tenant === null ? {} : { scope: { tenant } });
      const orderBy = sortKeys(TABLES[table]);
      const whole = [];
      for (const row of await repo.findMany({ orderBy }))
        whole.push({ ...row, ...(await expected(table, row, branches, tenant)) });
      expect(await repo.findMany({ orderBy, include: includeOf(table, branches) })).toStrictEqual(whole);
    }),
    { numRuns: Number(process.env.RELATION_RUNS ?? 150) },
  );
});
