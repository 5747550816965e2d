import type TS from 'typescript';
import { isFragment, sql } from '../../core/index.js';
import { ts } from '../source/compiler.js';
import { isSpecifier } from '../source/project.js';
import { runningSite } from '../source/sites.js';
import { bare, isAccess, isAssignment, isFunction, isStep, isWrapper, literalsOf } from '../source/syntax.js';
import { assign, keyOfAccess, lookUp } from './bindings.js';
import { baseOf, defineClass, nameOfProperty } from './classes.js';
import { itemsOf, spreadInto } from './collections.js';
import { concrete, isNullish, isTruthy } from './decide.js';
import { derive, narrowed, natively, opaque } from './derive.js';
import { create } from './globals.js';
import { ClassValue, emptyScope, isOwned, own } from './machine.js';
import type { Call, Machine, Scope } from './machine.js';
import { Getter, MAX_ITEMS, readMember, writeMember } from './members.js';
import { BUILT_IN_METHOD, hasBuiltInMethod } from './methods.js';
import { MAX_TEXT, operate, stringified, typeOfValue } from './operators.js';
import { regExpOf } from './patterns.js';
import { NotFollowed } from './signals.js';

/** Ends a chain such as `a?.b.c` at the part that is missing. */
const CUT_SHORT = Symbol('cut short');

export function evaluate(machine: Machine, node: TS.Expression, scope: Scope): unknown {
  const { run } = machine;
  const { SyntaxKind } = ts;
  const valueOf = (part: TS.Expression): unknown => machine.evaluate(part, scope);
  if (ts.isIdentifier(node)) return lookUp(machine, node, scope);
  if (isAccess(node) || ts.isCallExpression(node)) {
    const value = link(machine, node, scope);
    return value === CUT_SHORT ? undefined : value;
  }
  if (ts.isStringLiteralLike(node)) return node.text;
  if (ts.isTaggedTemplateExpression(node)) return tagged(machine, node, scope);
  if (ts.isBinaryExpression(node)) return binary(machine, node, scope);
  if (ts.isAssertionExpression(node) || ts.isNonNullExpression(node))
    return narrowed(machine, valueOf(node.expression), node);
  if (isWrapper(node) || ts.isExpressionWithTypeArguments(node)) return valueOf(node.expression);
  if (ts.isConditionalExpression(node))
    return valueOf(isTruthy(run, valueOf(node.condition)) ? node.whenTrue : node.whenFalse);
  if (ts.isNumericLiteral(node)) return Number(node.text);
  if (ts.isBigIntLiteral(node)) return BigInt(node.text.slice(0, -1));
  if (ts.isRegularExpressionLiteral(node))
    return natively(() =>
      regExpOf(node.text.slice(1, node.text.lastIndexOf('/')), node.text.slice(node.text.lastIndexOf('/') + 1)),
    );
  if (ts.isArrayLiteralExpression(node)) return listOfValues(machine, node.elements, scope);
  if (ts.isObjectLiteralExpression(node)) return objectOfLiteral(machine, node, scope);
  if (isFunction(node)) return machine.closure(node, scope);
  if (ts.isClassExpression(node)) return defineClass(machine, node, scope);
  if (ts.isTemplateExpression(node)) return interpolated(machine, node, scope);
  if (ts.isNewExpression(node))
    return create(machine, valueOf(node.expression), {
      site: node,
      args: listOfValues(machine, node.arguments ?? [], scope),
    });
  if (isStep(node)) return step(machine, node, scope);
  if (ts.isPrefixUnaryExpression(node)) return unary(machine, node, valueOf(node.operand));
  if (ts.isTypeOfExpression(node)) return typeOfValue(machine, valueOf(node.expression));
  if (ts.isVoidExpression(node)) return void valueOf(node.expression);
  if (ts.isDeleteExpression(node)) return remove(machine, bare(node.expression), scope);
  if (node.kind === SyntaxKind.ThisKeyword)
    return scope.frame.self ?? run.unknown('this', 'this', machine.project.typeAt(node));
  if (node.kind === SyntaxKind.SuperKeyword) return inherited(machine, node, scope);
  if (node.kind === SyntaxKind.NullKeyword) return null;
  if (node.kind === SyntaxKind.TrueKeyword || node.kind === SyntaxKind.FalseKeyword)
    return node.kind === SyntaxKind.TrueKeyword;
  return ts.isOmittedExpression(node) ? undefined : opaque(machine, node);
}

