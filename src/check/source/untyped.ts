import type TS from 'typescript';
import { ts } from './compiler.js';
import { indexOf, isSpecifier } from './project.js';
import type { Project } from './project.js';

/**
 * The modules from which a file takes a tag named `sql` that has no type. It may be ours, passed on by a package that is
 * not built, and then none of its statements is found.
 */
export function untypedImportsIn(project: Project, file: TS.SourceFile): TS.Node[] {
  const { names } = indexOf(file);
  const renamed = (names.get('sql') ?? []).flatMap(({ parent }) =>
    ts.isImportSpecifier(parent) ? parent.name.text : [],
  );
  const specifiers = [...new Set(['sql', ...renamed])]
    .flatMap((spelling) => names.get(spelling) ?? [])
    .flatMap((name) => {
      const tag = ts.isPropertyAccessExpression(name.parent) && name.parent.name === name ? name.parent : name;
      if (!ts.isTaggedTemplateExpression(tag.parent) || !(project.typeAt(tag).flags & ts.TypeFlags.Any)) return [];
      const imported = project.checker.getSymbolAtLocation(ts.isIdentifier(tag) ? tag : tag.expression);
      return specifierOf(imported?.declarations?.[0]) ?? [];
    });
  return [...new Set(specifiers)];
}

/** The module of the `import` or the `require` that declares a name. */
function specifierOf(declaration: TS.Node | undefined): TS.Node | undefined {
  const imported = ts.findAncestor(declaration, ts.isImportDeclaration);
  if (imported) return imported.moduleSpecifier;
  const variable = declaration && ts.isBindingElement(declaration) ? declaration.parent.parent : declaration;
  const call = variable && ts.isVariableDeclaration(variable) ? variable.initializer : undefined;
  const argument = call && ts.isCallExpression(call) ? call.arguments[0] : undefined;
  return argument && isSpecifier(argument) ? argument : undefined;
}
