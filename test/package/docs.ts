// The pages as a user of the package has them.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { attempt, installProject, linkPackage, run } from '../support/install.js';

const read = (path: string): string => readFileSync(path, 'utf8');
const withoutCode = (markdown: string): string => markdown.replace(/^ *```[^]*?^ *```/gm, '');

function anchorsOf(page: string): string[] {
  const headings = withoutCode(read(page)).match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

export function checkLinks(project: string): void {
  const root = join(project, 'node_modules/sqlweave');
  const pages = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.md'));
  const broken = pages.flatMap((name) => {
    const page = join(root, name);
    const links =
      withoutCode(read(page))
        .replace(/`[^`\n]*`/g, '')
        .match(/(?<=\]\(|src=")(?!https:)[^)"]+/g) ?? [];
    return links
      .filter((link) => {
        const [path, anchor] = link.split('#');
        const target = path ? resolve(dirname(page), path) : page;
        return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
      })
      .map((link) => `${name}: ${link}`);
  });
  assert.ok(pages.includes('docs/tutorial.md'));
  assert.deepEqual(broken, []);
}

/** What the tutorial tells its reader to do, in its own words: save a file, change one, or run commands. */
const STEP =
  /Save this as\s+`(?<file>[^`]+)`:\s+```\w+\n(?<text>[^]*?)```|In `(?<changed>[^`]+)`, change\s+`(?<from>[^`]+)` to\s+`(?<to>[^`]+)`|```sh\n(?<commands>npx [^]*?)\n```(?:\s+```text\n(?<output>[^]*?)```)?/g;

export function followTutorial(tarball: string): void {
  const project = installProject(tarball);
  run(project, 'npm', 'pkg', 'set', 'type=module');
  for (const name of ['pg', 'typescript', '@types/pg', '@types/node', 'vitest', 'libpg-query', '@electric-sql/pglite'])
    linkPackage(project, name);

  const page = read(join(project, 'node_modules/sqlweave/docs/tutorial.md'));
  for (const { groups } of page.matchAll(STEP)) {
    const { file, text, changed, from, to, commands, output } = groups!;
    const path = join(project, file ?? changed ?? '');
    if (file) mkdirSync(dirname(path), { recursive: true });
    if (file || changed) writeFileSync(path, text ?? read(path).replace(from!, to!));
    const lines = commands?.split('\n') ?? [];
    for (const line of lines) {
      const [, program, ...args] = line.split(' ');
      const script = program === 'vitest' ? 'node_modules/vitest/vitest.mjs' : 'node_modules/.bin/sqlweave';
      const { status, stdout, stderr } = attempt(project, process.execPath, script, ...args);
      const fault = line === lines.at(-1) ? output : undefined;
      assert.ok(status === (fault ? 1 : 0) && stdout.includes(fault ?? ''), `${line} printed:\n${stdout}${stderr}`);
    }
  }
  assert.match(read(join(project, 'src/tickets.ts')), /customer_id: number \| null[^]*c\.level/);
  run(project, process.execPath, 'node_modules/typescript/bin/tsc', '--noEmit');
}