/** `super` */
function inherited(machine: Machine, node: TS.Node, scope: Scope): unknown {
  const holder = ts.findAncestor(node, ts.isClassLike);
  const base = scope.frame.base ?? (holder && baseOf(machine, holder, scope));
  return base instanceof ClassValue ? base.members : opaque(machine, node);
}

/** One step of a chain of reads and calls. */
function link(machine: Machine, node: TS.AccessExpression | TS.CallExpression, scope: Scope): unknown {
  const { run, project } = machine;
  const before = (step: TS.AccessExpression | TS.CallExpression): unknown => {
    const { expression } = step;
    const isLink = ts.isOptionalChain(expression) && (isAccess(expression) || ts.isCallExpression(expression));
    const value = isLink ? link(machine, expression, scope) : machine.evaluate(expression, scope);
    return step.questionDotToken && value !== CUT_SHORT && isNullish(run, value) ? CUT_SHORT : value;
  };
  if (isAccess(node)) {
    const holder = before(node);
    return holder === CUT_SHORT ? holder : readMember(machine, holder, keyOfAccess(machine, node, scope), node);
  }

  // Another statement: only its rows matter here.
  if (runningSite(project, node)?.isCertain && !machine.leadsToGoal(node)) return opaque(machine, node);
  const [first] = node.arguments;
  if (first && ts.isStringLiteralLike(first) && isSpecifier(first)) return moduleAt(machine, first, node);
  if (node.expression.kind === ts.SyntaxKind.SuperKeyword)
    return scope.frame.callBase?.(listOfValues(machine, node.arguments, scope));
  const { callee, self, name } = calleeOf(machine, node, scope, before);
  if (callee === CUT_SHORT) return callee;
  const spreadAt = node.arguments.findIndex(ts.isSpreadElement);
  const nodes = spreadAt < 0 ? node.arguments : node.arguments.slice(0, spreadAt);
  return machine.call(callee, { site: node, self, name, args: listOfValues(machine, node.arguments, scope), nodes });
}

/** For a built-in method there is only its name, as it depends on the receiver what is done. */
export function calleeOf(
  machine: Machine,
  call: TS.CallExpression,
  scope: Scope,
  before = (step: TS.AccessExpression | TS.CallExpression): unknown => machine.evaluate(step.expression, scope),
): Pick<Call, 'self' | 'name'> & { readonly callee: unknown } {
  const access = call.expression;
  if (!isAccess(access)) return { callee: before(call) };
  const holder = before(access);
  if (holder === CUT_SHORT) return { callee: holder };
  const key = keyOfAccess(machine, access, scope);
  const name = typeof key === 'string' ? key : undefined;
  if (name !== undefined && hasBuiltInMethod(machine, holder, name, access))
    return { callee: BUILT_IN_METHOD, self: holder, name };
  const callee = readMember(machine, holder, key, access);
  const self = access.expression.kind === ts.SyntaxKind.SuperKeyword ? scope.frame.self : holder;
  return { callee: call.questionDotToken && isNullish(machine.run, callee) ? CUT_SHORT : callee, self, name };
}

/** `require('…')` or `import('…')` */
function moduleAt(machine: Machine, specifier: TS.StringLiteralLike, call: TS.Node): unknown {
  const { project } = machine;
  const symbol = project.symbolOf(specifier);
  const file = symbol?.valueDeclaration;
  if (symbol && project.library.has(symbol)) return project.library.get(symbol);
  return file && project.isOwn(file) ? machine.declared(file, emptyScope()) : opaque(machine, call);
}

export function listOfValues(machine: Machine, nodes: readonly TS.Expression[], scope: Scope): unknown[] {
  const values: unknown[] = [];
  for (const node of nodes) {
    if (!ts.isSpreadElement(node)) values.push(machine.evaluate(node, scope));
    else for (const item of itemsOf(machine, machine.evaluate(node.expression, scope))) values.push(item);
  }
  if (values.length > MAX_ITEMS) throw new NotFollowed('it builds a huge array');
  return values;
}

