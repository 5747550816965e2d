import type TS from 'typescript';
import { codeTokens, splitStatements } from '../../core/internal.js';
import { ts } from './compiler.js';
import type { Project } from './project.js';
import type { Site } from './sites.js';
import { isSpliced, isSplicedByNeighbour } from './splices.js';
import { bare, hasModifier, isAccess, isAssigned, isFunction, returnsOf, valueOfDeclaration } from './syntax.js';
import { awaited, isFragmentType } from './types.js';

/** The sites of what the file exports, and of the members of the objects and classes that it exports. */
export function exportedSites(project: Project, file: TS.SourceFile): Site[] {
  const { checker } = project;
  const module = checker.getSymbolAtLocation(file) ?? (file as { symbol?: TS.Symbol }).symbol;
  const symbols = [...(module?.exports?.values() ?? [])].map((symbol) => project.resolved(symbol));
  const declarations = new Set(symbols.flatMap((symbol) => symbol.declarations ?? []));
  const sites = new Map<TS.Node, Site>();

  const add = (node: TS.Node, name: TS.Node | undefined): void => {
    if (ts.isClassLike(node)) {
      for (const member of node.members)
        if (!hasModifier(member, ts.ModifierFlags.NonPublicAccessibilityModifier)) add(member, member.name);
    } else if (ts.isObjectLiteralExpression(node)) {
      for (const member of node.properties) add(member, member.name);
    } else if (ts.isShorthandPropertyAssignment(node)) {
      const held = project.declarationOf(node.name);
      if (held?.getSourceFile() === file) add(held, (held as TS.NamedDeclaration).name);
    } else if (isFunction(node)) {
      for (const each of returnsOf(node)) addValue(each, ts.isReturnStatement(each.parent) ? each.parent : each, name);
    } else if (ts.isExpression(node) && !ts.isBinaryExpression(node) && !(isAccess(node) && isAssigned(node))) {
      addValue(node, node, name);
    } else {
      const value = valueOfDeclaration(node);
      if (value) add(bare(value), name);
    }
  };
  const addValue = (expression: TS.Expression, place: TS.Node, name: TS.Node | undefined): void => {
    if (!isFragmentType(checker, awaited(checker, project.typeAt(expression)))) return;
    const isWhole = looksWhole(project, expression);
    if (isWhole === false || (name && (isSpliced(project, name) || isSplicedByNeighbour(project, name)))) return;
    sites.set(expression, { kind: 'exported', expression, place, runner: 'none', isCertain: isWhole === true });
  };
  for (const each of declarations) if (each.getSourceFile() === file) add(each, ts.getNameOfDeclaration(each));
  return [...sites.values()];
}

/** How a whole statement starts. */
const STATEMENT_START =
  /^(?:\( )*(?:select|insert into|update|delete from|merge into|with|values|table|call|truncate|refresh|create|alter|drop|explain|begin|commit|lock table|notify|vacuum|do(?! nothing| update))\b/;

/** What shows that a template starts with a part of an expression. */
const AFTER_OPERAND = /^\s*(?:[+*=<>!~@|&%:.,[]|-(?!-)|(?:not|i?like|in|is|between|at|asc|desc|as)\b)/i;

export function startsStatement(text: string): boolean {
  return STATEMENT_START.test(splitStatements(text)[0]?.head ?? '');
}

/** Whether an expression gives a whole statement, as far as its source shows. */
export function looksWhole(project: Project, given: TS.Expression, depth = 5): boolean | undefined {
  const node = bare(given);
  const ofAny = (nodes: readonly TS.Expression[]): boolean | undefined => {
    const answers = depth > 0 ? nodes.map((each) => looksWhole(project, each, depth - 1)) : [undefined];
    return (
      answers.includes(true) || (answers.length > 0 && answers.every((each) => each === false) ? false : undefined)
    );
  };
  if (ts.isTaggedTemplateExpression(node)) {
    const { template } = node;
    if (!ts.isTemplateExpression(template)) return startsStatement(template.text);
    const first = template.templateSpans[0] as TS.TemplateSpan;
    if (codeTokens(template.head.text).length > 0) return startsStatement(template.head.text);
    return AFTER_OPERAND.test(first.literal.text) ? false : ofAny([first.expression]) || undefined;
  }
  if (ts.isConditionalExpression(node)) return ofAny([node.whenTrue, node.whenFalse]);
  const type = awaited(project.checker, project.typeAt(node));
  if (type.getProperty('with') ?? type.getProperty('~query')) return true;
  if (type.getProperty('~nullIf')) return false;
  const name = ts.isCallExpression(node) ? node.expression : node;
  if (ts.isCallExpression(node) && project.exportAt(name) !== undefined)
    return /\bjoin$/.test(name.getText()) ? undefined : false;
  const declaration = project.declarationOf(ts.isPropertyAccessExpression(name) ? name.name : name);
  const value = declaration && (isFunction(declaration) ? declaration : valueOfDeclaration(declaration));
  if (value === undefined) return undefined;
  return isFunction(value) ? ofAny(returnsOf(value)) : ofAny([value]);
}
