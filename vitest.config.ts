import { fileURLToPath } from 'node:url';
import { configDefaults, defineConfig } from 'vitest/config';
import { forbidSkips } from './test/support/forbid-skips.js';
import { SlowFirst } from './test/support/sequencer.js';

const source = fileURLToPath(new URL('src', import.meta.url));
const exclude = [...configDefaults.exclude, 'test/browser/**'];

export default defineConfig({
  resolve: {
    alias: [
      { find: /^sqlweave$/, replacement: `${source}/core/index.ts` },
      { find: /^sqlweave\/([a-z]+)$/, replacement: `${source}/$1/index.ts` },
    ],
  },
  plugins: process.env.FORBID_SKIPS === '1' ? [forbidSkips] : [],
  test: {
    include: ['test/**/*.test.ts', 'examples/**/*.test.ts'],
    exclude,
    typecheck: { enabled: true, include: ['test/**/*.test-d.ts'], exclude, tsconfig: 'test/tsconfig.json' },
    globalSetup: 'test/support/global-setup.ts',
    setupFiles: ['test/support/fresh-modules.ts', 'test/support/seed.ts'],
    // A process for each file would load every package, and compile PGlite, again.
    isolate: false,
    sequence: { sequencer: SlowFirst },
    // Tests mostly wait for the server, so no core need be kept free.
    maxWorkers: '100%',
    // Concurrent tests only wait for timers. A file can't raise this for itself in a process that it shares.
    maxConcurrency: 25,
    // These only catch hangs: PGlite can take half a minute to start on a busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
