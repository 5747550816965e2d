import type TS from 'typescript';
import { Interpreter } from './evaluate/interpreter.js';
import type { Findings } from './findings.js';
import { ts } from './source/compiler.js';
import { sitesIn, wrapperSitesIn } from './source/find.js';
import type { Project } from './source/project.js';
import { follow } from './variants/follow.js';
import type { Followed } from './variants/follow.js';
import { spotOf } from './variants/origin.js';

/** The statements of some files, and the files in which none could be looked for. */
export interface Gathered {
  readonly statements: readonly Followed[];
  readonly unreadable: Findings['unchecked'];
}

export function gather(
  project: Project,
  files: readonly TS.SourceFile[],
  onProgress?: (done: number, total: number) => void,
): Gathered {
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
  const ignored = new Set(files.flatMap((file) => ignoredIn(file, statements)));
  return { statements: statements.filter(({ place }) => !ignored.has(place)), unreadable };
}

/** The place of the next statement after each `// sqlweave-ignore`. */
function ignoredIn(file: TS.SourceFile, statements: readonly Followed[]): TS.Node[] {
  const comments = [...file.text.matchAll(/(?:\/\/|\/\*+)\s*sqlweave-ignore\b/g)];
  if (comments.length === 0) return [];
  const places = statements.map(({ place }) => place).filter((place) => place.getSourceFile() === file);
  const inOrder = places.sort((a, b) => a.getStart() - b.getStart());
  // A comment may also stand inside the call that runs it, above its template.
  return comments.flatMap(({ index }) => inOrder.find((place) => place.end > index) ?? []);
}
