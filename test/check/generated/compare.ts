import type { CheckReport } from 'sqlweave/check';
import { parseCondition, withExamples, type Condition } from './conditions.js';
import type { Generated } from './generate.js';
import { everyInput, type Input } from './inputs.js';
import type { Outcome } from './run.js';

type Problem = CheckReport['problems'][number];

export interface Comparison {
  outcomes: Outcome[];
  /** Each way in which the report is not what really happens. */
  differences: string[];
}

const show = ({ input, result, code, detail }: Outcome) =>
  `${JSON.stringify(input)} ${[result, code, detail].filter(Boolean).join(' ')}`;

const showProblem = ({ code, message, when }: Problem) => `${code} ${message}, when ${JSON.stringify(when)}`;

const meeting = (outcomes: readonly Outcome[], conditions: readonly Condition[]) =>
  outcomes.filter(({ input }) => conditions.every((condition) => condition.holds(input)));

/** The length of an array is not spare beside a condition on its item, nor a member of a union beside its field. */
const leadsToAnother = ({ subject }: Condition, others: readonly Condition[]) =>
  others.some((other) => other.subject.startsWith(subject.replace(/\.kind$/, '')));

function whenDifference(problem: Problem, conditions: Condition[], outcomes: Outcome[], isOnlyProblem: boolean) {
  const failsSo = ({ code }: Outcome) => code === problem.code;
  const met = meeting(outcomes, conditions);
  const passing = met.find(({ result }) => result === 'passes');
  if (passing) return `WHEN IS TOO WIDE: ${showProblem(problem)}; but ${show(passing)}`;
  if (!met.some(failsSo))
    return `WHEN DOES NOT REPRODUCE: ${showProblem(problem)}; ${met[0] ? show(met[0]) : 'no input meets it'}`;
  // With two problems, a condition may be there only to keep the other one from hiding this one.
  if (!isOnlyProblem) return undefined;
  const spare = conditions.find((condition) => {
    const others = conditions.filter((other) => other !== condition);
    return !leadsToAnother(condition, others) && meeting(outcomes, others).every(failsSo);
  });
  return spare && `WHEN IS NOT THE SMALLEST: ${showProblem(problem)}; it fails without "${spare.text}"`;
}

/** Runs a function on all its inputs, and compares that with what the checker said of it. */
export async function compare(
  { name, domains }: Generated,
  report: CheckReport,
  run: (input: Input) => Promise<Outcome>,
): Promise<Comparison> {
  const isOwn = ({ file }: { file: string }) => file.startsWith(`${name}.`);
  const problems = report.problems.filter(({ statement }) => isOwn(statement));
  const parsed = problems.map(({ when }) => when.map((text) => parseCondition(text, domains)));
  const outcomes: Outcome[] = [];
  const conditions = parsed.flat().filter((condition) => condition !== undefined);
  for (const input of everyInput(withExamples(domains, conditions))) outcomes.push(await run(input));

  const failing = outcomes.find(({ result }) => result === 'fails');
  const isReached = outcomes.some(({ result }) => result !== 'sends nothing');
  const unchecked = report.unchecked.find(isOwn);
  const differences: string[] = [];
  // A guard on inputs that the statement doesn't use is not followed, even if it lets none through.
  if (!isReached) return { outcomes, differences };
  if (unchecked) differences.push(`NOT CHECKED: ${unchecked.reason}`);
  else if (failing && problems.length === 0) differences.push(`SILENT PASS: ${show(failing)}`);
  else if (!failing && !report.statements.some(isOwn)) differences.push('NOT FOUND: it lists no statement');
  for (const [at, problem] of problems.entries()) {
    const when = parsed[at]!.filter((condition) => condition !== undefined);
    if (!failing) differences.push(`FALSE ALARM: ${showProblem(problem)}`);
    else if (when.length < problem.when.length) differences.push(`WHEN CAN'T BE READ: ${showProblem(problem)}`);
    else {
      const difference = whenDifference(problem, when, outcomes, problems.length === 1);
      if (difference) differences.push(difference);
    }
  }
  return { outcomes, differences };
}
