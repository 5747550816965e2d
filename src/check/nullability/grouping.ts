import type * as Ast from 'libpg-query';
import { namesOf, someNode, targetsIn } from '../server/tree.js';
import type { Nullness } from '../server/verdict.js';
import { isAggregate } from './built-ins.js';
import { allFieldsOf, fieldsIn, resolveField, spelt } from './model.js';
import type { Field, Setting } from './model.js';

/** What a `GROUP BY` does to the expressions of its query. */
export interface Grouping {
  readonly emptyGroup: Nullness;
  /** Fields that may be NULL though an expression of them is not, as a grouping set may have only the expression. */
  readonly inTerms: readonly Field[];
  /** Whether a selected expression may be NULL because a grouping set leaves it out. */
  rolledUp(expression: Ast.Node): Nullness;
}

export function groupingOf(
  { groupClause = [], targetList, havingClause }: Ast.SelectStmt,
  { level }: Setting,
): Grouping {
  const targets = targetsIn(targetList);
  /** A term may be the number or the name of a selected expression. */
  const meant = (term: Ast.Node): Ast.Node => {
    if ('A_Const' in term) return targets[(term.A_Const.ival?.ival ?? 0) - 1]?.val ?? term;
    const [name, more] =
      'ColumnRef' in term && !resolveField(term.ColumnRef, { ...level, outer: undefined })
        ? namesOf(term.ColumnRef.fields)
        : [];
    return (
      (more === undefined && name !== undefined && targets.find((target) => nameOfTarget(target) === name)?.val) || term
    );
  };
  const termsIn = (node: Ast.Node): Ast.Node[] => {
    if ('GroupingSet' in node) return (node.GroupingSet.content ?? []).flatMap(termsIn);
    return 'RowExpr' in node && node.RowExpr.row_format === 'COERCE_IMPLICIT_CAST'
      ? (node.RowExpr.args ?? []).flatMap(termsIn)
      : [meant(node)];
  };
  const canBeEmpty = (node: Ast.Node): boolean =>
    'GroupingSet' in node &&
    (node.GroupingSet.kind !== 'GROUPING_SET_SETS' || (node.GroupingSet.content ?? []).some(canBeEmpty));
  const fieldOfTerm = (term: Ast.Node): Field | undefined =>
    'ColumnRef' in term ? resolveField(term.ColumnRef, level) : undefined;

  const sets = groupClause.filter((node) => 'GroupingSet' in node);
  const always = groupClause.filter((node) => !('GroupingSet' in node)).flatMap(termsIn);
  const optional = sets
    .flatMap(termsIn)
    .filter(
      (term) => !always.some((each) => (fieldOfTerm(term) ?? spelt(term)) === (fieldOfTerm(each) ?? spelt(each))),
    );
  // A term of explicit sets may be in every one.
  const lack = sets.some(canBeEmpty) && havingClause === undefined ? 'possible' : 'unknown';
  const computed = optional.filter((term) => fieldOfTerm(term) === undefined);
  const hasStar = targets.some(({ val }) => someNode(val, (node) => 'A_Star' in node));
  // Where a term's number counts a star's columns, or its name is not known, any field may be meant.
  const isUnclear = sets.length > 0 && (hasStar || computed.some((term) => 'ColumnRef' in term));
  // A term may be a column by another spelling: through a cast that changes nothing, or as one that USING merges.
  const names = fieldsIn(optional, level).map(({ name }) => name);
  const kept = always.map(fieldOfTerm);
  for (const field of allFieldsOf(level))
    if (isUnclear || (names.includes(field.name) && !kept.includes(field))) field.rolledUp = 'unknown';
  for (const field of optional.map(fieldOfTerm)) if (field) field.rolledUp = lack;

  return {
    emptyGroup: groupClause.every(canBeEmpty) ? (havingClause ? 'unknown' : 'possible') : 'never',
    inTerms: fieldsIn(computed, level),
    rolledUp(expression) {
      if (computed.length === 0 || 'ColumnRef' in expression) return 'never';
      if (computed.some((term) => spelt(term) === spelt(expression))) return lack;
      // A part of it may be such a term, spelt another way.
      const hasFallback =
        'CoalesceExpr' in expression &&
        computed.some((term) => spelt(term) === spelt(expression.CoalesceExpr.args?.[0] as Ast.Node)) &&
        'A_Const' in (expression.CoalesceExpr.args?.at(-1) as Ast.Node);
      return isOfGroup(expression) || (hasFallback && computed.length === 1) ? 'never' : 'unknown';
    },
  };
}

/** Whether it is computed for a whole group, and so can't be a term. */
function isOfGroup(expression: Ast.Node | undefined): boolean {
  if (expression === undefined) return false;
  if ('TypeCast' in expression) return isOfGroup(expression.TypeCast.arg);
  if (!('FuncCall' in expression)) return 'GroupingFunc' in expression;
  return expression.FuncCall.over === undefined && isAggregate(namesOf(expression.FuncCall.funcname).at(-1) ?? '');
}

/** The name that the server gives a selected expression; `undefined` if it is not known. */
export function nameOfTarget({ name, val }: Ast.ResTarget): string | undefined {
  if (name !== undefined || val === undefined) return name;
  if ('ColumnRef' in val) return namesOf(val.ColumnRef.fields).at(-1);
  if ('FuncCall' in val) return namesOf(val.FuncCall.funcname).at(-1);
  if ('CoalesceExpr' in val) return 'coalesce';
  if ('TypeCast' in val && val.TypeCast.arg && ('ColumnRef' in val.TypeCast.arg || 'FuncCall' in val.TypeCast.arg))
    return nameOfTarget({ val: val.TypeCast.arg });
  const hasNone =
    'A_Const' in val ||
    'ParamRef' in val ||
    'BoolExpr' in val ||
    'NullTest' in val ||
    ('A_Expr' in val && val.A_Expr.kind !== 'AEXPR_NULLIF');
  return hasNone ? '?column?' : undefined;
}
