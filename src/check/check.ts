import type TS from 'typescript';

import { existsSync, readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { dirname, relative, resolve, sep } from 'node:path';
import { isAddress, readAddress } from '../connect/internal.js';
import { ANY_STRING, FLAG, STRINGS, readOptions, refusal } from '../core/internal.js';
import type { Rules } from '../core/internal.js';
import { loadCompiler, requirePeers } from '../scratch/internal.js';
import { Examination } from './examination.js';
import { distinctProblems } from './findings.js';
import type { Findings } from './findings.js';
import { applyEdits } from './fix.js';
import type { CheckReport } from './report.js';
import { defaultAgainst, peersFor } from './server/court.js';
import type { Against, Court } from './server/court.js';
import { courtBeside } from './server/thread.js';
import { useCompiler } from './source/compiler.js';
import { checksNulls, createProgram, readConfigs } from './source/programs.js';
import { Project } from './source/project.js';
import type { Spot } from './variants/origin.js';

export interface CheckOptions {
  /** Files or folders whose statements to check; by default the whole project. */
  readonly paths?: readonly string[] | undefined;
  /** A `tsconfig.json` or its folder; by default the working folder's. */
  readonly project?: string | undefined;
  /** A schema source, or the address of a database; by default the folder `migrations`, else `DATABASE_URL`. */
  readonly against?: string | undefined;
  /** A server for the scratch database; by default `SQLWEAVE_SCRATCH_URL`, else PGlite. */
  readonly scratchUrl?: string | undefined;
  /** Writes each row type that is missing, or is wrong and written inline. */
  readonly fix?: boolean | undefined;
}

const CHECK_OPTIONS: Rules<CheckOptions> = {
  paths: STRINGS,
  project: ANY_STRING,
  against: ANY_STRING,
  scratchUrl: ANY_STRING,
  fix: FLAG,
};

/**
 * Finds the statements of a project, and has PostgreSQL judge each variant that they can take. It runs neither the
 * project's code nor its SQL.
 *
 * @throws `INVALID_PROJECT`, `INVALID_SCHEMA`, `MISSING_PEER`, `CONNECTION_FAILED`, and the errors of `migrate()`.
 */
export async function check(options?: CheckOptions): Promise<CheckReport> {
  const given = readOptions(options, CHECK_OPTIONS, 'check()');
  return (await runCheck(given, againstOf(given))).report;
}

export function againstOf({ against, scratchUrl }: Pick<CheckOptions, 'against' | 'scratchUrl'>): Against {
  return {
    against: against ?? defaultAgainst(),
    scratchUrl: scratchUrl ?? (process.env.SQLWEAVE_SCRATCH_URL || undefined),
  };
}

/** `onProgress` gets a few words on what is being done. `fixed` is the number of row types that were written. */
export async function runCheck(
  { paths = [], project: config, fix }: CheckOptions,
  against: Against,
  onProgress: (doing: string) => void = () => {},
): Promise<{ readonly report: CheckReport; readonly fixed: number }> {
  const home = resolve(config?.endsWith('.json') ? dirname(config) : (config ?? '.'));
  requirePeers(['typescript', ...peersFor(against)], home);
  useCompiler(loadCompiler(home));
  const configs = readConfigs(config);
  // A slip in it is the user's to see at once.
  if (isAddress(against.against)) readAddress(against.against, process.env);
  const isWanted = selection(paths);

  const court = await courtBeside(against);
  try {
    const checkAll = (): Promise<Findings[]> => findingsIn(configs, paths, court, onProgress);
    const found = await checkAll();
    const fixed = fix ? found.reduce((sum, { edits }) => sum + applyAll(edits, isWanted), 0) : 0;
    // What is left has moved.

    return { report: reportOf(fixed > 0 ? await checkAll() : found), fixed };
  } finally {
    await court.close();
  }
}

async function findingsIn(
  configs: readonly TS.ParsedCommandLine[],
  paths: readonly string[],
  court: Court,
  onProgress: (doing: string) => void,
): Promise<Findings[]> {
  const isWanted = selection(paths);
  const all: Findings[] = [];
  const seen = new Set<string>();
  for (const config of configs) {
    onProgress('Reading the project');
    const others = configs.flatMap((other) =>
      other.fileNames.filter((name) => other !== config && !config.fileNames.includes(name)),
    );
    const project = new Project(
      createProgram(config),
      others.map((name) => readFileSync(name, 'utf8')),
    );
    // A file that several projects have is checked in the first.
    const files = project.files.filter(({ fileName }) => isWanted(fileName) && seen.size < seen.add(fileName).size);
    all.push(await examine(new Examination(project, files, checksNulls(config.options)), court, onProgress));
  }
  const empty =
    seen.size === 0 ? (paths[0] ?? 'The project') : paths.find((path) => ![...seen].some(selection([path])));
  if (empty === undefined) return all;
  throw refusal(
    'INVALID_PROJECT',
    empty,
    "it holds none of the project's source. Check the path, or name another project with --project.",
  );
}

/** Runs are kept until their verdicts come. */
const MAX_STEPS_UNDER_WAY = 400_000;

/** The last batch is sent even if it is empty, so a schema that doesn't load is always noticed. */
async function examine(examination: Examination, court: Court, onProgress: (doing: string) => void): Promise<Findings> {
  const underWay: Promise<void>[] = [];
  let held = 0;
  for (const { texts, steps, progress, record } of examination.batches()) {
    onProgress(`Checking statements: ${Math.floor(100 * progress)}%`);
    held += steps;
    const recorded = court
      .verdictsOn(texts)
      .then(record)
      .finally(() => (held -= steps));
    // A failure is thrown when its turn comes.
    recorded.catch(() => {});
    underWay.push(recorded);
    await setImmediate();
    while (held > MAX_STEPS_UNDER_WAY) await underWay.shift();
  }
  onProgress('Waiting for the database');
  await Promise.all(underWay);
  return examination.findings();
}

function selection(paths: readonly string[]): (fileName: string) => boolean {
  const missing = paths.find((path) => !existsSync(path));
  if (missing !== undefined)
    throw refusal('INVALID_PROJECT', missing, 'it does not exist. Name files or folders of the project.');
  const roots = paths.map((path) => resolve(path));
  return (fileName) =>
    roots.length === 0 || roots.some((root) => `${resolve(fileName)}${sep}`.startsWith(`${root}${sep}`));
}

/** Gives the number of row types that it wrote. */
function applyAll(edits: Findings['edits'], isWanted: (fileName: string) => boolean): number {
  const all = [...edits.values()];
  return [...new Set(all.map(({ file }) => file))].reduce((sum, file) => {
    const own = all.filter((edit) => edit.file === file);
    return isWanted(file.fileName) && applyEdits(file, own) ? sum + own.length : sum;
  }, 0);
}

function reportOf(all: readonly Findings[]): CheckReport {
  const placeOf = ({ file, position }: Spot): { file: string; line: number; column: number } => {
    const { line, character } = file.getLineAndCharacterOfPosition(position);
    return { file: relative('.', file.fileName).replaceAll(sep, '/'), line: line + 1, column: character + 1 };
  };
  const lineOf = (spot: Spot): { file: string; line: number } => {
    const { file, line } = placeOf(spot);
    return { file, line };
  };
  const inOrder = <Item extends { file: string; line: number; column?: number }>(items: Item[]): Item[] =>
    items.sort((a, b) =>
      a.file === b.file ? a.line - b.line || (a.column ?? 0) - (b.column ?? 0) : a.file < b.file ? -1 : 1,
    );
  return {
    statements: inOrder(
      all.flatMap(({ statements }) => statements.map(({ spot, details }) => ({ ...lineOf(spot), ...details }))),
    ),
    problems: inOrder(
      distinctProblems(all.flatMap(({ problems }) => problems)).map(({ spot, code, message, when, statement }) => ({
        ...placeOf(spot),
        code,
        message,
        when: [...when],
        statement: lineOf(statement),
      })),
    ),
    unchecked: inOrder(
      all.flatMap(({ unchecked }) => unchecked.map(({ spot, reason }) => ({ ...lineOf(spot), reason }))),
    ),
  };
}
