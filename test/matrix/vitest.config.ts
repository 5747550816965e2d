import { defineConfig } from 'vitest/config';
import type { Reporter } from 'vitest/node';
import base from '../../vitest.config.js';
import { record } from './facts.js';
import { currentLeg } from './legs.js';

const { folders, without = [], variant } = currentLeg().leg;

const recordResults: Reporter = {
  onTestRunEnd(modules) {
    for (const test of modules.flatMap((module) => [...module.children.allTests()])) {
      const result = test.result();
      record({ kind: 'test', state: result.state, skipReason: result.state === 'skipped' ? result.note : undefined });
    }
  },
};

export default defineConfig({
  ...base,
  test: {
    ...base.test,
    ...(folders && {
      include: [...folders.map((folder) => `${folder}/**/*.test.ts`), `test/matrix/${variant}.claims.ts`],
    }),
    exclude: [...base.test!.exclude!, ...without.map((folder) => `${folder}/**`)],
    // No variant changes a type.
    ...(variant && { typecheck: { enabled: false } }),
    // The set-up patches `pg`, which must happen once in a process.
    isolate: true,
    setupFiles: [base.test!.setupFiles!, 'test/matrix/setup.ts'].flat(),
    reporters: ['default', recordResults],
  },
});
