// npm run test:matrix -- [leg…] [test file or folder…]
import { LEGS } from './legs.js';
import { findPrograms } from './programs.js';
import { runLeg } from './run-leg.js';
import type { Verdict } from './verdict.js';

function plan(args: readonly string[]) {
  const files = args.filter((arg) => arg.includes('/'));
  const names = args.filter((arg) => !files.includes(arg));
  const known = LEGS.map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  try {
    if (unknown !== undefined) throw new Error(`There is no leg "${unknown}". The legs are: ${known.join(', ')}.`);
    const legs = LEGS.filter(({ name }) => names.length === 0 || names.includes(name));
    return { legs, files, programs: findPrograms(legs) };
  } catch (error) {
    console.error((error as Error).message);
    process.exit(2);
  }
}

const { legs, files, programs } = plan(process.argv.slice(2));
const table: Record<string, object> = {};
const remarks: string[] = [];

for (const [index, leg] of legs.entries()) {
  console.log(`\n==> ${leg.name}`);
  const start = performance.now();
  const { columns, notes, problems } = await runLeg(leg, programs[index]!, files).catch((error: unknown): Verdict => ({
    columns: {},
    notes: [],
    problems: [String(error)],
  }));
  const seconds = Math.round((performance.now() - start) / 1000);
  table[leg.name] = { result: problems.length === 0 ? 'ok' : 'FAILED', ...columns, seconds };
  remarks.push(...[...notes, ...problems.map((problem) => `FAILED: ${problem}`)].map((line) => `${leg.name}: ${line}`));
  if (problems.length > 0) process.exitCode = 1;
}

console.table(table);
for (const remark of remarks) console.log(remark);
