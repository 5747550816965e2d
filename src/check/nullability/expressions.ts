import type * as Ast from 'libpg-query';
import { builtInType } from '../../codecs/internal.js';
import { eachNode, itemsOfList, namesOf, someNode } from '../server/tree.js';
import type { Nullness } from '../server/verdict.js';
import {
  COLLECTING_AGGREGATES,
  LOOK_UPS,
  NEVER_NULL,
  OFTEN_NULL,
  PARTIAL_FUNCTIONS,
  SKIPPING_AGGREGATES,
  STRICT_FUNCTIONS,
  STRICT_OPERATORS,
  builtInName,
  isAggregate,
} from './built-ins.js';
import { neededBy, provenBy, provenByFailure } from './conditions.js';
import { allFieldsOf, fieldsIn, least, most, nullnessOfField, resolveField, spelt } from './model.js';
import type { Field, Level, Setting } from './model.js';

/** Whether an expression can be NULL. */
export function nullnessOf(node: Ast.Node | undefined, setting: Setting): Nullness {
  if (node === undefined) return 'never';
  if ('ColumnRef' in node) {
    const field = resolveField(node.ColumnRef, setting.level);
    return field ? nullnessOfField(field, setting) : 'unknown';
  }
  const found = ofExpression(node, setting);
  return found === 'possible' && setting.tested?.size && setting.tested.has(spelt(node)) ? 'unknown' : found;
}

function ofExpression(node: Ast.Node, setting: Setting): Nullness {
  const each = (parts: readonly (Ast.Node | undefined)[] = []): Nullness[] =>
    parts.map((part) => nullnessOf(part, setting));
  if ('A_Const' in node) return node.A_Const.isnull ? 'possible' : 'never';
  if ('TypeCast' in node) return ofCast(node.TypeCast, setting);
  if ('CollateClause' in node) return nullnessOf(node.CollateClause.arg, setting);
  if ('NamedArgExpr' in node) return nullnessOf(node.NamedArgExpr.arg, setting);
  if ('A_Expr' in node) return ofOperator(node.A_Expr, setting);
  if ('FuncCall' in node) return ofCall(node.FuncCall, setting);
  if ('CaseExpr' in node) return ofCase(node.CaseExpr, setting);
  if ('SubLink' in node) return ofSubquery(node.SubLink, setting);
  if ('CoalesceExpr' in node || 'MinMaxExpr' in node) {
    const { args = [] } = 'CoalesceExpr' in node ? node.CoalesceExpr : node.MinMaxExpr;
    // The two sides of a full join are never both missing, and an OR may say the same of two columns.
    const isLinked = ({ sides, isAlternative }: Field): boolean => sides.length > 0 || isAlternative === true;
    const areLinked = args.filter((arg) => fieldsIn(arg, setting.level).some(isLinked)).length > 1;
    return least(...each(args), areLinked ? 'unknown' : 'possible');
  }
  // One operand may settle the result whenever another is NULL, as in `a IS NOT NULL AND a > 0`.
  if ('BoolExpr' in node)
    return least(most(...each(node.BoolExpr.args)), node.BoolExpr.boolop === 'NOT_EXPR' ? 'possible' : 'unknown');
  if ('SQLValueFunction' in node) return node.SQLValueFunction.op === 'SVFOP_CURRENT_SCHEMA' ? 'unknown' : 'never';
  if ('A_Indirection' in node)
    return node.A_Indirection.indirection?.some((step) => 'A_Indices' in step && !step.A_Indices.is_slice)
      ? 'possible'
      : 'unknown';
  return Object.keys(node).some((kind) =>
    /^(?:NullTest|BooleanTest|A_ArrayExpr|RowExpr|GroupingFunc|JsonObjectConstructor)$/.test(kind),
  )
    ? 'never'
    : 'unknown';
}

