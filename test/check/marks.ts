import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { CheckReport } from 'sqlweave/check';
import { checkProject, withProject } from './project.js';

// Examples whose source shows where each problem is: just after a `‸`.

const MARK = '‸';

const HEAD = `import { sql, type Fragment } from 'sqlweave';
import type { Database } from 'sqlweave/db';
import type { Pool } from 'pg';
`;

export interface Outcome {
  /** The source, with a mark at each problem that was reported. */
  readonly marked: string;
  /** Each as `CODE: message`, then its conditions. */
  readonly problems: readonly string[];
  readonly unchecked: readonly string[];
}

/** An example is the body of a function, on one line, which has `pool`, `db` and these other parameters. */
function fileOf(bodies: readonly string[], parameters: string, declarations: string): string {
  const functions = bodies.map(
    (body, index) =>
      `export async function example${index}(pool: Pool, db: Database, ${parameters}) {\n${body.replaceAll(MARK, '')}\n}`,
  );
  return `${HEAD}${declarations.replaceAll('\n', ' ')}\n${functions.join('\n')}\n`;
}

const lineOf = (index: number): number => HEAD.split('\n').length + 2 + 3 * index;

function outcomeOf(source: string, line: number, report: CheckReport): Outcome {
  const problems = report.problems.filter(({ statement }) => statement.line === line);
  const columns = problems.filter((problem) => problem.line === line).map(({ column }) => column);
  return {
    marked: [...source].map((letter, index) => (columns.includes(index + 1) ? MARK + letter : letter)).join(''),
    problems: problems.map(({ code, message, when }) => [`${code}: ${message}`, ...when].join('; when ')),
    unchecked: report.statements.some((statement) => statement.line === line)
      ? report.unchecked.filter((each) => each.line === line).map(({ reason }) => reason)
      : ['no statement was found'],
  };
}

export interface Examples {
  readonly bodies: readonly string[];
  readonly parameters?: string;
  readonly declarations?: string;
  readonly against: string;
  readonly fix?: boolean;
}

/** Checks them all in one run. After `fix`, `marked` is the source as it was rewritten. */
export function checkExamples(examples: Examples): Promise<Map<string, Outcome>> {
  const { bodies, parameters = '', declarations = '', against, fix } = examples;
  return withProject({ 'main.ts': fileOf(bodies, parameters, declarations) }, async (directory) => {
    const report = await checkProject(directory, { against, fix });
    const lines = readFileSync(join(directory, 'main.ts'), 'utf8').split('\n');
    return new Map(
      bodies.map((body, index) => [body, outcomeOf(lines[lineOf(index) - 1] ?? '', lineOf(index), report)]),
    );
  });
}
