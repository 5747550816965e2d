import type TS from 'typescript';
import { defineSearch } from '../../search/index.js';
import { ts } from './compiler.js';
import { exportedSites, looksWhole } from './exports.js';
import type { Project } from './project.js';
import { runningSite } from './sites.js';
import type { Site } from './sites.js';
import { isFunction, valueOfDeclaration, walk } from './syntax.js';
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

const MAX_DEPTH = 3;

/** The sites in other files that lie in the functions which these files call, and so may be given their SQL. */
export function wrapperSitesOf(project: Project, files: ReadonlySet<TS.SourceFile>): Site[] {
  const depths = new Map<TS.Node, number>(Array.from(files, (file) => [file, 0]));
  const sites = new Set<Site>();
  for (const [root, depth] of depths) {
    walk(root, (node) => {
      if (!ts.isCallExpression(node) || node.arguments.length === 0) return;
      const site = runningSite(project, node);
      if (site && depth > 0) sites.add(site);
      for (const callee of site || depth === MAX_DEPTH ? [] : calleesOf(project, node)) {
        const file = callee.getSourceFile();
        if (!files.has(file) && !depths.has(callee) && !project.hasSyntaxErrors(file)) depths.set(callee, depth + 1);
      }
    });
  }
  return [...sites];
}

/** The user's functions that a call may reach, also through an interface or a variable. */
function calleesOf(project: Project, { expression }: TS.CallExpression): TS.Node[] {
  const name = ts.isPropertyAccessExpression(expression) ? expression.name : expression;
  return project
    .typeAt(expression)
    .getCallSignatures()
    .flatMap(({ declaration }) => {
      if (declaration === undefined || !project.isOwn(declaration)) return [];
      if (isFunction(declaration)) return declaration;
      return project
        .namesSpelt(name.getText())
        .map(({ parent }) => valueOfDeclaration(parent) ?? parent)
        .filter(isFunction);
    });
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
