import { importedFile, onEachImport, pathInSource } from './imports.js';

/** What each folder of src/ may import besides itself: other folders, `pg`, and Node's own modules. */
const MAY_IMPORT = {
  core: [],
  codecs: ['core'],
  running: ['core'],
  driver: ['core', 'running'],
  connect: ['core', 'pg'],
  testing: ['core', 'running', 'driver'],
  search: ['core', 'codecs', 'running', 'driver'],
  sqlite: ['core', 'codecs', 'running', 'node:*'],
  db: ['core', 'codecs', 'running', 'driver', 'node:*'],
  typed: ['core', 'codecs'],
  fn: ['core', 'codecs', 'typed'],
  entity: ['core', 'codecs', 'running', 'driver', 'db', 'typed', 'fn', 'node:*'],
  migrate: ['core', 'running', 'driver', 'db', 'node:*'],
  catalog: ['core', 'codecs', 'db'],
  codegen: ['core', 'codecs', 'driver', 'db', 'typed', 'catalog'],
  diff: ['core', 'db', 'catalog'],
  scratch: [
    'core',
    'running',
    'driver',
    'db',
    'typed',
    'fn',
    'migrate',
    'pg',
    'typescript',
    '@electric-sql/pglite',
    'node:*',
  ],
  check: [
    'core',
    'codecs',
    'running',
    'driver',
    'db',
    'typed',
    'fn',
    'search',
    'catalog',
    'scratch',
    'connect',
    'pg',
    'typescript',
    'libpg-query',
    'node:*',
  ],
  eslint: ['core', 'check', 'scratch', 'typescript', 'node:*'],
  authoring: ['core', 'migrate', 'catalog', 'diff', 'scratch', 'connect', 'pg', 'node:*'],
  cli: ['core', 'connect', 'migrate', 'codegen', 'check', 'diff', 'authoring', 'pg', 'node:*'],
};

/** The only files of a layer that another may import. */
const DOORS = ['index.ts', 'internal.ts'];

/** Says what is wrong with `file` importing `specifier`, as a message id. */
function importFault(file, specifier) {
  const [layer] = pathInSource(file);
  const allowed = MAY_IMPORT[layer];
  if (!specifier.startsWith('.')) {
    const dependency = specifier.startsWith('node:') ? 'node:*' : specifier;
    return allowed.includes(dependency) && !(dependency in MAY_IMPORT) ? undefined : 'forbidden';
  }
  if (!specifier.endsWith('.js')) return 'extension';
  const [target, ...rest] = pathInSource(importedFile(file, specifier));
  if (target === layer) return undefined;
  if (!allowed.includes(target)) return 'forbidden';
  return DOORS.includes(rest.join('/')) ? undefined : 'door';
}

// no-restricted-imports matches a specifier's spelling and misses import(). This rule follows it to its file.
export const layers = {
  meta: {
    type: 'problem',
    messages: {
      unlisted: 'src/{{layer}} is not a known layer. Add it to MAY_IMPORT in lint/layers.js.',
      forbidden: 'src/{{layer}} may not import "{{specifier}}". See MAY_IMPORT in lint/layers.js.',
      extension: 'Write "{{specifier}}" with a .js extension.',
      door: 'Reach another layer through its index.js or internal.js, not "{{specifier}}".',
    },
  },
  create(context) {
    const [layer] = pathInSource(context.filename);
    if (!(layer in MAY_IMPORT)) {
      return { Program: (node) => context.report({ node, messageId: 'unlisted', data: { layer } }) };
    }
    return onEachImport((specifier, node) => {
      const messageId = importFault(context.filename, specifier);
      if (messageId) context.report({ node, messageId, data: { layer, specifier } });
    });
  },
};
