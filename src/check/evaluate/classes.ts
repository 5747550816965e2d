import type TS from 'typescript';
import { ts } from '../source/compiler.js';
import { hasModifier, isFunction } from '../source/syntax.js';
import type { FunctionNode } from '../source/syntax.js';
import { concrete } from './decide.js';
import { narrowed } from './derive.js';
import { ClassValue, Getter, Scope, emptyScope, own } from './machine.js';
import type { Machine } from './machine.js';

export function defineClass(machine: Machine, node: TS.ClassLikeDeclaration, outer: Scope): ClassValue {
  const base = baseOf(machine, node, outer);
  const scope = new Scope({ ...emptyScope().frame, base }, outer);
  const value = new ClassValue(node, scope, base);
  scope.variables.set(node, value);
  scope.frame.self = value;
  for (const member of node.members) {
    if (member.name === undefined || ts.isSetAccessor(member)) continue;
    const isStatic = hasModifier(member, ts.ModifierFlags.Static);
    const holder = isStatic ? value.statics : value.members;
    const name = nameOfProperty(machine, member.name, scope);
    if (isFunction(member)) {
      const closure = machine.closure(member, scope);
      holder[name] = ts.isGetAccessor(member) ? new Getter((self) => machine.invoke(closure, self, [])) : closure;
    } else if (isStatic && ts.isPropertyDeclaration(member) && member.initializer) {
      holder[name] = machine.evaluate(member.initializer, scope);
    }
  }
  return value;
}

/** With no `args`, each is unknown. */
export function construct(
  machine: Machine,
  type: ClassValue,
  args: readonly unknown[] | undefined,
  self = own(Object.create(type.members) as Record<string, unknown>),
): object {
  const { node, scope, base } = type;
  const setUp = (baseArgs: readonly unknown[] | undefined): void => {
    if (base instanceof ClassValue) construct(machine, base, baseArgs, self);
    const inner = new Scope({ ...scope.frame, self }, scope);
    for (const field of node.members.filter(ts.isPropertyDeclaration)) {
      if (field.initializer && !hasModifier(field, ts.ModifierFlags.Static))
        self[nameOfProperty(machine, field.name, inner)] = machine.evaluate(field.initializer, inner);
    }
  };
  const constructor = node.members.filter(ts.isConstructorDeclaration).find(isFunction);
  if (constructor === undefined) setUp(args);
  else machine.invoke(machine.closure(constructor as FunctionNode, scope), self, args, setUp);
  return self;
}

/** What a class extends. */
export function baseOf(machine: Machine, node: TS.ClassLikeDeclaration, scope: Scope): unknown {
  const parent = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
  return parent && machine.evaluate(parent.expression, scope);
}

export function nameOfProperty(machine: Machine, name: TS.PropertyName, scope: Scope): string {
  if (!ts.isComputedPropertyName(name)) return name.text;
  return String(
    concrete(
      machine.run,
      narrowed(machine, machine.evaluate(name.expression, scope), name.expression),
      'the name of a property',
    ),
  );
}
