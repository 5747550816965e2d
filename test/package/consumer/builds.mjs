// Runs in a project that has installed the package, and uses its ESM and CommonJS builds side by side.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import * as esm from 'sqlweave';

const require = createRequire(import.meta.url);
const cjs = require('sqlweave');
assert.notEqual(esm.sql, cjs.sql, 'import and require should load different builds');

for (const outer of [esm, cjs]) {
  for (const inner of [esm, cjs]) {
    const { eq, gte, isIn, optional } = inner;
    const filters = outer.where(eq('tenant', 7), gte('age', optional(undefined)), isIn('id', [1, 2]));
    const query = outer.sql`select id from users ${filters} ${inner.limit(5)}`;
    const expected = {
      text: 'select id from users WHERE "tenant" = $1 AND "id" = ANY($2) LIMIT $3',
      values: [7, [1, 2], 5],
    };
    assert.deepEqual({ text: query.text, values: query.values }, expected);
    assert.deepEqual(inner.compile(query), expected);
    assert.ok(inner.isFragment(query));
    assert.equal(outer.where(outer.eq('age', optional(null))).text, '');

    assert.throws(() => outer.sql`delete from users ${inner.where()}`.text, { code: 'MISSING_CONDITION' });
    assert.throws(() => inner.sql`select ${undefined}`.text, outer.SqlweaveError);
  }
  assert.ok(!(new Error('other') instanceof outer.SqlweaveError));
}

const entries = Object.keys(require('sqlweave/package.json').exports).filter((path) => path !== './package.json');
for (const entry of entries.map((path) => path.replace('.', 'sqlweave'))) {
  // A plugin is a default export, and is what `require` gives.
  const imported = await import(entry);
  const names = Object.keys(imported.default ?? imported).sort();
  assert.notDeepEqual(names, [], `${entry} exports nothing`);
  assert.deepEqual(Object.keys(require(entry)).sort(), names, `the builds of ${entry} export different names`);
}
