import type { Outcome } from './case.js';
import { describeProgram } from './program.js';

const indent = (text: string): string => text.replace(/^/gm, '    ');

export function describeOutcome(seed: number, { number, program, fault, problems, log, messages }: Outcome): string {
  const faultName = fault ? `${fault.kind}@${fault.index}` : '';
  return [
    `Seed ${seed}, program ${number}, ${fault ? `${faultName} (${messages[fault.index] ?? 'not reached'})` : 'no fault'}`,
    indent(problems.join('\n') || 'No problem.'),
    '  Program:',
    indent(describeProgram(program)),
    '  Calls:',
    indent(log.join('\n')),
    `  Replay: TEST_SEED=${seed} npx tsx test/model/run.ts ${number} ${faultName}`.trimEnd(),
    '',
  ].join('\n');
}

/** Shows that the cases did meet the failures that they are for. */
export function summarize(outcomes: readonly Outcome[]): string {
  const count = (test: (outcome: Outcome) => unknown): number => outcomes.filter(test).length;
  const met = ['COMMIT_UNKNOWN', 'CONNECTION_FAILED', '57014', '40001', '22003', 'MIGRATION_FAILED'].map(
    (code) => `${code} ${count(({ log }) => log.some((line) => line.includes(`: ${code}`)))}`,
  );
  return [
    `${outcomes.length} cases, ${count(({ problems }) => problems.length)} failed.`,
    `${count(({ hasStruck }) => hasStruck)} of ${count(({ fault }) => fault)} faults struck.`,
    `Cases that met each error: ${met.join(', ')}.`,
  ].join(' ');
}
