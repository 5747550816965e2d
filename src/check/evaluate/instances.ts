import type TS from 'typescript';
import { ts } from '../source/compiler.js';
import type { Project } from '../source/project.js';
import { hasModifier } from '../source/syntax.js';
import { typeOfProperty } from '../source/types.js';
import { construct } from './classes.js';
import { ClassValue, emptyScope } from './machine.js';
import type { Machine } from './machine.js';
import type { Unknown } from './unknown.js';

// An unknown instance of a class may be of any class that extends it, and may come from any `new` in the project.

/** The class whose members it has. It is decided only where the classes differ in this one. */
export function classOf(machine: Machine, instance: Unknown, type: TS.Type, member: string): TS.Type {
  const { project } = machine;
  const family = familyOf(machine, type);
  const versions = new Set(family.map((each) => project.typeAt(each).getProperty(member)?.valueDeclaration));
  if (family.length === 0) return type;
  if (versions.size > 1) return project.typeAt(oneOf(machine, instance, family));
  return versions.has(type.getProperty(member)?.valueDeclaration) ? type : project.typeAt(family[0] as TS.Node);
}

/** An instance as the project makes one, for the fields that its constructor sets. */
export function constructed(machine: Machine, instance: Unknown, type: TS.Type): object | undefined {
  const { project, run } = machine;
  const family = familyOf(machine, type);
  if (family.length === 0) return undefined;
  const node = oneOf(machine, instance, family);
  const made = run.instances.get(instance);
  if (made) return made;

  const sites = usesOf(project, node).flatMap(({ parent }) => (ts.isNewExpression(parent) ? parent : []));
  const byText = new Map(sites.map((site) => [`${instance.label} is ${site.getText().replace(/\s+/g, ' ')}`, site]));
  const site = byText.size > 1 ? byText.get(run.choose(`${instance.key} is made by`, [...byText.keys()])) : sites[0];
  const given = site && (site.arguments ?? []);
  const args = given?.some(ts.isSpreadElement) ? undefined : given?.map((each) => machine.evaluate(each, emptyScope()));
  const value = machine.declared(node, emptyScope());
  if (value instanceof ClassValue) run.instances.set(instance, construct(machine, value, args));
  return run.instances.get(instance);
}

/** The type that a method's parameter has in a class that extends its generic one. */
export function inheritedType(
  machine: Machine,
  instance: Unknown,
  parameter: TS.ParameterDeclaration,
): TS.Type | undefined {
  const { project } = machine;
  const { parent: method } = parameter;
  if (!ts.isMethodDeclaration(method) || !(method.parent as TS.ClassLikeDeclaration).typeParameters) return undefined;
  const typeIn = (node: TS.Node): TS.Type | undefined => {
    const signatures = typeOfProperty(
      project.checker,
      project.typeAt(node),
      method.name.getText(),
    )?.getCallSignatures();
    const symbol = signatures?.find(({ declaration }) => declaration === method)?.parameters[
      method.parameters.indexOf(parameter)
    ];
    return symbol && project.checker.getTypeOfSymbol(symbol);
  };
  const family = familyOf(machine, instance.type);
  const isGeneric = family.some((each) => (typeIn(each) ?? project.typeAt(parameter)) !== project.typeAt(parameter));
  return isGeneric ? typeIn(oneOf(machine, instance, family)) : undefined;
}

function oneOf(
  { run }: Machine,
  instance: Unknown,
  family: readonly TS.ClassLikeDeclaration[],
): TS.ClassLikeDeclaration {
  const options = family.map(({ name }, index) => `${instance.label} is a ${name?.text ?? `class ${index + 1}`}`);
  const index = family.length > 1 ? options.indexOf(run.choose(`${instance.key} is of the class`, options)) : 0;
  return family[index] as TS.ClassLikeDeclaration;
}

/** The user's class of this type and those that extend it, but for those that are abstract or replace the method. */
function familyOf({ project, run: { method } }: Machine, type: TS.Type): TS.ClassLikeDeclaration[] {
  const root = type.getSymbol()?.valueDeclaration;
  if (!root || !ts.isClassLike(root) || !project.isOwn(root) || type.getProperty('prototype')) return [];
  const family = new Set([root]);
  for (const node of family)
    for (const { parent } of usesOf(project, node))
      if (ts.isHeritageClause(parent.parent) && ts.isClassLike(parent.parent.parent)) family.add(parent.parent.parent);
  const name = method?.parent === root ? (method as TS.ClassElement).name?.getText() : undefined;
  const runsMethod = (node: TS.Node): boolean => {
    const version = name && project.typeAt(node).getProperty(name)?.valueDeclaration;
    return !version || version.parent === root || version.getText().includes(`super.${name}`);
  };
  return [...family].filter((each) => !hasModifier(each, ts.ModifierFlags.Abstract) && runsMethod(each));
}

function usesOf(project: Project, { name }: TS.ClassLikeDeclaration): readonly TS.Node[] {
  return name ? project.referencesTo(name) : [];
}
