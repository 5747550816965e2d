import type TS from 'typescript';
import { ts } from '../source/compiler.js';
import { isUse } from '../source/project.js';
import { isAssigned, isChanged, walk } from '../source/syntax.js';
import { holdsSql, membersOf } from '../source/types.js';
import { isTruthy } from './decide.js';
import { opaque } from './derive.js';
import { isAssertion, variableAt } from './effects.js';
import { Closure, isOwned } from './machine.js';
import type { Call, Machine } from './machine.js';
import { isPrimitive } from './samples.js';
import { Thrown } from './signals.js';
import { shownCallee } from './stand-ins.js';
import { Unknown } from './unknown.js';
import { schemaOfCall, validate } from './validators.js';

/** A call of code that is not followed, such as another package's. */
export function callUnfollowed(
  machine: Machine,
  callee: unknown,
  { site, self, name, args, nodes = [] }: Call,
): unknown {
  const { run, project } = machine;
  const reason = `${shownCallee(site)} can't be followed, and may change what the statement is built from`;
  args.forEach((arg, index) => {
    if (arg instanceof Closure && machine.leadsToGoal(arg.node)) machine.invoke(arg, undefined);
    else if (arg instanceof Closure) spoilWhatItChanges(machine, arg, reason);
    else if (
      isContainer(arg) &&
      nodes[index] &&
      holdsSql(project.checker, project.typeAt(nodes[index])) &&
      mayChange(machine, site, index)
    )
      run.spoilt.set(arg, reason);
  });
  if (ts.isCallExpression(site) && isAssertion(project, site) && !isTruthy(run, args[0])) throw new Thrown();
  if (project.typeAt(site).flags & ts.TypeFlags.Never) throw new Thrown();

  const operation =
    callee instanceof Unknown ? callee.key : callee instanceof Closure ? `function ${callee.node.pos}` : name;
  const result = opaque(machine, site, args, operation);
  validate(project, result, schemaOfCall({ site, name, args }));
  // `params.has('a')` and `params.get('a')` bear on each other, but not on `params.get('b')`.
  if (self instanceof Unknown && result.provenance.guess !== undefined) {
    const own =
      args.length > 0 && args.every(isPrimitive)
        ? [`${self.key}(${args.map(String).join()})`]
        : self.provenance.sources;
    result.provenance = { ...result.provenance, sources: [...result.provenance.sources, ...own] };
  }
  const owner = result.provenance.owner ?? (callee instanceof Unknown ? callee.provenance.owner : undefined);
  result.provenance = { ...result.provenance, owner };
  return result;
}

export function isContainer(value: unknown): value is object {
  return (Array.isArray(value) || value instanceof Map || value instanceof Set) && !Object.isFrozen(value);
}

/** A function that takes anything, as a logger does, or a `readonly` array, is trusted to leave it alone. */
function mayChange({ project }: Machine, site: TS.Node, index: number): boolean {
  const argument = ts.isCallExpression(site) ? site.arguments[index] : undefined;
  const wanted = argument && project.checker.getContextualType(argument);
  return (
    wanted !== undefined &&
    !ts.isArrayLiteralExpression(argument as TS.Node) &&
    membersOf(project.checker, wanted).some((type) => type.getProperty('push') ?? type.getProperty('clear'))
  );
}

/** Nothing says how often a callback is called, so nothing is known any more of the variables that it changes. */
function spoilWhatItChanges(
  machine: Machine,
  { node, scope }: Closure,
  reason: string,
  seen = new Set<TS.Node>(),
): void {
  const { run, project } = machine;
  if (seen.size === seen.add(node).size) return;
  walk(node.body, (part) => {
    const variable = ts.isIdentifier(part) && isUse(part) ? variableAt(project, part) : undefined;
    const variables = variable && scope.holderOf(variable)?.variables;
    if (!variable || !variables) return;
    const value = variables.get(variable);
    if (value instanceof Closure) spoilWhatItChanges(machine, value, reason, seen);
    else if (isAssigned(part)) variables.set(variable, opaque(machine, (variable as TS.VariableDeclaration).name));
    else if (
      (isContainer(value) || isOwned(value)) &&
      (isChanged(part) || (isContainer(value) && ts.isCallExpression(part.parent)))
    )
      run.spoilt.set(value, reason);
  });
}
