import type * as Ast from 'libpg-query';
import { eachNode } from '../server/tree.js';
import { LOOK_UPS, PARTIAL_FUNCTIONS, STRICT_FUNCTIONS, STRICT_OPERATORS, builtInName } from './built-ins.js';
import { fieldsIn, resolveField, spelt } from './model.js';
import type { Field, Setting } from './model.js';

// What a condition's outcome says of the fields in it.

/** The fields that are not NULL where a condition is true, or where it is false. */
export function provenBy(condition: Ast.Node, outcome: boolean, setting: Setting): Field[] {
  if ('BoolExpr' in condition) {
    const { boolop, args = [] } = condition.BoolExpr;
    const each = args.map((arg) => provenBy(arg, boolop === 'NOT_EXPR' ? !outcome : outcome, setting));
    const doAllHold = (boolop === 'AND_EXPR') === outcome;
    return doAllHold ? each.flat() : (each[0] ?? []).filter((field) => each.every((fields) => fields.includes(field)));
  }
  if ('NullTest' in condition) {
    const { arg, nulltesttype } = condition.NullTest;
    return (nulltesttype === 'IS_NOT_NULL') === outcome ? neededBy(arg, setting) : [];
  }
  if ('BooleanTest' in condition) {
    const { arg, booltesttype = '' } = condition.BooleanTest;
    const isKnown = booltesttype.startsWith('IS_NOT') !== outcome && !booltesttype.endsWith('UNKNOWN');
    return arg && isKnown ? provenBy(arg, booltesttype.endsWith('TRUE'), setting) : [];
  }
  // With an empty list, ANY is false and ALL is true whatever is tested.
  if ('SubLink' in condition) {
    const { subLinkType, testexpr, operName } = condition.SubLink;
    const isStrict = operName === undefined || STRICT_OPERATORS.has(builtInName(setting.schema, operName));
    return isStrict && subLinkType === (outcome ? 'ANY_SUBLINK' : 'ALL_SUBLINK') ? neededBy(testexpr, setting) : [];
  }
  if ('A_Expr' in condition && condition.A_Expr.kind === (outcome ? 'AEXPR_OP_ANY' : 'AEXPR_OP_ALL'))
    return STRICT_OPERATORS.has(builtInName(setting.schema, condition.A_Expr.name))
      ? neededBy(condition.A_Expr.lexpr, setting)
      : [];
  return neededBy(condition, setting);
}

/** The fields that are not NULL where a condition is false or NULL, as for the later branches of a `CASE`. */
export function provenByFailure(condition: Ast.Node, setting: Setting): Field[] {
  if ('NullTest' in condition || 'BooleanTest' in condition) return provenBy(condition, false, setting);
  const isOr = 'BoolExpr' in condition && condition.BoolExpr.boolop === 'OR_EXPR';
  return isOr ? (condition.BoolExpr.args ?? []).flatMap((arg) => provenByFailure(arg, setting)) : [];
}

/** The fields without which an expression is NULL. */
export function neededBy(expression: Ast.Node | undefined, setting: Setting): Field[] {
  if (expression === undefined) return [];
  const ofAll = (parts: readonly (Ast.Node | undefined)[]): Field[] => parts.flatMap((part) => neededBy(part, setting));
  if ('ColumnRef' in expression) return [resolveField(expression.ColumnRef, setting.level) ?? []].flat();
  if ('TypeCast' in expression) return ofAll([expression.TypeCast.arg]);
  if ('CollateClause' in expression) return ofAll([expression.CollateClause.arg]);
  if ('FuncCall' in expression) {
    const name = builtInName(setting.schema, expression.FuncCall.funcname);
    return STRICT_FUNCTIONS.has(name) || PARTIAL_FUNCTIONS.has(name) ? ofAll(expression.FuncCall.args ?? []) : [];
  }
  if (!('A_Expr' in expression)) return [];
  const { kind = '', lexpr, rexpr } = expression.A_Expr;
  const name = builtInName(setting.schema, expression.A_Expr.name);
  if (kind.includes('BETWEEN') || (kind === 'AEXPR_IN' && name !== '')) return ofAll([lexpr]);
  const isStrict =
    /^AEXPR_(?:OP|I?LIKE|SIMILAR)$/.test(kind) && (STRICT_OPERATORS.has(name) || LOOK_UPS.has(name) || name === '@@');
  return isStrict ? ofAll([lexpr, rexpr]) : [];
}

/** Lets the fields of a `FROM` know that their rows have passed a condition. */
export function narrow(fields: ReadonlySet<Field>, condition: Ast.Node | undefined, setting: Setting): void {
  if (condition === undefined) return;
  prove(fields, provenBy(condition, true, setting));
  doubt(fields, condition, setting);
}

export function prove(fields: ReadonlySet<Field>, proven: readonly Field[]): void {
  const own = proven.filter((field) => fields.has(field));
  const present = new Set(own.flatMap(({ sides }) => sides));
  for (const field of own) field.own = 'never';
  if (present.size > 0) for (const field of fields) field.sides = field.sides.filter((side) => !present.has(side));
}

/** A part of a condition that is not understood may keep NULLs out, so they are no longer claimed to be possible. */
export function doubt(fields: ReadonlySet<Field>, condition: Ast.Node, setting: Setting): void {
  eachNode(condition, (node) => {
    const isOwnFunction = 'FuncCall' in node && !isListed(builtInName(setting.schema, node.FuncCall.funcname));
    const isOpaque =
      isOwnFunction ||
      'SubLink' in node ||
      'CaseExpr' in node ||
      'RowExpr' in node ||
      'CoalesceExpr' in node ||
      'A_Indirection' in node ||
      ('A_Expr' in node && /NULLIF|DISTINCT/.test(node.A_Expr.kind ?? ''));
    if ('BoolExpr' in node && node.BoolExpr.boolop === 'OR_EXPR')
      for (const field of fieldsIn(node, setting.level)) if (fields.has(field)) field.isAlternative = true;
    if (isOpaque) suspect(fields, mentionedIn(node, setting));
    return !isOpaque;
  });
}

export function suspect(fields: ReadonlySet<Field>, mentioned: readonly Field[]): void {
  const sides = mentioned.flatMap((field) => field.sides);
  for (const field of fields)
    if (mentioned.includes(field) || (field.own === 'never' && field.sides.some((side) => sides.includes(side))))
      field.isDoubted = true;
}

function isListed(name: string): boolean {
  return STRICT_FUNCTIONS.has(name) || PARTIAL_FUNCTIONS.has(name);
}

/** Also in its subqueries: one too many only makes a field's NULLs unknown. */
function mentionedIn(expression: Ast.Node, { level }: Setting): Field[] {
  const found: Field[] = [];
  eachNode(
    expression,
    (node) => void ('ColumnRef' in node && found.push(...[resolveField(node.ColumnRef, level) ?? []].flat())),
  );
  return found;
}

/** The expressions that a condition compares or tests, but for plain columns. */
export function testedBy(...conditions: readonly (Ast.Node | undefined)[]): Set<string> {
  const tested = new Set<string>();
  eachNode(conditions, (node) => {
    const parts =
      'NullTest' in node ? [node.NullTest.arg] : 'A_Expr' in node ? [node.A_Expr.lexpr, node.A_Expr.rexpr] : [];
    for (const part of parts)
      if (part && !('ColumnRef' in part || 'ParamRef' in part || 'A_Const' in part)) tested.add(spelt(part));
    return !('SelectStmt' in node);
  });
  return tested;
}