function objectOfLiteral(machine: Machine, node: TS.ObjectLiteralExpression, scope: Scope): object {
  const object = own({} as Record<string, unknown>);
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property))
      spreadInto(machine, object, machine.evaluate(property.expression, scope), property);
    else if (ts.isShorthandPropertyAssignment(property))
      object[property.name.text] = lookUp(machine, property.name, scope);
    else if (ts.isPropertyAssignment(property))
      writeMember(
        machine,
        object,
        nameOfProperty(machine, property.name, scope),
        machine.evaluate(property.initializer, scope),
      );
    else if (isFunction(property) && !ts.isSetAccessor(property)) {
      const closure = machine.closure(property, scope);
      object[nameOfProperty(machine, property.name, scope)] = ts.isGetAccessor(property)
        ? new Getter((self) => machine.invoke(closure, self, []))
        : closure;
    }
  }
  return object;
}

const templates = new WeakMap<TS.Node, TemplateStringsArray>();

/** The same array at each call, as in JavaScript, by which the library remembers a template. */
function stringsOf(template: TS.TemplateLiteral): TemplateStringsArray {
  let strings = templates.get(template);
  if (strings === undefined) {
    const parts = literalsOf(template);
    const raw = parts.map(({ rawText, text }) => (rawText ?? text).replace(/\r\n?/g, '\n'));
    templates.set(
      template,
      (strings = Object.freeze(
        Object.assign(
          parts.map(({ text }) => text),
          { raw },
        ),
      )),
    );
  }
  return strings;
}

function tagged(machine: Machine, node: TS.TaggedTemplateExpression, scope: Scope): unknown {
  const { template } = node;
  const slots = ts.isTemplateExpression(template) ? template.templateSpans.map(({ expression }) => expression) : [];
  const tag = machine.evaluate(node.tag, scope);
  machine.run.hasTemplate ||= tag === sql;
  return machine.call(tag, {
    site: node,
    args: [stringsOf(template), ...listOfValues(machine, slots, scope)],
    nodes: [template, ...slots],
  });
}

function interpolated(machine: Machine, node: TS.TemplateExpression, scope: Scope): unknown {
  const parts = node.templateSpans.flatMap(({ expression, literal }) => {
    const value = narrowed(machine, machine.evaluate(expression, scope), expression);
    return [isFragment(value) ? stringified(value, expression) : value, literal.text];
  });
  const text = derive(machine, node, 'text', [node.head.text, ...parts], (...values: unknown[]) =>
    values.map(String).join(''),
  );
  if (typeof text === 'string' && text.length > MAX_TEXT) throw new NotFollowed('it builds a huge text');
  return text;
}

function binary(machine: Machine, node: TS.BinaryExpression, scope: Scope): unknown {
  const { run } = machine;
  const whole = ts.tokenToString(node.operatorToken.kind) as string;
  const sign = isAssignment(node) ? whole.slice(0, -1) : whole;
  const left = sign === '' ? undefined : machine.evaluate(node.left, scope);
  const isEnough =
    sign === '&&' ? !isTruthy(run, left) : sign === '||' ? isTruthy(run, left) : sign === '??' && !isNullish(run, left);
  if (isEnough) return left;
  const right = machine.evaluate(node.right, scope);
  const value = /^(?:|,|&&|\|\||\?\?)$/.test(sign) ? right : operate(machine, sign, left, right, node);
  if (sign !== whole) assign(machine, node.left, value, scope);
  return value;
}

function unary(machine: Machine, node: TS.PrefixUnaryExpression, value: unknown): unknown {
  const sign = ts.tokenToString(node.operator) as string;
  if (sign === '!') return !isTruthy(machine.run, value);
  return derive(machine, node, `unary ${sign}`, [value], (each: number) =>
    sign === '-' ? -each : sign === '~' ? ~each : +each,
  );
}

function step(machine: Machine, node: TS.PrefixUnaryExpression | TS.PostfixUnaryExpression, scope: Scope): unknown {
  const before = machine.evaluate(node.operand, scope);
  const after = operate(
    machine,
    node.operator === ts.SyntaxKind.PlusPlusToken ? '+' : '-',
    before,
    typeof before === 'bigint' ? 1n : 1,
    node,
  );
  assign(machine, node.operand, after, scope);
  return ts.isPrefixUnaryExpression(node) ? after : before;
}

function remove(machine: Machine, target: TS.Expression, scope: Scope): boolean {
  if (!isAccess(target)) return true;
  const holder = machine.evaluate(target.expression, scope);
  const key = concrete(machine.run, keyOfAccess(machine, target, scope), 'delete');
  writeMember(machine, holder, key, undefined);
  return isOwned(holder) ? delete holder[String(key)] : true;
}
