import type TS from 'typescript';
import { ts } from '../source/compiler.js';
import type { Project } from '../source/project.js';
import { bare, isAccess, valueOfDeclaration } from '../source/syntax.js';
import type { Call } from './machine.js';
import type { Unknown } from './unknown.js';

// A validator's type doesn't say that it rules out `0`, `''` or `[]`, but its source does.

const PARSES = /^(?:safeP|p)arse(?:Async)?$/;
/** As Zod, Valibot and their like spell it. */
const RULES_OUT_EMPTY =
  /^(?:positive|nonempty|nonEmpty|uuid|email|(?:min|minLength|minValue|length|gte)\([1-9]|gt\(\d)/;

/** The schema of `schema.parse(input)` or `parse(schema, input)`. */
export function schemaOfCall({ site, name, args }: Call): TS.Expression | undefined {
  if (!ts.isCallExpression(site) || !PARSES.test(name ?? site.expression.getText())) return undefined;
  return args.length > 1 ? site.arguments[0] : isAccess(site.expression) ? site.expression.expression : undefined;
}

/** Gives an unknown its schema, and drops the state that this refuses. */
export function validate(project: Project, unknown: Unknown, schema: TS.Expression | undefined): void {
  if (schema === undefined) return;
  unknown.schema = schema;
  const rules = stepsOf(project, schema).map((step) =>
    step.getText().slice(nameOfStep(step).getStart() - step.getStart()),
  );
  if (
    rules.some((rule) => RULES_OUT_EMPTY.test(rule)) &&
    !rules.some((rule) => /^(?:or|catch|transform|default)\(/.test(rule))
  )
    unknown.assume((value) => value !== 0 && value !== '' && !(Array.isArray(value) && value.length === 0));
}

/** The schema of a property. That of `safeParse`'s `data` is the whole one. */
export function schemaOfMember(project: Project, schema: TS.Expression, name: string): TS.Expression | undefined {
  const shapes = stepsOf(project, schema).flatMap((step) => step.arguments.filter(ts.isObjectLiteralExpression));
  const property = shapes.flatMap(({ properties }) => [...properties]).find((each) => each.name?.getText() === name);
  return property ? valueOfDeclaration(property) : name === 'data' ? schema : undefined;
}

function nameOfStep({ expression }: TS.CallExpression): TS.Node {
  return ts.isPropertyAccessExpression(expression) ? expression.name : expression;
}

/** The calls of a chain or a pipe, the last first, also through constants. */
function stepsOf(project: Project, given: TS.Expression, depth = 20): TS.CallExpression[] {
  const node = bare(given);
  if (depth === 0) return [];
  if (!ts.isCallExpression(node)) {
    const declaration = ts.isIdentifier(node) ? project.declarationOf(node) : undefined;
    const value = declaration && valueOfDeclaration(declaration);
    return value ? stepsOf(project, value, depth - 1) : [];
  }
  const wrapped = /^(?:pipe|optional|nullable|nullish)$/.test(nameOfStep(node).getText()) ? node.arguments : [];
  const inner = [...wrapped, ...(isAccess(node.expression) ? [node.expression.expression] : [])];
  return [node, ...inner.flatMap((each) => stepsOf(project, each, depth - 1))];
}
