import type TS from 'typescript';
import { defineSearch } from '../../search/index.js';
import { ts } from './compiler.js';
import { exportedSites, looksWhole } from './exports.js';
import { indexOf } from './project.js';
import type { Project } from './project.js';
import { METHODS, runningSite } from './sites.js';
import type { Site } from './sites.js';
import { enclosingFunction, nameOfFunction, walk } from './syntax.js';
import { awaited, holdsSql, isFragmentType, isVague } from './types.js';

export function sitesIn(project: Project, file: TS.SourceFile): Site[] {
  const sites: Site[] = [];
  walk(file, (node) => {
    if (!ts.isCallExpression(node)) return;
    const site = runningSite(project, node);
    if (site) sites.push(site);
    else if (mayDefineSearch(node) && project.exportAt(node.expression) === defineSearch)
      sites.push({ kind: 'search', expression: node, place: node, runner: 'none', isCertain: true });
  });
  return [...sites, ...exportedSites(project, file)].sort((a, b) => a.place.getStart() - b.place.getStart());
}

function mayDefineSearch({ expression, arguments: args }: TS.CallExpression): boolean {
  return args.length === 1 && (ts.isIdentifier(expression) || /defineSearch$/.test(expression.getText()));
}

/** The sites of a file that lie in a function which one of the other files names, and so may be given their SQL. */
export function wrapperSitesIn(project: Project, file: TS.SourceFile, others: ReadonlySet<TS.SourceFile>): Site[] {
  const calls = METHODS.flatMap((method) => indexOf(file).names.get(method) ?? [])
    .map(({ parent }) => parent.parent)
    .filter(ts.isCallExpression);
  const isNamed = (node: TS.Node | undefined, depth: number): boolean => {
    const name = node && nameOfFunction(node);
    if (node === undefined) return false;
    if (name === undefined) return isNamed(enclosingFunction(node), depth);
    if ([...others].some((other) => indexOf(other).names.has(name.getText()))) return true;
    return (
      depth > 0 &&
      project.namesSpelt(name.getText()).some((use) => use !== name && isNamed(enclosingFunction(use), depth - 1))
    );
  };
  return calls
    .filter((call) => isNamed(enclosingFunction(call), 2))
    .flatMap((call) => runningSite(project, call) ?? []);
}

/** The calls that take a whole statement and give a promise, and so may run it in some way of their own. */
export function handOversIn(project: Project, file: TS.SourceFile): TS.CallExpression[] {
  const { checker } = project;
  const calls: TS.CallExpression[] = [];
  const isStatement = (node: TS.Expression): boolean =>
    (ts.isTaggedTemplateExpression(node) || ts.isIdentifier(node) || ts.isCallExpression(node)) &&
    isFragmentType(checker, project.typeAt(node)) &&
    looksWhole(project, node) === true;
  walk(file, (node) => {
    if (!ts.isCallExpression(node) || runningSite(project, node) || !node.arguments.some(isStatement)) return;
    const type = project.typeAt(node);
    const isWaitedFor = awaited(checker, type) !== type || (isVague(type) && ts.isAwaitExpression(node.parent));
    if (isWaitedFor && !holdsSql(checker, type)) calls.push(node);
  });
  return calls;
}
