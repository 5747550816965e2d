// Usage: run.ts quick | long | PROGRAM [FAULT], where a fault is such as stall@12. The last replays one case.
import assert from 'node:assert/strict';
import { chooseServer } from '../support/servers/choose.js';
import { runCase, type Case, type Outcome } from './case.js';
import { generateProgram } from './generate.js';
import { inLanes, openSite, type Site } from './lanes.js';
import { PLANS, faultsFor, type Plan } from './plans.js';
import { FAULT_KINDS, type Fault } from './relay.js';
import { describeOutcome, summarize } from './report.js';
import { catchStrays } from './strays.js';

const seed = Number(process.env.TEST_SEED || 1);
const [what = 'quick', faultName] = process.argv.slice(2);
const plan = PLANS[what];
assert(Number.isSafeInteger(seed), 'TEST_SEED must be a whole number.');
assert(plan || /^\d+$/.test(what), 'Name quick, long, or the number of a program.');
const fault = faultName === undefined ? undefined : parseFault(faultName);

function parseFault(name: string): Fault {
  const [, word, index] = /^(\w+)@(\d+)$/.exec(name) ?? [];
  const kind = FAULT_KINDS.find((each) => each === word);
  assert(kind, `A fault is one of ${FAULT_KINDS.join(', ')}, then @ and the index of a message.`);
  return { kind, index: Number(index) };
}

async function explore(plan: Plan, sites: readonly Site[]): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  const printed = new Set<Outcome>();
  const printIfFailed = (outcome: Outcome): void => {
    if (outcome.problems.length === 0 || printed.has(outcome)) return;
    printed.add(outcome);
    console.log(describeOutcome(seed, outcome));
  };
  const runAll = (cases: readonly Case[]) =>
    inLanes(cases, { sites, lanes: plan.lanes }, async (each, site) => {
      const outcome = await runCase(each, site);
      printIfFailed(outcome);
      if (outcomes.push(outcome) % 1000 === 0) console.log(summarize(outcomes));
    });
  await runAll(
    Array.from({ length: plan.programs }, (_, number) => ({ number, program: generateProgram(seed, number) })),
  );
  // A program that fails without a fault would only fail again.
  const sound = outcomes.filter(({ problems }) => problems.length === 0).sort((a, b) => a.number - b.number);
  await runAll(
    sound.flatMap(({ number, program, messages }) =>
      faultsFor(plan, seed, number, messages).map((fault) => ({ number, program, fault })),
    ),
  );
  // A stray error can come after its case has ended.
  outcomes.forEach(printIfFailed);
  console.log(summarize(outcomes));
  return outcomes;
}

async function replay(number: number, site: Site): Promise<Outcome[]> {
  const outcome = await runCase({ number, program: generateProgram(seed, number), fault }, site);
  console.log(
    outcome.messages
      .slice(0, 500)
      .map((message, index) => `${index} ${message}`)
      .join('\n'),
  );
  console.log(describeOutcome(seed, outcome));
  return [outcome];
}

let hasPassed = true;
function fail(problem: unknown): void {
  hasPassed = false;
  console.log(problem);
}

const server = await chooseServer();
assert(server.url, 'The model needs a real server.');
const sites: Site[] = [];
catchStrays(fail);
try {
  while (sites.length < (plan?.databases ?? 1)) sites.push(await openSite(server.url));
  const outcomes = await (plan ? explore(plan, sites) : replay(Number(what), sites[0]!));
  hasPassed &&= outcomes.every(({ problems }) => problems.length === 0);
} catch (error) {
  fail(error);
} finally {
  await Promise.all(sites.map((site) => site.close()));
  await server.stop();
}
// A call that has hung may keep the process alive.
process.stdout.write(`The model test ${hasPassed ? 'passed' : 'failed'}.\n`, () => process.exit(hasPassed ? 0 : 1));
