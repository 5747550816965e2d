import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'sqlweave';
import { database as connect } from 'sqlweave/db';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { OWN_TYPES, everyType } from './every-type.js';
import { checkProject, withProject, writeFiles } from './project.js';

const database = useDatabase(OWN_TYPES);

const MAIN = `import type { Pool } from 'pg';
import { sql } from 'sqlweave';
import type { Database } from 'sqlweave/db';
export const fromPool = async (pool: Pool) => (await pool.query(sql\`select * from samples\`)).rows;
export const fromDb = (db: Database) => db.all(sql\`select * from samples\`);
`;

/** TypeScript for a value of the same type. */
function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (value instanceof Date) return 'new Date()';
  if (value instanceof Uint8Array) return Buffer.isBuffer(value) ? 'Buffer.alloc(0)' : 'new Uint8Array()';
  if (typeof value === 'bigint') return `${value}n`;
  return typeof value === 'number' ? '0' : JSON.stringify(value);
}

/** A row that the compiler accepts only if its function's row type has a place for each value. */
function assignment(name: string, row: object): string {
  const members = Object.entries(row).map(([key, value]) => `  ${JSON.stringify(key)}: ${literal(value)},\n`);
  return `export const ${name}Row: Awaited<ReturnType<typeof main.${name}>>[number] = {\n${members.join('')}};\n`;
}

function compilerErrors(directory: string): string[] {
  const { config } = ts.readConfigFile(join(directory, 'tsconfig.json'), ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, directory);
  return ts.getPreEmitDiagnostics(ts.createProgram(fileNames, options)).map(({ file, start = 0, messageText }) => {
    const [place] = file?.text.slice(start).split('\n') ?? [];
    return `${place} ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
  });
}

test('the row types that fix writes are those of the values that pg and db give, for every type', async () => {
  const { pool, url } = database;
  const types = await everyType(pool);
  expect(types.filter(({ sample }) => sample === null)).toEqual([]);
  expect(types.length).toBeGreaterThan(75);
  const columns = types.flatMap(({ name, sample }) => [
    { type: name, value: `'${sample}'::${name}` },
    { type: `${name}[]`, value: `'{"${sample}"}'::${name}[]` },
  ]);
  await pool.query(`create table samples (${columns.map(({ type }) => `${sql.id(type).text} ${type} not null`)});
    insert into samples values (${columns.map(({ value }) => value)})`);
  const query = sql`select * from samples`;
  const rows = { fromPool: (await pool.query(query)).rows[0], fromDb: await connect(pool).one(query) };

  await withProject({ 'main.ts': MAIN }, async (directory) => {
    expect(await checkProject(directory, { against: url, fix: true })).toMatchObject({ problems: [], unchecked: [] });
    const fixed = readFileSync(join(directory, 'main.ts'), 'utf8');
    expect(fixed.replaceAll(/<\{.*\}>/g, '')).toBe(MAIN);
    // Any value would fit a vague type, or one of several.
    const vague = [...fixed.matchAll(/([^\s;]+): [^:;]*\b(?:unknown|any|null)\b/g)].map(([, name]) => name);
    const json = ['document', '"document[]"', 'json', '"json[]"', 'jsonb', '"jsonb[]"'];
    expect(vague).toEqual([...json.filter((name) => name !== '"document[]"'), ...json]);

    const assignments = Object.entries(rows).map(([name, row]) => assignment(name, row));
    writeFiles(directory, { 'rows.ts': `import type * as main from './main.js';\n${assignments.join('')}` });
    expect(compilerErrors(directory)).toEqual([]);
    expect(await checkProject(directory, { against: url })).toMatchObject({ problems: [], unchecked: [] });
  });
});
