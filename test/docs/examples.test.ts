import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { useDatabase } from '../support/database.js';
import { build, type Build } from './build.js';
import { faultsIn } from './checker.js';
import { runDeclaredTests } from './inline-vitest.js';
import { modulesOf, type Module } from './modules.js';
import { examplesIn, readPages, release } from './pages.js';
import { setPool } from './runtime.js';

const pages = readPages()
  .filter(({ examples }) => examples.length > 0)
  .map((page, index) => ({ ...page, modules: modulesOf(page.examples, `page${index}`) }));

const fence = (language: string, code: string) => `\`\`\`${language}\n${code}\n\`\`\`\n\n`;
const query = fence('ts', "import { sql } from 'sqlweave'; const query = sql`select ${1}`;");
const faults = [
  { name: 'a type error', markdown: fence('ts', 'const n: number = null;'), error: 'not assignable' },
  { name: 'wrong SQL', markdown: query + fence('sql', 'select $2 -- values: [1]'), error: 'select $2' },
  { name: 'wrong values', markdown: query + fence('sql', 'select $1 -- values: [2]'), error: '[2]' },
  { name: 'wrong rows', markdown: fence('ts', 'const rows = [1];') + fence('json', '[2]'), error: 'deeply equal' },
  { name: 'a wrong claim', markdown: fence('ts', '1 + 1; // => 3'), error: "to be '3'" },
  { name: 'a misplaced claim', markdown: fence('ts', 'const n = 1; // => 1'), error: 'top-level expression' },
  {
    name: 'a failing test',
    markdown: fence('ts', "import { expect, test } from 'vitest'; test('x', async () => expect(1).toBe(2));"),
    error: 'to be 2',
  },
].map((fault, index) => ({ ...fault, modules: modulesOf(examplesIn('fault.md', fault.markdown), `fault${index}`) }));

let built: Build;
beforeAll(() => {
  built = build([...pages, ...faults].flatMap(({ modules }) => modules));
  return built.remove;
});
afterAll(() => void vi.unstubAllEnvs());

async function check(module: Module): Promise<void> {
  const errors = built.typeErrors(module);
  if (errors.length > 0) throw new Error(errors.join('\n'));
  await built.run(module);
  await runDeclaredTests();
}

describe.each(pages)('$file', ({ file, setupSql, modules }) => {
  const database = useDatabase(setupSql);
  beforeAll(() => {
    setPool(database.pool);
    vi.stubEnv('DATABASE_URL', database.url);
  });

  for (const module of modules) test(`${module.example.file}:${module.example.line}`, () => check(module));

  // Last, since a page's examples may create its tables.
  test.skipIf(release)('sqlweave check finds only what the page means to show', async () => {
    const shown = file === 'docs/check.md' ? [expect.stringContaining('gets column, which may be any string')] : [];
    expect(await faultsIn(modules, database.url)).toEqual(shown);
  });
});

test.each(faults)('an example with $name fails', async ({ modules, error }) => {
  await expect(check(modules[0]!)).rejects.toThrow(error);
});
