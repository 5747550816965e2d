// Runs in a project that has a migration and one faulty statement.
const assert = require('node:assert/strict');
const { check } = require('sqlweave/check');
const { scratchDatabase } = require('sqlweave/scratch');

async function main() {
  const { problems } = await check();
  assert.deepEqual(
    problems.map(({ file, line, code }) => ({ file, line, code })),
    [{ file: 'src/users.ts', line: 3, code: '42703' }],
  );
  const scratch = await scratchDatabase({ schema: 'migrations' });
  assert.deepEqual((await scratch.pool.query('select id from users')).rows, []);
  await scratch.close();
  process.exitCode = 0;
}

// A promise that never settles must not pass.
process.exitCode = 1;
main();
