import { ESLint } from 'eslint';
import sqlweave from 'sqlweave/eslint';
import tseslint from 'typescript-eslint';

// Stands for an editor: one process that lints what it is asked to. It is copied into a project, and run there.

process.on('message', async ({ file, text, options = {}, fix = false, isTyped = true, cwd = process.cwd() }) => {
  try {
    // With CI set, the parser would take each file to be linted only once.
    const parserOptions = { projectService: isTyped, disallowAutomaticSingleRunInference: true };
    const overrideConfig = {
      files: ['**/*.ts'],
      languageOptions: { parser: tseslint.parser, parserOptions },
      plugins: { sqlweave },
      rules: { 'sqlweave/check': ['error', options] },
    };
    const eslint = new ESLint({ cwd, fix, overrideConfigFile: true, overrideConfig });
    const [result] = await (text === undefined ? eslint.lintFiles(file) : eslint.lintText(text, { filePath: file }));
    process.send({ result });
  } catch (error) {
    process.send({ error: error.message });
  }
});
