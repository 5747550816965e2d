import type TS from 'typescript';
import { ts } from './compiler.js';
import type { Project } from './project.js';
import { bare, isFunction } from './syntax.js';
import { holdsSql, isFragmentType, isVague, membersOf } from './types.js';

/** What decides the JavaScript types of a statement's rows. With `none` nothing is known, or nothing reads them. */
export type Runner = 'pg' | 'db' | 'none';

/** A place where a statement may be run, returned or defined. */
export interface Site {
  readonly kind: 'run' | 'exported' | 'search';
  /** It gives the fragment, or the search. */
  readonly expression: TS.Expression;
  readonly place: TS.Node;
  /** For one that is run, the call. */
  readonly call?: TS.CallExpression;
  readonly method?: string;
  readonly runner: Runner;
  /** Its types say that it is a statement, so it is reported if it can't be followed. */
  readonly isCertain: boolean;
}

export const METHODS = ['query', 'all', 'one', 'maybeOne', 'value', 'run', 'stream', 'explain', 'pipeline', 'copyTo'];

/** These give no rows, so no row type is compared. */
const ROWLESS = ['run', 'explain', 'copyTo'];

const running = new WeakMap<Project, Map<TS.Node, Site | undefined>>();

/** The site, if this call sends a statement to the server. */
export function runningSite(project: Project, call: TS.CallExpression): Site | undefined {
  const callee = call.expression;
  const method = ts.isPropertyAccessExpression(callee) ? callee.name.text : ts.isIdentifier(callee) ? callee.text : '';
  if (!METHODS.includes(method) || call.arguments[0] === undefined) return undefined;
  const known = running.get(project) ?? new Map<TS.Node, Site | undefined>();
  running.set(project, known);
  if (!known.has(call)) known.set(call, examine(project, call, method));
  return known.get(call);
}

function examine(project: Project, call: TS.CallExpression, method: string): Site | undefined {
  const { checker } = project;
  const callee = call.expression;
  const declaration = project.declarationOf(ts.isPropertyAccessExpression(callee) ? callee.name : callee);
  // The user's own wrapper is followed to the call inside it.
  if ((declaration && hasBody(project, declaration)) || project.exportAt(callee) !== undefined) return undefined;

  const first = call.arguments[0] as TS.Expression;
  const isText = method === 'query' && ts.isPropertyAccessExpression(first) && first.name.text === 'text';
  const expression = isText ? first.expression : first;
  const receiver = ts.isPropertyAccessExpression(callee) ? project.typeAt(callee.expression) : undefined;
  const isDatabase =
    receiver !== undefined &&
    membersOf(checker, receiver).some((type) => type.getProperty('maybeOne') && type.getProperty('pipeline'));
  const place = call;
  if (isDatabase && method !== 'query') {
    const runner = ROWLESS.includes(method) ? 'none' : 'db';
    return { kind: 'run', expression, place, call, method, runner, isCertain: true };
  }
  const type = project.typeAt(expression);
  const isFragment = isFragmentType(checker, type);
  const isCompiled =
    method === 'query' &&
    membersOf(checker, type).some((each) => each.getProperty('text') && each.getProperty('values'));
  if (!isFragment && !isCompiled && !isVague(type) && !(method === 'pipeline' && holdsSql(checker, type)))
    return undefined;
  const isPg = method === 'query' && receiver !== undefined;
  const isUntyped = receiver !== undefined && isVague(receiver);
  const runner = isPg ? 'pg' : isUntyped && !ROWLESS.includes(method) ? 'db' : 'none';
  return { kind: 'run', expression, place, call, method, runner, isCertain: isFragment && method === 'query' };
}

function hasBody(project: Project, declaration: TS.Declaration): boolean {
  const { initializer } = declaration as TS.VariableDeclaration;
  return (
    project.isOwn(declaration) &&
    (isFunction(declaration) || (initializer !== undefined && isFunction(bare(initializer))))
  );
}
