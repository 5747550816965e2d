import assert from 'node:assert/strict';
import { ESLint } from 'eslint';
import sqlweave from 'sqlweave/eslint';
import tseslint from 'typescript-eslint';
import { planted, repository } from './source.js';

// Lints a file, changes it, and lints it again, as an editor does. Prints the milliseconds of each.

const [filePath] = process.argv.slice(2);
const eslint = new ESLint({
  overrideConfigFile: true,
  overrideConfig: {
    files: ['**/*.ts'],
    languageOptions: {
      parser: tseslint.parser,
      parserOptions: { projectService: true, disallowAutomaticSingleRunInference: true },
    },
    plugins: { sqlweave },
    rules: { 'sqlweave/check': ['error', { strict: true }] },
  },
});

async function lint(source, column) {
  const start = performance.now();
  const [{ messages }] = await eslint.lintText(source + planted(column), { filePath });
  const time = performance.now() - start;
  assert.deepEqual(
    messages.map(({ message }) => message),
    [`column "${column}" does not exist (42703)`],
  );
  return time;
}

const first = await lint(repository(0), 'first');
const second = await lint(repository(0), 'second');
// Another number makes every text new to the server.
const rewritten = await lint(repository(1), 'third');
console.log(JSON.stringify({ first, second, rewritten }));
