import type * as Ast from 'libpg-query';
import { builtInName } from './built-ins.js';
import { nullnessOf, nullnessOfAggregated } from './expressions.js';
import { nullnessOfField, resolveField } from './model.js';
import type { Setting } from './model.js';

/** Whether an expression is an array that the statement makes of values that can be NULL. */
export function holdsNull(node: Ast.Node | undefined, setting: Setting): boolean {
  if (node === undefined) return false;
  if ('ColumnRef' in node) return resolveField(node.ColumnRef, setting.level)?.holdsNull === true;
  if ('TypeCast' in node) return holdsNull(node.TypeCast.arg, setting);
  if ('CoalesceExpr' in node) return (node.CoalesceExpr.args ?? []).some((arg) => holdsNull(arg, setting));
  if ('A_ArrayExpr' in node)
    return (node.A_ArrayExpr.elements ?? []).some((item) => nullnessOf(item, setting) === 'possible');
  if ('FuncCall' in node) {
    const call = node.FuncCall;
    // A FILTER is how NULLs are kept out.
    const isPlain = builtInName(setting.schema, call.funcname) === 'array_agg' && call.agg_filter === undefined;
    return isPlain && nullnessOfAggregated(call, setting) === 'possible';
  }
  const { subLinkType, subselect } = 'SubLink' in node ? node.SubLink : {};
  if (subselect === undefined || (subLinkType !== 'ARRAY_SUBLINK' && subLinkType !== 'EXPR_SUBLINK')) return false;
  const { fields, isOpen } = setting.analyse(subselect, setting);
  if (fields[0] === undefined || isOpen) return false;
  return subLinkType === 'ARRAY_SUBLINK' ? nullnessOfField(fields[0]) === 'possible' : fields[0].holdsNull === true;
}
