import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { checkout, run } from '../support/install.js';

/** A `ts` block, with the `sql` and `json` blocks that directly follow it. */
export interface Example {
  /** The file and line of its opening fence. */
  readonly file: string;
  readonly line: number;
  readonly code: string;
  sql?: string;
  json?: string;
}

export interface Page {
  readonly file: string;
  readonly setupSql: string;
  readonly examples: readonly Example[];
}

const FENCE = /^( *)```(\w*).*\n([^]*?)^\1```$/gm;

/** The commit of an earlier release, whose pages and fixtures are then read in place of today's. */
export const release = process.env.DOCS_OF_RELEASE;

export const read = (file: string): string =>
  release ? run(checkout, 'git', 'show', `${release}:${file}`) : readFileSync(join(checkout, file), 'utf8');

export function filesIn(folder: string, extension: string): string[] {
  const names = release
    ? run(checkout, 'git', 'ls-tree', '-r', '--name-only', `${release}:${folder}`).split('\n')
    : readdirSync(join(checkout, folder), { recursive: true, encoding: 'utf8' });
  return names.filter((name) => name.endsWith(extension)).map((name) => `${folder}/${name}`);
}

export function examplesIn(file: string, markdown: string): Example[] {
  const examples: Example[] = [];
  let open: Example | undefined;
  let previousEnd = 0;
  for (const { 0: whole, 2: language, 3: code = '', index } of markdown.matchAll(FENCE)) {
    const followsDirectly = markdown.slice(previousEnd, index).trim() === '';
    previousEnd = index + whole.length;
    if (language === 'ts' || language === 'typescript') {
      examples.push((open = { file, line: markdown.slice(0, index).split('\n').length, code }));
    } else if (open && followsDirectly && (language === 'sql' || language === 'json')) {
      open[language] = code;
    } else {
      open = undefined;
    }
  }
  return examples;
}

function readPage(file: string): Page {
  const [sqlFixture, codeFixture] = ['sql', 'ts']
    .map((extension) => `test/docs/fixtures/${basename(file, '.md')}.${extension}`)
    .map((fixture) => (filesIn('test/docs/fixtures', '').includes(fixture) ? fixture : undefined));
  const hidden = codeFixture ? [{ file: codeFixture, line: 0, code: read(codeFixture) }] : [];
  return {
    file,
    setupSql: read(sqlFixture ?? 'test/docs/fixtures/default.sql'),
    examples: [...hidden, ...examplesIn(file, read(file))],
  };
}

/** The tutorial's blocks are the files of a project, which test/package builds. */
export const readPages = (): Page[] =>
  ['README.md', ...filesIn('docs', '.md')].filter((file) => file !== 'docs/tutorial.md').map(readPage);
