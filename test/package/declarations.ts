// Reads the built declarations with the compiler's API.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { checkout } from '../support/install.js';

const dist = join(checkout, 'dist');
const { exports } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));

/** The root entry is `index`. */
export const ENTRIES = Object.keys(exports)
  .filter((path) => path !== './package.json')
  .map((path) => path.slice(2) || 'index');

const isOurs = (node: ts.Node) => node.getSourceFile().fileName.startsWith(dist);

export function readDeclarations() {
  const fileOf = (entry: string) => join(dist, `${entry}.d.ts`);
  const program = ts.createProgram(ENTRIES.map(fileOf), {
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    types: [],
  });
  const checker = program.getTypeChecker();
  const resolve = (symbol: ts.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

  const exportsOf = (entry: string) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(fileOf(entry))!)!);

  const isValue = (symbol: ts.Symbol) => (resolve(symbol).flags & ts.SymbolFlags.Value) !== 0;

  /** The names of a value's own members, such as `raw` of `sql`. */
  const membersOf = (symbol: ts.Symbol) =>
    checker
      .getTypeOfSymbol(resolve(symbol))
      .getProperties()
      .filter(({ declarations }) => declarations?.some(isOurs))
      .map(({ name }) => name);

  /** The package's statements that declare these symbols, and all that those name in turn. */
  function reachedFrom(symbols: readonly ts.Symbol[]): ts.Node[] {
    const reached = new Set<ts.Node>();
    const reach = (symbol: ts.Symbol | undefined): void => {
      for (const declaration of (symbol && resolve(symbol).declarations) ?? []) {
        const statement = ts.findAncestor(declaration, ({ parent }) => parent !== undefined && ts.isSourceFile(parent));
        if (statement && isOurs(statement)) reached.add(statement);
      }
    };
    const visit = (node: ts.Node): void =>
      ts.isIdentifier(node) ? reach(checker.getSymbolAtLocation(node)) : ts.forEachChild(node, visit);
    symbols.forEach(reach);
    // A set's loop also meets what is added during it.
    for (const statement of reached) visit(statement);
    return [...reached];
  }

  return { exportsOf, isValue, membersOf, reachedFrom };
}
