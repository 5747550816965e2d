// At run time, an option that is `undefined` is not given. Under `exactOptionalPropertyTypes`, its type must say so.
import assert from 'node:assert/strict';
import ts from 'typescript';
import { ENTRIES, readDeclarations } from './declarations.js';

/** The optional properties that don't take `undefined`, each after the name of the declaration that holds it. */
const EXACT: readonly string[] = [
  // A scope that is `undefined` is refused, as it would open every row.
  'RepositoryOptions: scope',
  'SearchDefinition: scope',
  // Marks that exist in types only.
  "Judged: '~nullIf'",
  "Judged: '~trait'",
  "NumberFor: '~trait'",
  "OtherNumbers: '~trait'",
  // Results, in which what is missing has no key.
  'CheckedStatement: sampled',
  'OpenApiParameter: explode',
  'OpenApiParameter: style',
  'Page: [Field]',
  'Page: facets',
  'Page: total',
  "Plan: 'Execution Time'",
  "Plan: 'Planning Time'",
  'PlanNode: Plans',
  'QueryEvent: label',
  'QueryEvent: values',
  'QueryTrace: rowCount',
  ...['column', 'constraint', 'hint', 'position', 'schema', 'table', 'where'].map((name) => `ServerError: ${name}`),
  'combinations: Partial<Filter>',
  // Marks that keep other types out.
  'Queryable: maybeOne',
  "Template: '~nullIf'",
  "Template: '~query'",
  "Unclaimed: '~nullIf'",
  "Unclaimed: '~query'",
];

const takesUndefined = (type: ts.TypeNode | undefined): boolean =>
  type?.kind === ts.SyntaxKind.UndefinedKeyword ||
  type?.kind === ts.SyntaxKind.UnknownKeyword ||
  (type !== undefined && ts.isUnionTypeNode(type) && type.types.some(takesUndefined));

/** The name of an optional property that refuses `undefined`, or the text of a type that makes such properties. */
function exactPartOf(node: ts.Node): string | undefined {
  if (ts.isTypeReferenceNode(node)) return node.typeName.getText() === 'Partial' ? node.getText() : undefined;
  if (ts.isMethodSignature(node)) return node.questionToken && node.name.getText();
  if (!ts.isPropertySignature(node) && !ts.isMappedTypeNode(node)) return undefined;
  if (!node.questionToken || node.questionToken.kind === ts.SyntaxKind.MinusToken) return undefined;
  if (takesUndefined(node.type)) return undefined;
  return ts.isMappedTypeNode(node) ? `[${node.typeParameter.name.text}]` : node.name.getText();
}

export function checkOptionalProperties(): void {
  const { exportsOf, reachedFrom } = readDeclarations();
  const found = new Set<string>();
  for (const statement of reachedFrom(ENTRIES.flatMap(exportsOf))) {
    const declaration = ts.isVariableStatement(statement) ? statement.declarationList.declarations[0] : statement;
    // The bundler tells two declarations of one name apart by a suffix.
    const owner = ts
      .getNameOfDeclaration(declaration as ts.Declaration)
      ?.getText()
      .replace(/\$\d+$/, '');
    const visit = (node: ts.Node): void => {
      const part = exactPartOf(node);
      if (part !== undefined) found.add(`${owner}: ${part}`);
      ts.forEachChild(node, visit);
    };
    visit(statement);
  }
  const unlisted = [...found].filter((name) => !EXACT.includes(name));
  assert.ok(
    unlisted.length === 0,
    `Add "| undefined" to these, or list them in EXACT with the reason:\n${unlisted.sort().join('\n')}`,
  );
  const stale = EXACT.filter((name) => !found.has(name));
  assert.ok(stale.length === 0, `These are listed in EXACT, but are gone or take undefined:\n${stale.join('\n')}`);
}
