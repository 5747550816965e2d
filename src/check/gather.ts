import type TS from 'typescript';
import { Interpreter } from './evaluate/interpreter.js';
import { shownCallee } from './evaluate/stand-ins.js';
import type { Findings } from './findings.js';
import { ts } from './source/compiler.js';
import { handOversIn, sitesIn, wrapperSitesIn } from './source/find.js';
import { indexOf } from './source/project.js';
import type { Project } from './source/project.js';
import { follow } from './variants/follow.js';
import type { Followed } from './variants/follow.js';
import { spotOf } from './variants/origin.js';

type Progress = (done: number, total: number) => void;

/** The statements of some files, and what is known not to be checked before the server is asked. */
export interface Gathered {
  readonly statements: readonly Followed[];
  readonly unchecked: Findings['unchecked'];
}

export function gather(project: Project, files: readonly TS.SourceFile[], onProgress?: Progress): Gathered {
  // The library refuses many of the runs, and nobody reads those errors' stacks.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return statementsIn(project, files, onProgress);
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

function statementsIn(project: Project, files: readonly TS.SourceFile[], onProgress: Progress | undefined): Gathered {
  const interpreter = new Interpreter(project);
  const wanted = new Set(files);
  const unreadable = files.flatMap((file) => {
    const [error] = project.program.getSyntacticDiagnostics(file);
    const specifier = project.unresolved.find((each) => each.getSourceFile() === file);
    if (error)
      return {
        spot: { file, position: error.start },
        reason: `the file has a syntax error: ${ts.flattenDiagnosticMessageText(error.messageText, ' ')}`,
      };
    return specifier
      ? {
          spot: spotOf(specifier),
          reason: `the types of ${specifier.getText()} are not found. Install the package, or check the project's moduleResolution`,
        }
      : [];
  });
  const skipped = new Set(unreadable.map(({ spot }) => spot.file));
  // A wrapper in another file may run what these files build.
  const sites = project.files.flatMap((file, index) => {
    onProgress?.(index, project.files.length);
    if (skipped.has(file) || (!wanted.has(file) && project.hasSyntaxErrors(file))) return [];
    return (wanted.has(file) ? sitesIn(project, file) : wrapperSitesIn(project, file, wanted)).flatMap((site) =>
      follow(interpreter, site),
    );
  });
  const statements = sites.filter(({ place }) => wanted.has(place.getSourceFile()));
  const routed = new Set<TS.Node>(sites.flatMap(({ calls }) => calls.map(({ call }) => call)));
  const handedOver = files
    .filter((file) => !skipped.has(file) && indexOf(file).ownImports.length > 0)
    .flatMap((file) => handOversIn(project, file))
    .filter((call) => !routed.has(call));
  const places = [...statements.map(({ place }) => place), ...handedOver];
  const ignored = new Set(files.flatMap((file) => ignoredIn(file, places)));
  const lost = handedOver
    .filter((call) => !ignored.has(call))
    .map((call) => ({
      spot: spotOf(call),
      reason: `it is passed to ${shownCallee(call)}, which is not seen to run it`,
    }));
  return { statements: statements.filter(({ place }) => !ignored.has(place)), unchecked: [...unreadable, ...lost] };
}

/** The place of the next statement after each `// sqlweave-ignore`. */
function ignoredIn(file: TS.SourceFile, places: readonly TS.Node[]): TS.Node[] {
  const comments = [...file.text.matchAll(/(?:\/\/|\/\*+)\s*sqlweave-ignore\b/g)];
  if (comments.length === 0) return [];
  const inOrder = places.filter((place) => place.getSourceFile() === file).sort((a, b) => a.getStart() - b.getStart());
  // A comment may also stand inside the call that runs it, above its template.
  return comments.flatMap(({ index }) => inOrder.find((place) => place.end > index) ?? []);
}
