import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, inject, test } from 'vitest';
import { isRealServer } from '../support/database.js';

// In a process of its own, which can listen for unhandled errors, and be ended if it hangs.
test.skipIf(!isRealServer)('random programs on a faulty network store exactly what they report', async ({ signal }) => {
  const script = fileURLToPath(new URL('run.ts', import.meta.url));
  const env = { ...process.env, TEST_SERVER: '', TEST_DATABASE_URL: inject('serverUrl')! };
  const { error, printed } = await new Promise<{ error: unknown; printed: string }>((resolve) => {
    execFile(process.execPath, ['--import', 'tsx', script, 'quick'], { env, signal }, (error, stdout, stderr) =>
      resolve({ error, printed: stdout + stderr }),
    );
  });
  if (error) expect.fail(printed);
  expect(printed).toContain('The model test passed.');
});
