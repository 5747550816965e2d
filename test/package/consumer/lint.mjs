// Runs in a project that has a migration and one faulty statement. Each build of the plugin must find its worker.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { ESLint } from 'eslint';
import imported from 'sqlweave/eslint';
import tseslint from 'typescript-eslint';

const required = createRequire(import.meta.url)('sqlweave/eslint');
const eslint = new ESLint({
  overrideConfigFile: true,
  overrideConfig: {
    files: ['src/**/*.ts'],
    languageOptions: { parser: tseslint.parser, parserOptions: { projectService: true } },
    plugins: { imported, required },
    rules: { 'imported/check': 'error', 'required/check': 'error' },
  },
});
const [{ messages }] = await eslint.lintFiles('src');
assert.deepEqual(
  messages.map(({ ruleId, line, message }) => [ruleId, line, /^column "agee" does not exist/.test(message) || message]),
  [
    ['imported/check', 3, true],
    ['required/check', 3, true],
  ],
);
