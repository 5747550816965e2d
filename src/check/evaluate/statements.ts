import type TS from 'typescript';
import { ts } from '../source/compiler.js';
import { hasModifier, isFunction } from '../source/syntax.js';
import { assign, declare } from './bindings.js';
import { entriesOf, itemsOf } from './collections.js';
import { isTruthy } from './decide.js';
import { narrowed, opaque } from './derive.js';
import { Scope } from './machine.js';
import type { Jump, Machine } from './machine.js';
import { areEqual } from './operators.js';
import { Abandoned, Thrown } from './signals.js';

/** A loop whose end depends on an unknown is followed for none, one and two rounds. */
const MAX_OPEN_ROUNDS = 3;

export function execute(machine: Machine, node: TS.Statement, scope: Scope): Jump | undefined {
  const { run } = machine;
  if (scope.frame.skipped.has(node)) return undefined;
  if (ts.isVariableStatement(node))
    return hasModifier(node, ts.ModifierFlags.Ambient) ? undefined : declareAll(machine, node.declarationList, scope);
  if (ts.isExpressionStatement(node) || ts.isExportAssignment(node))
    return void machine.evaluate(node.expression, scope);
  if (ts.isBlock(node)) return executeAll(machine, node.statements, new Scope(scope.frame, scope));
  if (ts.isIfStatement(node)) {
    const branch = isTruthy(run, machine.evaluate(node.expression, scope)) ? node.thenStatement : node.elseStatement;
    return branch && machine.execute(branch, scope);
  }
  if (ts.isReturnStatement(node)) {
    const isWanted = node.expression && (!scope.frame.holdsGoal || machine.leadsToGoal(node));
    return { kind: 'return', value: isWanted ? machine.evaluate(node.expression as TS.Expression, scope) : undefined };
  }
  if (ts.isThrowStatement(node)) {
    if (machine.leadsToGoal(node)) machine.evaluate(node.expression, scope);
    throw new Thrown();
  }
  if (ts.isBreakOrContinueStatement(node))
    return { kind: ts.isBreakStatement(node) ? 'break' : 'continue', label: node.label?.text };
  if (ts.isIterationStatement(node, false)) return loop(machine, node, new Scope(scope.frame, scope));
  if (ts.isSwitchStatement(node)) return choose(machine, node, new Scope(scope.frame, scope));
  if (ts.isTryStatement(node)) return guarded(machine, node, scope);
  if (ts.isLabeledStatement(node)) {
    const jump = machine.execute(node.statement, scope);
    return jump?.label === node.label.text ? undefined : jump;
  }
  if (ts.isModuleDeclaration(node) && node.body && ts.isModuleBlock(node.body))
    return executeAll(machine, node.body.statements, scope);
  return undefined;
}

export function executeAll(machine: Machine, statements: readonly TS.Statement[], scope: Scope): Jump | undefined {
  for (const node of statements)
    if (ts.isFunctionDeclaration(node) && isFunction(node)) scope.variables.set(node, machine.closure(node, scope));
  for (const node of statements) {
    const jump = machine.execute(node, scope);
    if (jump) return jump;
  }
  return undefined;
}

