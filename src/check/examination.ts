import type TS from 'typescript';
import { Assessor } from './assess.js';
import type { Assessment } from './assess.js';
import { Interpreter } from './evaluate/interpreter.js';
import { shownCallee } from './evaluate/stand-ins.js';
import type { Findings } from './findings.js';
import type { Verdict } from './server/verdict.js';
import { ts } from './source/compiler.js';
import { handOversIn, sitesIn, wrapperSitesOf } from './source/find.js';
import { indexOf } from './source/project.js';
import type { Project } from './source/project.js';
import { untypedImportsIn } from './source/untyped.js';
import { editsFor } from './types/edits.js';
import { RowTypes } from './types/rows.js';
import { follow } from './variants/follow.js';
import type { Followed } from './variants/follow.js';
import { spotOf } from './variants/origin.js';

/** Some statements, and the texts on which they need the server's verdicts. */
export interface Batch {
  readonly texts: readonly string[];
  /** Those of its runs, by which the memory that it holds can be told. */
  readonly steps: number;
  /** The share of the project's sites that has been followed. */
  readonly progress: number;
  record(verdicts: readonly Verdict[]): void;
}

const STEPS_IN_A_BATCH = 10_000;

/** Checks some of a project's files. Only what was found is kept of a batch, so a large project needs little memory. */
export class Examination {
  private readonly assessor: Assessor;
  private readonly assessments: Assessment[] = [];
  private readonly unreadable: Findings['unchecked'];
  private readonly readable: ReadonlySet<TS.SourceFile>;
  /** The calls through which a statement has been seen to go. */
  private readonly routed = new Set<TS.Node>();

  constructor(
    private readonly project: Project,
    files: readonly TS.SourceFile[],
    checksNulls: boolean,
  ) {
    this.assessor = new Assessor(project, new RowTypes(project, checksNulls));
    this.unreadable = files.flatMap((file) => faultOfFile(project, file) ?? []);
    this.readable = new Set(files.filter((file) => !this.unreadable.some(({ spot }) => spot.file === file)));
  }

  *batches(): Generator<Batch> {
    const { project, readable } = this;
    const interpreter = new Interpreter(project);
    const sites = [...[...readable].flatMap((file) => sitesIn(project, file)), ...wrapperSitesOf(project, readable)];
    let statements: Followed[] = [];
    let steps = 0;
    for (const [index, site] of sites.entries()) {
      for (const statement of follow(interpreter, site)) {
        for (const { call } of statement.calls) this.routed.add(call);
        if (!readable.has(statement.place.getSourceFile())) continue;
        statements.push(statement);
        steps += statement.outcomes.reduce((sum, outcome) => sum + outcome.steps, 0);
        if (steps < STEPS_IN_A_BATCH) continue;
        yield this.batchOf(statements, steps, index / sites.length);
        [statements, steps] = [[], 0];
      }
    }
    yield this.batchOf(statements, steps, 1);
  }

  /** Once every batch is recorded. */
  findings(): Findings {
    const { project, assessor } = this;
    const files = [...this.readable];
    const lost = files
      .filter((file) => indexOf(file).ownImports.length > 0)
      .flatMap((file) => handOversIn(project, file))
      .filter((call) => !this.routed.has(call));
    const untyped = files.flatMap((file) => untypedImportsIn(project, file));
    const places = [...this.assessments.map(({ place }) => place), ...lost, ...untyped];
    const ignored = new Set(files.flatMap((file) => ignoredIn(file, places)));
    const kept = this.assessments.filter(({ place }) => !ignored.has(place));
    return {
      statements: kept.flatMap(({ place, details }) => (details ? { spot: spotOf(place), details } : [])),
      problems: kept.flatMap(({ problems }) => problems),
      unchecked: [
        ...this.unreadable,
        ...untyped
          .filter((specifier) => !ignored.has(specifier))
          .map((specifier) => ({
            spot: spotOf(specifier),
            reason: `the type of sql from ${specifier.getText()} is not found, so its templates are not read. Build or install the package that it comes from`,
          })),
        ...kept.flatMap(({ place, unchecked: reason }) => (reason ? { spot: spotOf(place), reason } : [])),
        ...lost
          .filter((call) => !ignored.has(call))
          .map((call) => ({
            spot: spotOf(call),
            reason: `it is passed to ${shownCallee(call)}, which is not seen to run it`,
          })),
      ],
      edits: editsFor(assessor.rowTypes, kept),
    };
  }

  private batchOf(statements: readonly Followed[], steps: number, progress: number): Batch {
    const variants = statements.flatMap(({ outcomes }) => outcomes.flatMap((outcome) => outcome.variants));
    const texts = [...new Set(variants.map(({ text }) => text))];
    const record = (verdicts: readonly Verdict[]): void => {
      const byText = new Map(texts.map((text, index) => [text, verdicts[index] as Verdict]));
      for (const statement of statements) this.assessments.push(this.assessor.assess(statement, byText));
    };
    return { texts, steps, progress, record };
  }
}

function faultOfFile(project: Project, file: TS.SourceFile): Findings['unchecked'][number] | undefined {
  const [error] = project.program.getSyntacticDiagnostics(file);
  if (error) {
    const reason = `the file has a syntax error: ${ts.flattenDiagnosticMessageText(error.messageText, ' ')}`;
    return { spot: { file, position: error.start }, reason };
  }
  const specifier = project.unresolved.find((each) => each.getSourceFile() === file);
  if (specifier === undefined) return undefined;
  const reason = `the types of ${specifier.getText()} are not found. Install the package, or check the project's moduleResolution`;
  return { spot: spotOf(specifier), reason };
}

/** The place of the next statement after each `// sqlweave-ignore`. */
function ignoredIn(file: TS.SourceFile, places: readonly TS.Node[]): TS.Node[] {
  const comments = [...file.text.matchAll(/(?:\/\/|\/\*+)\s*sqlweave-ignore\b/g)];
  if (comments.length === 0) return [];
  const inOrder = places.filter((place) => place.getSourceFile() === file).sort((a, b) => a.getStart() - b.getStart());
  // A comment may also stand inside the call that runs it, above its template.
  return comments.flatMap(({ index }) => inOrder.find((place) => place.end > index) ?? []);
}
