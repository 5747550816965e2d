import type { CheckReport } from 'sqlweave/check';
import { beforeAll, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { checkFiles, type Files } from './project.js';

const SCHEMA = `
  create table customers (id integer primary key, name text not null, tier integer not null default 0, email text, settings jsonb);
  create table tickets (
    id integer primary key, customer_id integer references customers, title text not null,
    status text not null default 'open', tags text[], created_at timestamptz not null default now())`;

const SHARED: Files = {
  'db.ts': `import pg from 'pg'; import { database } from 'sqlweave/db';
    export const pool = new pg.Pool(); export const db = database(pool);`,
};

const IMPORTS = [
  "import { sql, where, and, or, eq, gte, isIn, contains, optional, when, join, orderBy, asc, desc, limit, compile, type Fragment } from 'sqlweave';",
  "import { db, pool } from '../db.js';",
].join(' ');

/** In a case's source, `«` stands before the token of each problem. */
export interface Case {
  /** The text of one file, or several files. Each starts with the usual imports. */
  readonly source: string | Files;
  /** Each problem's code, and what follows `when` in the output. */
  readonly problems?: readonly string[];
  /** Words of the reason for each statement that is not checked. */
  readonly unchecked?: readonly string[];
  /** The number of variants of each statement. */
  readonly variants?: readonly number[];
}

const filesOf = ({ source }: Case): [string, string][] =>
  Object.entries(typeof source === 'string' ? { 'main.ts': source } : source);

function markedPlaces([name, text]: [string, string]): string[] {
  return `${IMPORTS}\n${text}`
    .split('\n')
    .flatMap((line, index) =>
      [...line.matchAll(/«/g)].map((mark, earlier) => `${name}:${index + 1}:${mark.index - earlier + 1}`),
    );
}

/** Declares a test for each case. One run of the checker serves them all. */
export function testCases(cases: Readonly<Record<string, Case>>, otherFiles: Files = {}): void {
  const database = useDatabase(SCHEMA);
  const entries = Object.entries(cases).map(([name, each], index) => ({ name, each, folder: `case${index}/` }));
  let report: CheckReport;
  beforeAll(async () => {
    const files = entries.flatMap(({ each, folder }) =>
      filesOf(each).map(([name, text]) => [folder + name, `${IMPORTS}\n${text.replaceAll('«', '')}`]),
    );
    report = await checkFiles({ ...SHARED, ...otherFiles, ...Object.fromEntries(files) }, database.url);
  });

  test.each(entries)('$name', ({ each, folder }) => {
    const own = <Item extends { file: string }>(items: Item[]) => items.filter(({ file }) => file.startsWith(folder));
    const problems = own(report.problems);
    expect({
      problems: problems.map(({ code, when }) => [code, when.join(' and ')].join(' ').trim()),
      places: problems.map(({ file, line, column }) => `${file.slice(folder.length)}:${line}:${column}`),
      unchecked: own(report.unchecked).map(({ reason }) => reason),
    }).toEqual({
      problems: each.problems ?? [],
      places: filesOf(each).sort().flatMap(markedPlaces),
      unchecked: (each.unchecked ?? []).map((words) => expect.stringContaining(words)),
    });
    const variants = own(report.statements).map((statement) => statement.variants);
    if (each.variants) expect(variants).toEqual(each.variants);
    else expect(variants.length + problems.length + own(report.unchecked).length).toBeGreaterThan(0);
  });
}
