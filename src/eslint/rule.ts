import { relative, resolve } from 'node:path';
import type TS from 'typescript';
import {
  Examination,
  Project,
  againstOf,
  checksNulls,
  defaultAgainst,
  distinctProblems,
  isAddress,
  useCompiler,
} from '../check/internal.js';
import type { Against, Findings } from '../check/internal.js';
import { SqlweaveError } from '../core/index.js';
import { loadCompiler } from '../scratch/internal.js';
import { verdictsOn } from './database.js';

interface Options {
  readonly against?: string;
  readonly scratchUrl?: string;
  /** Also reports the statements that are not checked. */
  readonly strict?: boolean;
}

interface Position {
  readonly line: number;
  readonly column: number;
}

interface Fixer {
  replaceTextRange(range: readonly [number, number], text: string): unknown;
}

/** The part of ESLint's context that the rule uses. */
interface Context {
  readonly cwd: string;
  readonly options: readonly [Options?];
  readonly sourceCode: {
    readonly ast: object;
    readonly parserServices?: {
      readonly program?: TS.Program | null;
      readonly esTreeNodeToTSNodeMap?: { get(node: object): TS.Node };
    };
    getLocFromIndex(index: number): Position;
  };
  report(problem: {
    loc: { start: Position; end: Position };
    message: string;
    fix?: ((fixer: Fixer) => unknown) | undefined;
  }): void;
}

export const rule = {
  meta: {
    type: 'problem',
    docs: { description: 'Checks SQL against the schema, in each variant that the code can give it' },
    fixable: 'code',
    schema: [
      {
        type: 'object',
        properties: {
          against: { type: 'string', minLength: 1 },
          scratchUrl: { type: 'string' },
          strict: { type: 'boolean' },
        },
        additionalProperties: false,
      },
    ],
  },
  create: (context: Context): Record<string, () => void> => ({ Program: () => lint(context) }),
};

function lint(context: Context): void {
  const { sourceCode, options } = context;
  const report = (position: number, message: string, fix?: (fixer: Fixer) => unknown): void => {
    const start = sourceCode.getLocFromIndex(position);
    const [word = ''] = /^(?:'[^'\n]*'|"[^"\n]*"|[\w.$]+)/.exec(file?.text.slice(position, position + 200) ?? '') ?? [];
    context.report({
      loc: { start, end: { ...start, column: start.column + word.length } },
      message,
      fix,
    });
  };
  const { program, esTreeNodeToTSNodeMap: nodes } = sourceCode.parserServices ?? {};
  const file = nodes?.get(sourceCode.ast) as TS.SourceFile | undefined;
  if (!program || !file)
    return report(
      0,
      "sqlweave/check needs type information. Use typescript-eslint's parser, with parserOptions.projectService.",
    );

  let findings: Findings;
  try {
    findings = findingsIn(program, file, context);
  } catch (error) {
    if (!(error instanceof SqlweaveError)) throw error;
    return report(0, error.message);
  }
  for (const { spot, code, message, when, statement, holder } of distinctProblems(findings.problems)) {
    const edit = holder && findings.edits.get(holder);
    const text = `${message} (${code})${when.length > 0 ? ` when ${when.join(' and ')}` : ''}`;
    const fix =
      edit && edit.file === file
        ? (fixer: Fixer): unknown => fixer.replaceTextRange([edit.start, edit.end], edit.text)
        : undefined;
    if (spot.file === file) report(spot.position, text, fix);
    else if (statement.file === file)
      report(
        statement.position,
        `${text}, at ${relative(context.cwd, spot.file.fileName)}:${spot.file.getLineAndCharacterOfPosition(spot.position).line + 1}`,
      );
  }
  if (options[0]?.strict)
    for (const { spot, reason } of findings.unchecked)
      if (spot.file === file) report(spot.position, `Not checked: ${reason}`);
}

const projects = new WeakMap<TS.Program, Project>();

function findingsIn(program: TS.Program, file: TS.SourceFile, context: Context): Findings {
  // typescript-eslint takes the project's `typescript`, and so must this.
  useCompiler(loadCompiler());
  const project = projects.get(program) ?? new Project(program);
  projects.set(program, project);
  const files = project.files.includes(file) ? [file] : [];
  const examination = new Examination(project, files, checksNulls(program.getCompilerOptions()));
  for (const { texts, record } of examination.batches())
    record(texts.length > 0 ? verdictsOn(texts, againstIn(context)) : []);
  return examination.findings();
}

function againstIn({ cwd, options: [options = {}] }: Context): Against {
  // An editor's process need not run in the project's folder.
  const located = (path: string): string => (isAddress(path) ? path : relative('.', resolve(cwd, path)) || '.');
  return againstOf({
    ...options,
    against: options.against ? located(options.against) : defaultAgainst(located('migrations')),
  });
}
