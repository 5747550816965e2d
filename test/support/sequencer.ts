import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** Short files that take long. With no earlier run to go by, Vitest would start them last, and leave a core idle. */
const SLOW = /\/test\/(limits|docs|examples)\//;

export class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification) => (SLOW.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}
