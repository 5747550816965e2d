import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, inject, test } from 'vitest';
import { PEERS, setUpProject } from '../check/project.js';
import { createProject } from '../support/command.js';
import { isRealServer } from '../support/database.js';
import { MIB, times } from './inputs.js';

const env = { NODE_OPTIONS: '--max-old-space-size=256', SQLWEAVE_SCRATCH_URL: inject('serverUrl') ?? '' };
const LONGEST_MESSAGE = 20_000;

/** Statements that no checker could try in full, and one fault that it must still find. */
const SOURCE = `import { eq, optional, sql, where, type Fragment } from 'sqlweave';
  export const filters = (f: Record<${times(60, (n) => `'f${n}'`).join(' | ')}, number | undefined>) =>
    sql\`select id from a \${where(${times(60, (n) => `eq('id', optional(f.f${n}))`).join(', ')})}\`;
  export const union = (name: ${times(5000, (n) => `'c${n}'`).join(' | ')}) => sql\`select \${sql.id(name)} from a\`;
  const deeper = (n: number): Fragment => (n > 0 ? sql\`\${deeper(n - 1)} + 1\` : sql\`1\`);
  export const recursive = (n: number) => sql\`select \${deeper(n)}\`;
  export function doubled() {
    let sum = sql\`1\`;
    for (let round = 0; round < 60; round++) sum = sql\`\${sum} + \${sum}\`;
    return sql\`select \${sum}\`;
  }
  export function endless() {
    let text = 'x';
    for (let round = 0; round < 1e9; round++) text += text;
    return sql\`select \${sql.raw(text)}\`;
  }
  export const typo = sql\`select nope from a\`;`;

function sourceProject() {
  const app = createProject({ 'main.ts': SOURCE, 'migrations/1_a.sql': 'create table a (id int)' }, env);
  setUpProject(app.directory, [...PEERS, 'eslint', 'typescript-eslint']);
  return app;
}

describe.skipIf(!isRealServer)('the tools under a 256 MB heap', () => {
  test('check says what it could not follow, and finds the rest', async () => {
    const { status, stdout, stderr } = await sourceProject().run('check', '--json');
    expect({ status, stderr }).toEqual({ status: 1, stderr: '' });
    const { statements, problems, unchecked } = JSON.parse(stdout);
    expect(statements).toContainEqual(expect.objectContaining({ line: 3, sampled: true }));
    expect(problems.map(({ code }: any) => code)).toEqual(['QUERY_TOO_LARGE', '42703']);
    expect(unchecked.map(({ line }: any) => line)).toEqual([4, 6, 15]);
  });

  test('so does the ESLint rule', async () => {
    const app = sourceProject();
    app.write(
      'eslint.config.js',
      `import sqlweave from 'sqlweave/eslint'; import { parser } from 'typescript-eslint';
      export default [{ files: ['main.ts'], languageOptions: { parser, parserOptions: { projectService: true } }, plugins: { sqlweave }, rules: { 'sqlweave/check': 2 } }];`,
    );
    const args = ['node_modules/eslint/bin/eslint.js', 'main.ts'];
    const linting = promisify(execFile)(process.execPath, args, {
      cwd: app.directory,
      env: { ...process.env, ...env },
    });
    await expect(linting).rejects.toMatchObject({ code: 1, stdout: expect.stringContaining('"nope" does not exist') });
  });

  test.each([
    ['a quote left open for 20 MiB', `select '${'x'.repeat(20 * MIB)}`, /schema\.sql.*1/s],
    ['a million open parentheses', `select ${'('.repeat(1e6)}`, /schema\.sql.*1/s],
    [
      'a fault after 20 MiB of COPY data',
      `create table a (n int);\nCOPY a FROM stdin;\n${'123456789\n'.repeat(2 * MIB)}\\.\nnonsense;`,
      new RegExp(`${2 * MIB + 4}`),
    ],
  ])('a schema source with %s is reported with its line', async (_, text, place) => {
    const { status, stderr } = await createProject({ 'schema.sql': text }, env).run('dump', '--from', 'schema.sql');
    expect(stderr.length).toBeLessThan(LONGEST_MESSAGE);
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringMatching(place) });
  });

  test('diff orders a chain of 500 views over a table of 1,600 columns', async () => {
    const schema = (type: string) =>
      `create table v0 (${times(1600, (n) => `c${n} ${type}`).join()}); ${times(500, (n) => `create view v${n + 1} as select c0 from v${n};`).join('\n')}`;
    const app = createProject({ 'a.sql': schema('int'), 'b.sql': schema('bigint') }, env);
    const { stdout, stderr } = await app.run('diff', '--from', 'a.sql', '--to', 'b.sql');
    expect(stderr).toBe('');
    expect(stdout.match(/(?<=CREATE VIEW \S*v)\d+/g)).toEqual(times(500, (n) => String(n + 1)));
  });
});
