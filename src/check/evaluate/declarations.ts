import { basename } from 'node:path';
import type TS from 'typescript';
import { ts } from '../source/compiler.js';
import {
  enclosingFunction,
  isAssigned,
  isChanged,
  isFunction,
  keyOfNode,
  shown,
  valueOfDeclaration,
} from '../source/syntax.js';
import { declare } from './bindings.js';
import { defineClass, nameOfProperty } from './classes.js';
import { Getter, Scope, emptyScope, isOwned, own } from './machine.js';
import type { Machine } from './machine.js';
import { NotFollowed } from './signals.js';
import { executeAll } from './statements.js';
import { isContainer } from './unfollowed.js';
import type { Unknown } from './unknown.js';

/** Works out, when it is needed, the value of something that is declared outside the code being run. */
export class Declarations {
  /** Those that are the same in every run. */
  private readonly shared = new Map<TS.Node, unknown>();
  private readonly underWay = new Set<TS.Node>();
  /** Whether a module's constant is being worked out. */
  get isSharing(): boolean {
    return [...this.underWay].some((declaration) => enclosingFunction(declaration) === undefined);
  }

  constructor(private readonly machine: Machine) {}

  valueOf(declaration: TS.Node, near: Scope): unknown {
    const { run, project } = this.machine;
    if (run.outer.has(declaration)) {
      run.uncertainties++;
      return run.outer.get(declaration);
    }
    if (this.shared.has(declaration)) return this.shared.get(declaration);
    if (this.underWay.has(declaration)) return this.unknown(declaration);
    const file = declaration.getSourceFile();
    if (project.hasSyntaxErrors(file))
      throw new NotFollowed(`it uses ${basename(file.fileName)}, which has a syntax error`);

    const isModules = enclosingFunction(declaration) === undefined;
    const before = run.uncertainties;
    this.underWay.add(declaration);
    try {
      const value = this.workOut(declaration, isModules ? emptyScope() : near);
      if (isModules && run.uncertainties === before) this.shared.set(declaration, frozen(value));
      else run.outer.set(declaration, value);
      return value;
    } finally {
      this.underWay.delete(declaration);
    }
  }

  private workOut(declaration: TS.Node, scope: Scope): unknown {
    const { machine } = this;
    if (isFunction(declaration)) return machine.closure(declaration, scope);
    if (ts.isClassLike(declaration)) return defineClass(machine, declaration, scope);
    if (ts.isSourceFile(declaration) || ts.isModuleDeclaration(declaration)) return this.exportsOf(declaration);
    if (ts.isEnumDeclaration(declaration)) {
      const members = declaration.members.map((member) => [
        nameOfProperty(machine, member.name, scope),
        machine.project.checker.getConstantValue(member),
      ]);
      return own(Object.fromEntries(members) as object);
    }
    if (ts.isShorthandPropertyAssignment(declaration)) return machine.evaluate(declaration.name, scope);
    if (ts.isObjectLiteralExpression(declaration)) return machine.evaluate(declaration, scope);
    if (ts.isVariableDeclaration(declaration) || ts.isBindingElement(declaration))
      return this.variable(declaration, scope);
    const source = valueOfDeclaration(declaration);
    return source ? machine.evaluate(source, scope) : this.unknown(declaration);
  }

  private variable(declaration: TS.VariableDeclaration | TS.BindingElement, outer: Scope): unknown {
    const { machine } = this;
    const whole = ts.isBindingElement(declaration) ? ts.walkUpBindingElementsAndPatterns(declaration) : declaration;
    if (ts.isParameter(whole)) return this.unknown(declaration);
    const changes = machine.project.referencesTo(declaration.name).filter(isChanged);
    const isReassigned = changes.some(isAssigned);
    // What its own module does to it on loading is done here too. What a function does may happen at any time.
    const isSetUp = changes.every(
      (each) => enclosingFunction(each) === undefined && each.getSourceFile() === whole.getSourceFile(),
    );
    if ((isReassigned && !isSetUp) || (whole.initializer === undefined && !isReassigned))
      return this.unknown(declaration);

    const scope = new Scope(outer.frame, outer);
    declare(machine, whole.name, whole.initializer && machine.evaluate(whole.initializer, scope), scope);
    const value = scope.variables.get(declaration);
    if (!isReassigned && !isContainer(value) && !isOwned(value)) return value;
    if (!isSetUp) return this.unknown(declaration);
    const statements = changes.map(
      (each) => ts.findAncestor(each, ({ parent }) => ts.isSourceFile(parent)) as TS.Statement,
    );
    executeAll(machine, [...new Set(statements)], scope);
    return scope.variables.get(declaration);
  }

  private exportsOf(module: TS.SourceFile | TS.ModuleDeclaration): object {
    const { machine } = this;
    const { project } = machine;
    const symbol =
      project.checker.getSymbolAtLocation(ts.isSourceFile(module) ? module : module.name) ??
      (module as { symbol?: TS.Symbol }).symbol;
    const members = (symbol ? project.checker.getExportsOfModule(symbol) : []).flatMap((each) => {
      const target = project.resolved(each);
      const declaration = target.declarations?.find(isFunction) ?? target.valueDeclaration;
      const read = (): unknown =>
        project.library.get(target) ??
        (project.isOwn(declaration as TS.Node)
          ? machine.declared(declaration as TS.Node, emptyScope())
          : this.unknown(declaration as TS.Node));
      return declaration ? [[each.name, new Getter(read)]] : [];
    });
    return own(Object.fromEntries(members) as object);
  }

  private unknown(declaration: TS.Node): Unknown {
    const { run, project } = this.machine;
    const name = ts.getNameOfDeclaration(declaration as TS.Declaration) ?? declaration;
    const key = keyOfNode(declaration);
    const owner = ts.findAncestor(declaration, ts.isParameter) && enclosingFunction(declaration);
    return run.unknown(key, shown(name), project.typeAt(name), { sources: [key], owner });
  }
}

/** So that one run can't change what the next one starts from. */
function frozen(value: unknown): unknown {
  if ((isContainer(value) || isOwned(value)) && !Object.isFrozen(value)) {
    Object.freeze(value);
    for (const part of value instanceof Map ? value.values() : Object.values(value)) frozen(part);
  }
  return value;
}
