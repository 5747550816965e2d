import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** What each folder of src/ may import besides itself: other folders, `pg`, and Node's own modules. */
const MAY_IMPORT = {
  core: [],
  testing: ['core', 'node:*'],
  search: ['core', 'codecs', 'node:*'],
  codecs: ['core', 'node:*'],
  db: ['core', 'codecs', 'pg', 'node:*'],
  typed: ['core', 'codecs', 'node:*'],
  fn: ['core', 'codecs', 'typed', 'node:*'],
  entity: ['core', 'codecs', 'db', 'typed', 'fn', 'node:*'],
  migrate: ['core', 'db', 'node:*'],
  codegen: ['core', 'typed', 'db', 'node:*'],
  cli: ['migrate', 'codegen', 'pg', 'node:*'],
};

/** The only files of the core that other folders may import. */
const CORE_DOORS = ['index.js', 'internal.js'];

const root = dirname(fileURLToPath(import.meta.url));
const pathInSource = (file) => relative(join(root, 'src'), file).split(sep);

/** Says what is wrong with `file` importing `specifier`, as a message id. */
function importFault(file, specifier) {
  const [layer] = pathInSource(file);
  const allowed = MAY_IMPORT[layer];
  if (!specifier.startsWith('.')) {
    const dependency = specifier.startsWith('node:') ? 'node:*' : specifier;
    return allowed.includes(dependency) && !(dependency in MAY_IMPORT) ? undefined : 'forbidden';
  }
  if (!specifier.endsWith('.js')) return 'extension';
  const [target, ...rest] = pathInSource(resolve(dirname(file), specifier));
  if (target === layer) return undefined;
  if (!allowed.includes(target)) return 'forbidden';
  return target === 'core' && !CORE_DOORS.includes(rest.join('/')) ? 'coreDoor' : undefined;
}

// no-restricted-imports matches a specifier's spelling and misses import(). This rule follows it to its file.
const layers = {
  meta: {
    type: 'problem',
    messages: {
      unlisted: 'src/{{layer}} is not a known layer. Add it to MAY_IMPORT in eslint.config.js.',
      forbidden: 'src/{{layer}} may not import "{{specifier}}". See MAY_IMPORT in eslint.config.js.',
      extension: 'Write "{{specifier}}" with a .js extension.',
      coreDoor: 'Reach the core through core/index.js or core/internal.js, not "{{specifier}}".',
    },
  },
  create(context) {
    const [layer] = pathInSource(context.filename);
    if (!(layer in MAY_IMPORT)) {
      return { Program: (node) => context.report({ node, messageId: 'unlisted', data: { layer } }) };
    }
    return {
      'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration, TSImportType'({ source }) {
        const specifier = source?.value;
        const messageId = typeof specifier === 'string' && importFault(context.filename, specifier);
        if (messageId) context.report({ node: source, messageId, data: { layer, specifier } });
      },
    };
  },
};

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
    plugins: { sqlweave: { rules: { layers } } },
    rules: { 'sqlweave/layers': 'error', '@typescript-eslint/no-explicit-any': 'error' },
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
