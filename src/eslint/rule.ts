import { relative } from 'node:path';
import type TS from 'typescript';
import {
  Project,
  againstOf,
  assess,
  checksNulls,
  distinctProblems,
  gather,
  isAddress,
  peersFor,
  textsOf,
  useCompiler,
} from '../check/internal.js';
import type { Findings, Verdict } from '../check/internal.js';
import { SqlweaveError } from '../core/index.js';
import { loadCompiler, readSchemaSource, requirePeers } from '../scratch/internal.js';
import { ask } from './ask.js';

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

/** A live database may change at any time, so what it said is kept only this long. */
const DATABASE_MS = 30_000;

export const rule = {
  meta: {
    type: 'problem',
    docs: { description: 'Checks SQL against the schema, in each variant that the code can give it' },
    fixable: 'code',
    schema: [
      {
        type: 'object',
        properties: { against: { type: 'string' }, scratchUrl: { type: 'string' }, strict: { type: 'boolean' } },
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
      message: message.replaceAll('{{', '{ {'),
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
    findings = findingsIn(program, file, options[0] ?? {});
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
        `${text}, at ${relative('.', spot.file.fileName)}:${spot.file.getLineAndCharacterOfPosition(spot.position).line + 1}`,
      );
  }
  if (options[0]?.strict)
    for (const { spot, reason } of findings.unchecked)
      if (spot.file === file) report(spot.position, `Not checked: ${reason}`);
}

const projects = new WeakMap<TS.Program, Project>();

function findingsIn(program: TS.Program, file: TS.SourceFile, options: Options): Findings {
  // typescript-eslint takes the project's `typescript`, and so must this.
  useCompiler(loadCompiler());
  const project = projects.get(program) ?? new Project(program);
  projects.set(program, project);
  const gathered = gather(project, project.files.includes(file) ? [file] : []);
  const texts = textsOf(gathered);
  return assess(
    project,
    gathered,
    texts.length > 0 ? verdictsOn(texts, options) : [],
    checksNulls(program.getCompilerOptions()),
  );
}

function verdictsOn(texts: readonly string[], options: Options): readonly Verdict[] {
  const source = againstOf(options);
  requirePeers(peersFor(source));
  const version = isAddress(source.against)
    ? String(Math.floor(Date.now() / DATABASE_MS))
    : readSchemaSource(source.against).hash;
  const reply = ask({ ...source, version, texts });
  if ('failure' in reply) throw new SqlweaveError('INVALID_SCHEMA', reply.failure);
  return reply.verdicts;
}