function declareAll(machine: Machine, list: TS.VariableDeclarationList, scope: Scope): undefined {
  let home = scope;
  // A `var` belongs to its function.
  if (!(list.flags & ts.NodeFlags.BlockScoped)) while (home.parent?.frame === scope.frame) home = home.parent;
  for (const { name, initializer } of list.declarations) {
    // The compiler takes these names for imports.
    if (initializer && /^require\(/.test(initializer.getText().slice(0, 8))) continue;
    declare(machine, name, initializer && machine.evaluate(initializer, scope), home);
  }
  return undefined;
}

function loop(machine: Machine, node: TS.IterationStatement, scope: Scope): Jump | undefined {
  const label = ts.isLabeledStatement(node.parent) ? node.parent.label.text : undefined;
  for (const inner of ts.isForOfStatement(node) || ts.isForInStatement(node)
    ? itemRounds(machine, node, scope)
    : testedRounds(machine, node, scope)) {
    const jump = machine.execute(node.statement, inner);
    if (jump === undefined) continue;
    if (jump.kind === 'return' || (jump.label !== undefined && jump.label !== label)) return jump;
    if (jump.kind === 'break') break;
  }
  return undefined;
}

function* itemRounds(machine: Machine, node: TS.ForInOrOfStatement, scope: Scope): Generator<Scope> {
  const { initializer, expression } = node;
  const source = narrowed(machine, machine.evaluate(expression, scope), expression);
  for (const item of ts.isForOfStatement(node)
    ? itemsOf(machine, source)
    : entriesOf(machine, source, node, true).map(([key]) => key)) {
    const inner = new Scope(scope.frame, scope);
    if (ts.isVariableDeclarationList(initializer))
      declare(machine, (initializer.declarations[0] as TS.VariableDeclaration).name, item, inner);
    else assign(machine, initializer, item, inner);
    yield inner;
  }
}

function* testedRounds(machine: Machine, node: TS.IterationStatement, scope: Scope): Generator<Scope> {
  const { run } = machine;
  const { initializer, condition, incrementor } = ts.isForStatement(node)
    ? node
    : { initializer: undefined, condition: (node as TS.WhileStatement).expression, incrementor: undefined };
  if (initializer && ts.isVariableDeclarationList(initializer)) declareAll(machine, initializer, scope);
  else if (initializer) machine.evaluate(initializer, scope);
  const isEndless = condition === undefined || condition.kind === ts.SyntaxKind.TrueKeyword;
  for (let round = 0, openRounds = 0; ; round++) {
    const before = run.decisions.length;
    const reached = run.reached.length;
    if (condition && !(round === 0 && ts.isDoStatement(node)) && !isTruthy(run, machine.evaluate(condition, scope)))
      return;
    const isOpen = run.decisions.length > before;
    if (isOpen && ++openRounds >= MAX_OPEN_ROUNDS) throw new Abandoned();
    yield scope;
    // Its exit, if it has one, lies in its body.
    if (isEndless && (run.decisions.length > before || run.reached.length > reached) && ++openRounds >= MAX_OPEN_ROUNDS)
      throw new Abandoned();
    if (incrementor) machine.evaluate(incrementor, scope);
    run.step();
  }
}

function choose(machine: Machine, node: TS.SwitchStatement, scope: Scope): Jump | undefined {
  const value = machine.evaluate(node.expression, scope);
  const { clauses } = node.caseBlock;
  const matching = clauses.findIndex(
    (clause) => ts.isCaseClause(clause) && areEqual(machine, value, machine.evaluate(clause.expression, scope), clause),
  );
  const start = matching < 0 ? clauses.findIndex(ts.isDefaultClause) : matching;
  const jump =
    start < 0
      ? undefined
      : executeAll(
          machine,
          clauses.slice(start).flatMap(({ statements }) => statements),
          scope,
        );
  return jump?.kind === 'break' && jump.label === undefined ? undefined : jump;
}

function guarded(
  machine: Machine,
  { tryBlock, catchClause, finallyBlock }: TS.TryStatement,
  scope: Scope,
): Jump | undefined {
  const handle = (clause: TS.CatchClause): Jump | undefined => {
    const inner = new Scope(scope.frame, scope);
    const name = clause.variableDeclaration?.name;
    if (name) declare(machine, name, opaque(machine, name), inner);
    return machine.execute(clause.block, inner);
  };
  let jump: Jump | undefined;
  try {
    jump = machine.execute(tryBlock, scope);
    // Anything in the block may fail, such as another statement.
    if (catchClause && machine.leadsToGoal(catchClause)) throw new Thrown();
    // The next round of a loop may then try again, in another way.
    const { run } = machine;
    const mayRetry =
      catchClause &&
      jump &&
      machine.leadsToGoal(tryBlock) &&
      ts.findAncestor(tryBlock, (node) => (isFunction(node) ? 'quit' : ts.isIterationStatement(node, false)));
    const count = run.reached.length;
    const ends = [`attempt ${count} succeeds`, `attempt ${count} fails`];
    if (mayRetry && count <= MAX_OPEN_ROUNDS && run.choose(`attempt ${count}`, ends) === ends[1]) throw new Thrown();
  } catch (error) {
    if (!(error instanceof Thrown) || catchClause === undefined) throw error;
    jump = handle(catchClause);
  }
  return (finallyBlock && machine.execute(finallyBlock, scope)) ?? jump;
}
