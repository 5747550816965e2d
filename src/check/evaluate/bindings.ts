import type TS from 'typescript';
import { ts } from '../source/compiler.js';
import { bare, isAccess, keyOfNode, shown } from '../source/syntax.js';
import type { FunctionNode } from '../source/syntax.js';
import { nameOfProperty } from './classes.js';
import { isUndefined, itemsOf, spreadInto } from './collections.js';
import { narrowed } from './derive.js';
import { own } from './machine.js';
import type { Machine, Scope } from './machine.js';
import { loosen, readMember, writeMember } from './members.js';
import { NotFollowed } from './signals.js';
import { Unknown } from './unknown.js';

// Declaring and assigning variables, also by patterns.

export function lookUp(machine: Machine, name: TS.Identifier, scope: Scope): unknown {
  const { project } = machine;
  const declaration = project.declarationOf(name);
  const holder = declaration && scope.holderOf(declaration);
  if (holder) return holder.variables.get(declaration as TS.Node);
  const symbol = project.symbolOf(name);
  if (symbol && project.library.has(symbol)) return project.library.get(symbol);
  if (declaration && project.isOwn(declaration)) return machine.declared(declaration, scope);
  if (Object.hasOwn(GLOBALS, name.text)) return GLOBALS[name.text];
  return machine.run.unknown(`${declaration?.getSourceFile().fileName}:${name.text}`, name.text, project.typeAt(name));
}

const GLOBALS: Readonly<Record<string, unknown>> = {
  ...{ undefined, NaN, Infinity, parseInt, parseFloat, isNaN, isFinite, encodeURIComponent, decodeURIComponent },
  ...{ Object, Array, Boolean, String, Number, BigInt, Math, JSON, Map, Set, RegExp, Date, Promise },
};

export function declare(machine: Machine, name: TS.BindingName, value: unknown, scope: Scope): void {
  if (ts.isIdentifier(name)) {
    const { parent } = name;
    // A variable names a part of a result better than `schema.parse(input).tag` does.
    if (value instanceof Unknown && /\)[.[]/.test(value.label)) value.label = name.text;
    const isTyped =
      (parent as TS.VariableDeclaration).type !== undefined || (value instanceof Unknown && value.isVague);
    scope.variables.set(
      machine.project.declarationOf(name) ?? parent,
      isTyped ? narrowed(machine, value, name) : value,
    );
    return;
  }
  const taken: string[] = [];
  name.elements.forEach((element, index) => {
    if (ts.isOmittedExpression(element)) return;
    const isList = ts.isArrayBindingPattern(name);
    const key = isList
      ? String(index)
      : element.dotDotDotToken
        ? ''
        : nameOfProperty(machine, element.propertyName ?? (element.name as TS.Identifier), scope);
    let part: unknown;
    if (element.dotDotDotToken)
      part = isList ? itemsOf(machine, value).slice(index) : without(machine, value, taken, element);
    else part = readMember(machine, isList ? indexable(machine, value) : value, key, element);
    taken.push(key);
    declare(machine, element.name, orDefault(machine, part, element, scope), scope);
  });
}

/** An unknown array's first items can be read without deciding how many it has. */
function indexable(machine: Machine, value: unknown): unknown {
  return value instanceof Unknown && value.samples.some((sample) => Array.isArray(sample.value))
    ? value
    : itemsOf(machine, value);
}

function without(machine: Machine, value: unknown, keys: readonly string[], node: TS.Node): object {
  const rest = own({} as Record<string, unknown>);
  spreadInto(machine, rest, value, node);
  for (const key of keys) delete rest[key];
  return rest;
}

export function orDefault(
  machine: Machine,
  value: unknown,
  { initializer }: TS.BindingElement | TS.ParameterDeclaration,
  scope: Scope,
): unknown {
  if (initializer === undefined) return value;

  return isUndefined(machine.run, value) ? machine.evaluate(initializer, scope) : value;
}

export function assign(machine: Machine, given: TS.Expression, value: unknown, scope: Scope): void {
  const target = bare(given);
  if (ts.isIdentifier(target)) {
    const declaration = machine.project.declarationOf(target);
    if (declaration) (scope.holderOf(declaration)?.variables ?? machine.run.outer).set(declaration, value);
  } else if (isAccess(target)) {
    writeMember(machine, machine.evaluate(target.expression, scope), keyOfAccess(machine, target, scope), value);
  } else if (ts.isArrayLiteralExpression(target) && !target.elements.some(ts.isSpreadElement)) {
    const items = indexable(machine, value);
    target.elements.forEach((element, index) => {
      if (!ts.isOmittedExpression(element)) assign(machine, element, readMember(machine, items, index, element), scope);
    });
  } else if (ts.isObjectLiteralExpression(target) && !target.properties.some(ts.isSpreadAssignment)) {
    for (const property of target.properties as readonly (TS.PropertyAssignment | TS.ShorthandPropertyAssignment)[]) {
      const part = readMember(machine, value, nameOfProperty(machine, property.name, scope), property);
      assign(machine, ts.isPropertyAssignment(property) ? property.initializer : property.name, part, scope);
    }
  } else {
    throw new NotFollowed(`the assignment to ${shown(target)} can't be followed`);
  }
}

export function keyOfAccess(machine: Machine, access: TS.AccessExpression, scope: Scope): unknown {
  if (ts.isPropertyAccessExpression(access)) return access.name.text;
  return narrowed(machine, machine.evaluate(access.argumentExpression, scope), access.argumentExpression);
}

/** With no `args`, each parameter is an input of the statement. */
export function bindParameters(
  machine: Machine,
  node: FunctionNode,
  args: readonly unknown[] | undefined,
  scope: Scope,
): void {
  node.parameters
    .filter(({ name }) => name.getText() !== 'this')
    .forEach((parameter, index) => {
      const given =
        args === undefined
          ? inputFor(machine, node, parameter)
          : parameter.dotDotDotToken
            ? args.slice(index)
            : args[index];
      const value = orDefault(machine, given, parameter, scope);
      declare(machine, parameter.name, value, scope);
      if (ts.isParameterPropertyDeclaration(parameter, node))
        writeMember(machine, scope.frame.self, parameter.name.text, value);
    });
}

/** A default is only one more value of the parameter's type, so it is no state of its own, unless there is no type. */
function inputFor({ run, project }: Machine, owner: FunctionNode, parameter: TS.ParameterDeclaration): Unknown {
  const key = keyOfNode(parameter);
  const label = ts.isIdentifier(parameter.name) ? parameter.name.text : '';
  const input = run.unknown(key, label, project.typeAt(parameter), { sources: [key], owner });
  if (parameter.questionToken) loosen(project.checker, input);
  if (parameter.initializer && !input.isVague) input.assume((value) => value !== undefined);
  return input;
}
