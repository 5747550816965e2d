import * as sqlweave from 'sqlweave';
import * as check from 'sqlweave/check';
import * as codegen from 'sqlweave/codegen';
import * as diff from 'sqlweave/diff';
import * as entity from 'sqlweave/entity';
import * as fn from 'sqlweave/fn';
import * as migrate from 'sqlweave/migrate';
import * as scratch from 'sqlweave/scratch';
import * as typed from 'sqlweave/typed';
import { expect, test } from 'vitest';
import { filesIn, read } from './pages.js';

/** A string in capitals that has an underscore and is no SQL keyword, or that is the first argument of something that makes an error. */
const CODE_IN_SOURCE =
  /(?<=')(?<!keyword\(')[A-Z]+(?:_[A-Z]+)+(?=')|(?<=(?:refusal|refuse|Error|Fault|super)\(\s*')[A-Z]+(?=')/g;
/** SQL's own words, and an environment variable. */
const NOT_CODES = ['CURRENT_USER', 'READ_ONLY', 'READ_WRITE', 'SQLWEAVE_SCRATCH_URL'];
const CODE_HEADING = /(?<=^### `)[A-Z_]+(?=`$)/gm;

test('docs/errors.md explains each code in src once, and no other', () => {
  // PostgreSQL's parser spells its own kinds of node in the same way.
  const files = filesIn('src', '.ts').filter((file) => !file.startsWith('src/check/nullability/'));
  const thrown = new Set(files.flatMap((file) => read(file).match(CODE_IN_SOURCE) ?? []));
  for (const word of NOT_CODES) thrown.delete(word);
  expect(read('docs/errors.md').match(CODE_HEADING)?.sort()).toEqual([...thrown].sort());
});

test.each([
  {
    page: 'docs/reference.md',
    names: [...Object.keys(sqlweave), ...Object.keys(sqlweave.sql).map((member) => `sql.${member}`)],
  },
  { page: 'docs/typed.md', names: Object.keys({ ...typed, ...typed.t }) },
  { page: 'docs/entity.md', names: Object.keys(entity) },
  { page: 'docs/migrations.md', names: Object.keys(migrate) },
  { page: 'docs/diff.md', names: Object.keys(diff) },
  { page: 'docs/codegen.md', names: Object.keys(codegen) },
  { page: 'docs/check.md', names: Object.keys(check) },
  { page: 'docs/scratch.md', names: Object.keys(scratch) },
  { page: 'docs/functions.md', names: Object.keys(fn) },
])('$page names each export of its entry', ({ page, names }) => {
  const text = read(page);
  expect(names.filter((name) => !new RegExp(`\`${name}[\`(.]|^${name}\\(`, 'm').test(text))).toEqual([]);
});
