import type TS from 'typescript';
import { ts } from '../source/compiler.js';
import type { Project } from '../source/project.js';
import {
  enclosingFunction,
  hasModifier,
  isAccess,
  isAssignment,
  isChanged,
  isFunction,
  valueOfDeclaration,
} from '../source/syntax.js';
import { holdsSql } from '../source/types.js';
import { emptyScope } from './machine.js';
import type { Machine } from './machine.js';
import { samplesOf } from './samples.js';
import type { Unknown } from './unknown.js';

// What the source says of the members of an object that is otherwise unknown.

/** A member whose value the source gives: a method, or a property that is set once. */
export function writtenMember(
  machine: Machine,
  property: TS.Symbol,
  holder: Unknown,
): { readonly value: unknown } | undefined {
  const { project } = machine;
  const declaration = property.declarations?.find(isFunction) ?? property.valueDeclaration;
  if (declaration === undefined || !project.isOwn(declaration)) return undefined;
  const scope = emptyScope(holder);
  if (isFunction(declaration)) {
    const closure = machine.closure(declaration, scope);
    return { value: ts.isGetAccessor(declaration) ? machine.invoke(closure, holder, []) : closure };
  }
  const type = project.checker.getTypeOfSymbol(property);
  const isField =
    (ts.isClassLike(declaration.parent) || isAssignment(declaration)) && !isDefault(project, declaration, type, holder);
  // The type of a literal is often used for other objects of its shape, as `typeof defaults` is.
  if (!isField && type.getCallSignatures().length === 0 && !holdsSql(project.checker, type)) return undefined;
  const source = ts.isShorthandPropertyAssignment(declaration) ? declaration.name : onlyValueOf(project, declaration);
  if (source === undefined) return undefined;
  const value = machine.evaluate(source, scope);
  holder.members.set(property.name, value);
  return { value };
}

export function isSetByConstructor(project: Project, { valueDeclaration }: TS.Symbol): boolean {
  if (!valueDeclaration || !project.isOwn(valueDeclaration) || !ts.findAncestor(valueDeclaration, ts.isClassLike))
    return false;
  const changers = changesOf(project, valueDeclaration).map(enclosingFunction);
  return (
    (ts.isParameter(valueDeclaration) || changers.length > 0) &&
    changers.every((each) => each && ts.isConstructorDeclaration(each))
  );
}

/** The places where a property is changed. */
function changesOf(project: Project, declaration: TS.Declaration): TS.Node[] {
  const name = ts.getNameOfDeclaration(declaration);
  return (name ? project.referencesTo(name) : [])
    .map(({ parent }) => parent)
    .filter((access) => isAccess(access) && isChanged(access));
}

/** What a property is set to, if that happens once, where it is declared or in the constructor, and it is never changed. */
function onlyValueOf(project: Project, declaration: TS.Declaration): TS.Expression | undefined {
  const assigned = changesOf(project, declaration).map((access) => {
    const statement = access.parent.parent;
    const isPlain =
      isAssignment(access.parent) &&
      ts.isExpressionStatement(statement) &&
      ts.isConstructorDeclaration(statement.parent.parent);
    return isPlain ? (access.parent as TS.BinaryExpression).right : undefined;
  });
  const values = new Set([...assigned, ...[valueOfDeclaration(declaration) ?? []].flat()]);
  return values.size === 1 ? [...values][0] : undefined;
}

/** Whether other code may well set a field in a way that is not seen, as a framework does those of a request's class. */
function isDefault({ checker }: Project, field: TS.Declaration, type: TS.Type, holder: Unknown): boolean {
  if (
    !ts.isPropertyDeclaration(field) ||
    ts.isPrivateIdentifier(field.name) ||
    hasModifier(field, ts.ModifierFlags.NonPublicAccessibilityModifier)
  )
    return false;
  const isReadOnly = hasModifier(field, ts.ModifierFlags.Readonly);
  if (holder.key === 'this') return !isReadOnly && samplesOf(checker, type).every(({ isExact }) => isExact);
  return !isReadOnly || field.type !== undefined;
}
