import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

const eslint = new ESLint();

async function faults(filePath: string, code: string) {
  const [result] = await eslint.lintText(code, { filePath });
  return result.messages.map(({ ruleId, messageId }) => (ruleId?.startsWith('sqlweave/') ? messageId : ruleId));
}

test.each([
  ['src/core/a.ts', `import './text/lexer.js';`],
  ['src/core/a.ts', `new TextEncoder();`],
  ['src/search/a.ts', `import '../core/index.js';`],
  ['src/typed/schema/a.ts', `import '../../core/internal.js';`],
  ['src/typed/schema/a.ts', `import '../ddl/b.js';`],
  ['src/cli/a.ts', `import 'pg';`],
  ['src/fn/a.ts', `import '../typed/internal.js';`],
  ['src/db/a.ts', `import '../driver/internal.js';`],
  ['src/core/helpers/sql.ts', `import '../errors.js';`],
  ['src/migrate/a.ts', `import 'node:fs';`],
  ['test/a.test.ts', `import 'sqlweave'; export let a: any;`],
])('%s may hold %s', async (file, code) => {
  expect(await faults(file, code)).toEqual([]);
});

test.each([
  ['src/core/a.ts', `import '../db/index.js';`, 'forbidden'],
  ['src/core/a.ts', `import 'node:util';`, 'forbidden'],
  ['src/core/a.ts', `export * from 'pg';`, 'forbidden'],
  ['src/core/a.ts', `export type { Pool } from 'pg';`, 'forbidden'],
  ['src/core/a.ts', `export type Pool = import('pg').Pool;`, 'forbidden'],
  ['src/core/a.ts', `await import('pg');`, 'forbidden'],
  ['src/search/a.ts', `import 'sqlweave';`, 'forbidden'],
  ['src/search/a.ts', `import 'core';`, 'forbidden'],
  ['src/entity/a.ts', `import '../search/index.js';`, 'forbidden'],
  ['src/db/a.ts', `import 'knex';`, 'forbidden'],
  ['src/db/a.ts', `import '../../test/support/database.js';`, 'forbidden'],
  ['src/db/a.ts', `import 'pg';`, 'forbidden'],
  ['src/typed/a.ts', `import '../driver/internal.js';`, 'forbidden'],
  ['src/db/a.ts', `import '../core/text/lexer.js';`, 'door'],
  ['src/fn/a.ts', `import type { Expr } from '../typed/expression.js'; export type { Expr };`, 'door'],
  ['src/core/errors.ts', `import './limits.js';`, 'circle'],
  ['src/core/errors.ts', `export type { Sql } from './helpers/sql.js';`, 'circle'],
  ['src/core/types.ts', `export type Tag = import('./index.js').Fragment;`, 'circle'],
  ['src/core/a.ts', `import './lexer';`, 'extension'],
  ['src/utilities/a.ts', `export {};`, 'unlisted'],
  ['src/core/a.ts', `Buffer.from('');`, 'no-restricted-globals'],
  ['src/core/a.ts', `globalThis.process.exit();`, 'no-restricted-globals'],
  ['src/core/a.ts', `export type Bytes = Buffer;`, '@typescript-eslint/no-restricted-types'],
  ['src/db/a.ts', `export let a: any;`, '@typescript-eslint/no-explicit-any'],
])('%s may not hold %s', async (file, code, fault) => {
  expect(await faults(file, code)).toEqual([fault]);
});
