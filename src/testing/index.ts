import type { SqlMatchers } from './matchers.js';

// Comparing
export { matchers, assertSql } from './matchers.js';
export type { SqlMatchers } from './matchers.js';
export { formatSql, serializer } from './format.js';
export { combinations } from './combinations.js';

// Clients
export { recorder } from './recorder.js';
export type { Recorder } from './recorder.js';
export { withRollback } from './rollback.js';

/* eslint-disable @typescript-eslint/no-namespace, @typescript-eslint/no-empty-object-type -- how runners are extended */

declare global {
  // For Vitest 5, which builds its assertions on Chai's. Its own `Matchers` has other type parameters in each version,
  // and can be extended only where this package can resolve `vitest`.
  namespace Chai {
    interface Assertion extends SqlMatchers {}
  }

  // For @types/jest and Vitest 4.
  namespace jest {
    interface Matchers<R> extends SqlMatchers<R> {}
  }
}

// For @jest/globals. In a declaration file, this is ignored where Jest is not installed.
declare module 'expect' {
  interface Matchers<R> extends SqlMatchers<R> {}
}
