import { fileURLToPath } from 'node:url';
import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { circles } from './lint/circles.js';
import { layers } from './lint/layers.js';

const root = fileURLToPath(new URL('.', import.meta.url));
const nodeOnlyGlobals = Object.keys(globals.node).filter((name) => !(name in globals['shared-node-browser']));

export default defineConfig(
  globalIgnores(['**/dist/', '**/coverage/', '**/.data/', 'reports/', '.stryker-tmp/']),
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node, parserOptions: { tsconfigRootDir: root } },
    linterOptions: { reportUnusedDisableDirectives: 'error' },
    rules: {
      '@typescript-eslint/no-explicit-any': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      '@typescript-eslint/no-unused-expressions': ['error', { allowTaggedTemplates: true }],
    },
  },
  {
    files: ['**/*.cjs'],
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['src/**/*.{ts,js}'],
    plugins: { sqlweave: { rules: { layers, circles } } },
    rules: { 'sqlweave/layers': 'error', 'sqlweave/circles': 'error', '@typescript-eslint/no-explicit-any': 'error' },
  },
  {
    files: ['src/core/**/*.{ts,js}'],
    rules: {
      'no-restricted-globals': [
        'error',
        {
          globals: nodeOnlyGlobals.map((name) => ({ name, message: 'The core also runs outside Node.' })),
          checkGlobalObject: true,
        },
      ],
      '@typescript-eslint/no-restricted-types': ['error', { types: { Buffer: 'Use Uint8Array.' } }],
    },
  },
);
