import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { checkFiles } from './project.js';

const database = useDatabase('create table tickets (id integer)');

test('a tag named sql whose type is not found is reported once, at its import', async () => {
  const use = (tag: string): string =>
    `\nexport const a = ${tag}\`select nope\`;\nexport const b = ${tag}\`select 2\`;`;
  const { statements, unchecked } = await checkFiles(
    {
      'direct.ts': `import { sql } from '@app/db';${use('sql')}`,
      'renamed.ts': `import { sql as q } from '@app/db';${use('q')}`,
      'namespace.ts': `import * as db from '@app/db';${use('db.sql')}`,
      'required.cts': `const { sql } = require('@app/db');${use('sql')}`,
      'barrel.ts': "export * from '@app/db';",
      'through.ts': `import { sql } from './barrel.js';${use('sql')}`,
      'ignored.ts': `// sqlweave-ignore\nimport { sql } from '@app/db';${use('sql')}`,
      'no-tag.ts': "import { sql } from '@app/db';\nexport const a = sql();",
      'other-tag.ts': 'export const sql = (text: TemplateStringsArray) => text;',
      'other.ts': `import { sql } from './other-tag.js';${use('sql')}`,
      'both.ts': `import * as db from '@app/db';\nimport { sql } from 'sqlweave';${use('db.sql')}\nexport const c = sql\`select id from tickets\`;`,
    },
    database.url,
  );
  expect(unchecked.map(({ file, line }) => `${file}:${line}`)).toEqual(
    ['both.ts', 'direct.ts', 'namespace.ts', 'renamed.ts', 'required.cts', 'through.ts'].map((file) => `${file}:1`),
  );
  expect(unchecked[0]?.reason).toContain("sql from '@app/db' is not found");
  expect(statements.map(({ file }) => file)).toEqual(['both.ts']);
});
