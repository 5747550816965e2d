import { readFileSync } from 'node:fs';
import type { CheckReport } from '../check/index.js';
import { MAX_COMBINATIONS, againstOf, runCheck } from '../check/internal.js';
import type { CheckProblem } from '../check/internal.js';
import { withCaret } from '../core/internal.js';
import type { Command } from './command.js';
import { SCRATCH_URL, refuseEmpty, scratchUrlOf } from './sources.js';

export const CHECK: Command = {
  summary: "Check a project's SQL against the schema, without running it",
  argument: '[PATH…]',
  options: {
    project: { value: 'FILE', help: 'The tsconfig.json; by default that of this folder' },
    against: {
      value: 'SOURCE',
      help: 'Migrations, a .sql file, a module of tables, or an address; by default migrations, then DATABASE_URL',
    },
    'scratch-url': SCRATCH_URL,
    fix: { help: 'Write the row types that are missing, or wrong and inline' },
    strict: { help: 'Also exit with 1 if a statement is not checked' },
    json: { help: 'Print the report as JSON' },
  },
  async run(values, ...paths) {
    const { project, against: source } = values as Record<string, string | undefined>;
    refuseEmpty(values, ['project', 'against']);
    const scratchUrl = scratchUrlOf(values);
    const options = { paths, project, fix: values.fix === true };
    const against = againstOf({ against: source, scratchUrl });
    const { report, fixed } = await withProgress((onProgress) => runCheck(options, against, onProgress));
    const failsStrict = values.strict === true && report.unchecked.length > 0;
    console.log(values.json ? JSON.stringify(report, null, 2) : linesOf(report, fixed, failsStrict).join('\n'));
    return report.problems.length > 0 || failsStrict ? 1 : 0;
  },
};

/** Keeps one line on a terminal up to date, and clears it at the end. */
async function withProgress<Result>(run: (onProgress: (doing: string) => void) => Promise<Result>): Promise<Result> {
  const show = (text: string): void => void (process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`));
  try {
    return await run((doing) => show(`${doing}…`));
  } finally {
    show('');
  }
}

const STRICT_REMEDY = '--strict fails on what is not checked. To accept a statement, put // sqlweave-ignore above it.';

function linesOf({ statements, problems, unchecked }: CheckReport, fixed: number, failsStrict: boolean): string[] {
  const count = (number: number, noun: string): string =>
    `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;
  const notes = [
    ...unchecked.map(({ file, line, reason }) => `${file}:${line}  not checked: ${reason}`),
    ...statements
      .filter(({ sampled }) => sampled)
      .map(
        ({ file, line }) =>
          `${file}:${line}  note: over ${MAX_COMBINATIONS} combinations, so only each choice and each pair of choices was tried`,
      ),
  ];
  const variants = statements.reduce((sum, statement) => sum + statement.variants, 0);
  const counts = [
    count(problems.length, 'problem'),
    `${unchecked.length.toLocaleString('en')} not checked`,
    ...(fixed > 0 ? [`${count(fixed, 'row type')} written`] : []),
  ];
  return [
    ...problems.flatMap((problem) => [...problemLines(problem), '']),
    ...(notes.length > 0 ? [...notes, ''] : []),
    ...(failsStrict ? [STRICT_REMEDY, ''] : []),
    `${count(statements.length, 'statement')} in ${count(variants, 'variant')}: ${counts.join(', ')}.`,
  ];
}

/** The characters of a long line to show on each side of a fault. */
const CONTEXT = 120;

function problemLines({ file, line, column, code, message, when, statement }: CheckProblem): string[] {
  const source =
    readFileSync(file, 'utf8')
      .replace(/^\uFEFF/, '')
      .split(/\r\n|[\n\r\u2028\u2029]/)[line - 1] ?? '';
  const trimmed = source.trimStart();
  return [
    `${file}:${line}:${column}  ${message}  (${code})`,
    withCaret(trimmed, column - 1 - (source.length - trimmed.length), CONTEXT, '    '),
    ...(when.length > 0 ? [`    when ${when.join(' and ')}`] : []),
    ...(statement.file === file ? [] : [`    in the statement at ${statement.file}:${statement.line}`]),
  ];
}
