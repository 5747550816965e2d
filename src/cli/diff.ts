import { planBetween, planFromNothing, scriptOf } from '../authoring/internal.js';
import type { Command } from './command.js';
import {
  PLAN_OPTIONS,
  SCOPE_OPTIONS,
  SOURCE,
  inWorkshop,
  requestOf,
  scopeOf,
  sourceOf,
  warnOfUnmanaged,
} from './sources.js';

export const DIFF: Command = {
  summary: 'Print the steps from one schema to another, and exit with 1 if there are any',
  options: {
    from: { value: 'SOURCE', help: `The schema as it is: ${SOURCE}` },
    to: { value: 'SOURCE', help: 'The schema as it should be' },
    ...PLAN_OPTIONS,

    json: { help: 'Print the plan as JSON' },
  },
  async run(values) {
    const [from, request] = [sourceOf(values, 'from'), requestOf(values)];
    const plan = await inWorkshop(values, (workshop) => planBetween(workshop, from, request));
    warnOfUnmanaged(plan.unmanaged);
    console.log(values.json ? JSON.stringify(plan, null, 2) : scriptOf(plan) || '-- No difference.');
    return plan.steps.length > 0 ? 1 : 0;
  },
};

export const DUMP: Command = {
  summary: 'Print a whole schema as SQL, in a stable order',
  options: { from: { value: 'SOURCE', help: `The schema: ${SOURCE}` }, ...SCOPE_OPTIONS },
  async run(values) {
    const from = sourceOf(values, 'from');
    const plan = await inWorkshop(values, (workshop) => planFromNothing(workshop, from, scopeOf(values)));
    warnOfUnmanaged(plan.unmanaged);
    console.log(scriptOf(plan) || '-- The schema is empty.');
  },
};