/** The names of the types and functions that an expression's value may have come through, with `?` for any. */
export function typesIn(expression: Ast.Node | undefined, setting: Setting): string {
  const names: string[] = [];
  eachNode(expression, (node) => {
    if ('ColumnRef' in node) names.push(resolveField(node.ColumnRef, setting.level)?.types ?? '?');
    else if ('SubLink' in node || 'A_ArrayExpr' in node) names.push('SubLink' in node ? '?' : '[]');
    else if ('FuncCall' in node) {
      const name = builtInName(setting.schema, node.FuncCall.funcname);
      names.push(
        [NEVER_NULL, STRICT_FUNCTIONS, PARTIAL_FUNCTIONS].some((set) => set.has(name)) || isAggregate(name)
          ? name
          : '?',
      );
      return name !== 'count';
    } else if ('TypeCast' in node) {
      names.push(typesOfName(node.TypeCast.typeName));
      return false;
    }
    // The text that ->> gives is no longer JSON.
    return !('A_Expr' in node && /^[-#]>>$/.test(builtInName(setting.schema, node.A_Expr.name)));
  });
  return names.join();
}

export function typesOfName(type: Ast.TypeName | undefined): string {
  const name = namesOf(type?.names).at(-1) ?? '';
  return (builtInType(name) || name === 'path' ? name : '?') + (type?.arrayBounds ? '[]' : '');
}

function ofCast({ arg, typeName }: Ast.TypeCast, setting: Setting): Nullness {
  const own = nullnessOf(arg, setting);
  if (own !== 'never' || (arg && 'A_Const' in arg)) return own;
  const target = typesOfName(typeName);
  // JSON's null becomes NULL as a number, and so does an infinite timestamp as a time of day.
  const source = typesIn(arg, setting);
  const mayVanish =
    /^(?:time|timetz)$/.test(target) ||
    (target === '?' && /time|date|now/.test(source)) ||
    (/^(?:int|bool|numeric|float|\?)/.test(target) && /json|\?/.test(source));
  return mayVanish ? 'unknown' : 'never';
}

function ofOperator({ kind = 'AEXPR_OP', name: parts, lexpr, rexpr }: Ast.A_Expr, setting: Setting): Nullness {
  if (kind.includes('DISTINCT')) return 'never';
  if (kind === 'AEXPR_NULLIF') return 'possible';
  const name = kind.includes('BETWEEN') ? '<' : builtInName(setting.schema, parts);
  const operands = [lexpr, ...(rexpr && 'List' in rexpr ? itemsOfList(rexpr) : [rexpr])];
  // A document that is written out may be sure to have the key.
  if (LOOK_UPS.has(name))
    return someNode(operands, (node) => 'ColumnRef' in node || 'ParamRef' in node) ? 'possible' : 'unknown';
  if (/_A(?:NY|LL)$/.test(kind) || operands.some((operand) => operand && 'RowExpr' in operand)) return 'unknown';
  const own = most(...operands.map((operand) => nullnessOf(operand, setting)));
  const types = (): string => operands.map((operand) => typesIn(operand, setting)).join();
  // A NULL array counts as an empty one.
  if (name === '||') return own === 'possible' && /\[]|array|\?/.test(types()) ? 'unknown' : own;
  if (name === '+' && own === 'never' && /\bpath\b/.test(types())) return 'unknown';
  return STRICT_OPERATORS.has(name) ? own : 'unknown';
}

function ofCall(call: Ast.FuncCall, setting: Setting): Nullness {
  const { funcname, args = [] } = call;
  const name = builtInName(setting.schema, funcname);
  if (call.func_variadic) return 'unknown';
  if (NEVER_NULL.has(name)) return 'never';
  if (isAggregate(name)) return ofAggregate(name, call, setting);
  if (OFTEN_NULL.test(name)) return 'possible';
  // What a CASE has found is of this row, and a window function reads others.
  const inside = call.over ? { ...setting, given: undefined } : setting;
  const each = args.map((arg) => nullnessOf(arg, inside));
  const [first, second, third] = each;
  if (name === 'concat_ws' || name === 'format' || name === 'array_remove') return first ?? 'unknown';
  if (name === 'string_to_array' || name === 'array_to_string')
    return most(first ?? 'unknown', name === 'array_to_string' ? (second ?? 'unknown') : 'never');
  if (name === 'lag' || name === 'lead') return most(first ?? 'unknown', second ?? 'never', third ?? 'possible');
  if (name === 'nth_value') return 'possible';
  if (name === 'first_value' || name === 'last_value')
    return most(first ?? 'unknown', hasOwnRow(call.over) ? 'never' : 'unknown');

  const own = most(...each);
  if (STRICT_FUNCTIONS.has(name)) return own;
  if (!PARTIAL_FUNCTIONS.has(name)) return 'unknown';
  return isTotal(name, args, setting) ? own : most(own, 'unknown');
}

/** Whether one of the partial functions has a result for any arguments like these. */
function isTotal(name: string, args: readonly Ast.Node[], setting: Setting): boolean {
  const [first, second] = args.map((arg) => ('A_Const' in arg ? arg.A_Const : undefined));
  // Of a range, these are its bounds.
  if (name === 'lower' || name === 'upper') return !/range|\?/.test(typesIn(args[0], setting));
  // It cuts at a number, but may not find a pattern.
  if (name === 'substring') return second?.ival !== undefined;
  // Of an infinite time, only the parts that grow are there.
  return /^(?:extract|date_part)$/.test(name) && /^(?:epoch|year)$/i.test(first?.sval?.sval ?? '');
}

/** The bit of a window's options that says that it has a frame of its own. */
const OWN_FRAME = 1;

/** Whether a window's frame is sure to hold the current row. */
function hasOwnRow(window: Ast.WindowDef | undefined): boolean {
  return (
    window !== undefined &&
    window.name === undefined &&
    window.refname === undefined &&
    !((window.frameOptions ?? 0) & OWN_FRAME)
  );
}

function ofAggregate(name: string, call: Ast.FuncCall, setting: Setting): Nullness {
  const { args = [], over, agg_filter: filter } = call;
  if (filter) return 'possible';
  const isOwn = over !== undefined || isOwnAggregate(args, setting.level);
  const noRow = over ? (hasOwnRow(over) ? 'never' : 'unknown') : isOwn ? (setting.emptyGroup ?? 'possible') : 'unknown';
  if (COLLECTING_AGGREGATES.has(name)) return noRow;
  if (!SKIPPING_AGGREGATES.has(name))
    return name.endsWith('_pop') || !/^(?:stddev|var)/.test(name) ? most(noRow, 'unknown') : 'possible';
  return most(noRow, nullnessOfAggregated(call, setting));
}

/** Whether the values that an aggregate takes in can be NULL. */
export function nullnessOfAggregated({ args = [], over }: Ast.FuncCall, setting: Setting): Nullness {
  // A window function sees the rows after they are grouped. What a CASE round an aggregate has found is of one row only.
  const inside = { ...setting, given: undefined, ungrouped: over ? setting.ungrouped : allFieldsOf(setting.level) };
  const own = nullnessOf(args[0], inside);
  return setting.tested?.size ? least(own, 'unknown') : own;
}

/** One that reads only the columns of a query round its own belongs to that query. */
export function isOwnAggregate(args: readonly Ast.Node[], level: Level): boolean {
  const mentioned = fieldsIn(args, level);
  const own = allFieldsOf(level);
  return (
    level.outer === undefined ||
    mentioned.some((field) => own.has(field)) ||
    !someNode(args, (node) => 'ColumnRef' in node)
  );
}

function ofCase({ arg, args = [], defresult }: Ast.CaseExpr, setting: Setting): Nullness {
  const branches = args.flatMap((node) => ('CaseWhen' in node ? node.CaseWhen : []));
  const conditions = [arg, ...branches.map(({ expr }) => expr)];
  const tested = fieldsIn(conditions, setting.level);
  const isIndirect = someNode(conditions, (node) => 'SubLink' in node || 'FuncCall' in node);
  const ofResult = (result: Ast.Node | undefined, proven: readonly Field[]): Nullness => {
    if (result === undefined) return 'possible';
    const own = nullnessOf(result, { ...setting, given: new Set([...(setting.given ?? []), ...proven]) });
    // Its condition may keep the NULLs out in a way that is not understood.
    const mayBeGuarded =
      !('A_Const' in result) && (isIndirect || fieldsIn(result, setting.level).some((field) => tested.includes(field)));
    return mayBeGuarded ? least(own, 'unknown') : own;
  };
  const passed: Field[] = [];
  const results = branches.map(({ expr, result }) => {
    const own = ofResult(result, [
      ...passed,
      ...(arg ? neededBy(arg, setting) : provenBy(expr as Ast.Node, true, setting)),
    ]);
    if (!arg) passed.push(...provenByFailure(expr as Ast.Node, setting));
    return own;
  });
  return most(...results, ofResult(defresult, passed));
}

function ofSubquery({ subLinkType, subselect }: Ast.SubLink, setting: Setting): Nullness {
  if (subLinkType === 'EXISTS_SUBLINK' || subLinkType === 'ARRAY_SUBLINK') return 'never';
  if (subLinkType !== 'EXPR_SUBLINK' || subselect === undefined) return 'unknown';
  const { fields, isOpen, isOneRow } = setting.analyse(subselect, setting);
  if (!isOneRow) return 'possible';
  return fields[0] && !isOpen ? nullnessOfField(fields[0]) : 'unknown';
}
