import type TS from 'typescript';
import { dirname } from 'node:path';
import * as core from '../../core/index.js';
import * as fn from '../../fn/index.js';
import * as search from '../../search/index.js';
import * as typed from '../../typed/index.js';
import { ts } from './compiler.js';
import { isFunction, walk } from './syntax.js';

/** The entries that only build SQL, and so are really called. The others run it. */
export const ENTRIES: Readonly<Record<string, object>> = {
  sqlweave: core,
  'sqlweave/typed': typed,
  'sqlweave/fn': fn,
  'sqlweave/search': search,
};

export const OWN_PACKAGE = /^sqlweave(?:\/|$)/;

/** A compiled program, and what its names mean. */
export class Project {
  readonly checker: TS.TypeChecker;
  /** The user's own source. */
  readonly files: readonly TS.SourceFile[];
  /** The real value of each entry, and of each of its exports. */
  readonly library = new Map<TS.Symbol, unknown>();
  /** An import of this package whose types were not found. */
  readonly unresolved: TS.Node[] = [];

  /** Where this package's own source is, if the project maps its name to that. */
  private libraryRoot: string | undefined;
  private readonly symbols = new Map<TS.Node, TS.Symbol | undefined>();
  private readonly types = new Map<TS.Node, TS.Type>();
  private readonly references = new Map<TS.Symbol, readonly TS.Identifier[]>();

  constructor(
    readonly program: TS.Program,
    /** The source of the other projects that are checked with this one. */
    readonly neighbours: readonly string[] = [],
  ) {
    this.checker = program.getTypeChecker();
    const sources = program
      .getSourceFiles()
      .filter((file) => !file.isDeclarationFile && !file.fileName.endsWith('.json'));
    for (const file of sources) for (const specifier of indexOf(file).ownImports) this.addEntry(specifier);
    this.files = sources.filter((file) => this.isOwn(file) && !program.isSourceFileFromExternalLibrary(file));
  }

  /** Whether it is code that can be followed: the user's, with its bodies. */
  isOwn(node: TS.Node): boolean {
    const { isDeclarationFile, fileName } = node.getSourceFile();
    const isLibrary = this.libraryRoot !== undefined && fileName.startsWith(this.libraryRoot);
    return !isDeclarationFile && !isLibrary && !fileName.includes('/node_modules/');
  }

  /** What a name refers to, through any imports. */
  symbolOf(name: TS.Node): TS.Symbol | undefined {
    if (this.symbols.has(name)) return this.symbols.get(name);
    const { checker } = this;
    const symbol =
      ts.isShorthandPropertyAssignment(name.parent) && name.parent.name === name
        ? checker.getShorthandAssignmentValueSymbol(name.parent)
        : checker.getSymbolAtLocation(name);
    this.symbols.set(name, symbol && this.resolved(symbol));
    return this.symbols.get(name);
  }

  /** The declaration that stands for a variable. */
  declarationOf(name: TS.Node): TS.Declaration | undefined {
    const symbol = this.symbolOf(name);
    // Of a function's overloads, the one with the body.
    return symbol?.declarations?.find(isFunction) ?? symbol?.valueDeclaration;
  }

  resolved(symbol: TS.Symbol): TS.Symbol {
    const exported = this.checker.getExportSymbolOfSymbol(symbol);
    return exported.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(exported) : exported;
  }

  /** The export of this package that an expression names, such as `sql` or `fn.lower`. */
  exportAt(expression: TS.Expression): unknown {
    const symbol = this.symbolOf(ts.isPropertyAccessExpression(expression) ? expression.name : expression);
    return symbol && this.library.get(symbol);
  }

  typeAt(node: TS.Node): TS.Type {
    let type = this.types.get(node);
    if (type === undefined) this.types.set(node, (type = this.checker.getTypeAtLocation(node)));
    return type;
  }

  hasSyntaxErrors(file: TS.SourceFile): boolean {
    return this.program.getSyntacticDiagnostics(file).length > 0;
  }

  /** Each identifier of the user's source that is spelt so. */
  namesSpelt(text: string): TS.Identifier[] {
    return this.files.flatMap((file) => indexOf(file).names.get(text) ?? []);
  }

  /** Where the thing that this name declares is used, also under another name. */
  referencesTo(name: TS.Node): readonly TS.Identifier[] {
    const symbol = this.symbolOf(name);
    if (symbol === undefined) return [];
    let found = this.references.get(symbol);
    if (found === undefined) this.references.set(symbol, (found = this.findReferences(name, symbol)));
    return found;
  }

  private findReferences(name: TS.Node, symbol: TS.Symbol): TS.Identifier[] {
    const declarations = new Set([...(symbol.declarations ?? []), ...this.implementedBy(name)]);
    const isSame = (other: TS.Node): boolean =>
      this.symbolOf(other)?.declarations?.some((each) => declarations.has(each)) === true;
    const isMember = (symbol.flags & ts.SymbolFlags.ClassMember) !== 0;
    const aliases = isMember ? [] : this.files.flatMap((file) => indexOf(file).aliases.filter(isSame));
    const spellings = new Set([name.getText(), ...aliases.map(({ text }) => text)]);
    return [...spellings].flatMap((text) => this.namesSpelt(text).filter((other) => isUse(other) && isSame(other)));
  }

  /** The members of interfaces and base classes through which a method is also reached. */
  private implementedBy(name: TS.Node): TS.Declaration[] {
    const holder = name.parent.parent;
    const bases = ts.isClassLike(holder)
      ? (holder.heritageClauses ?? []).flatMap(({ types }) => types.map((each) => this.typeAt(each)))
      : ts.isObjectLiteralExpression(holder)
        ? [this.checker.getContextualType(holder)]
        : [];
    return bases.flatMap((base) => base?.getProperty(name.getText())?.declarations ?? []);
  }

  private addEntry(specifier: TS.StringLiteralLike): void {
    const module = this.checker.getSymbolAtLocation(specifier);
    if (module === undefined) return void this.unresolved.push(specifier);
    const file = module.valueDeclaration?.getSourceFile();
    if (file && !file.isDeclarationFile) this.libraryRoot = `${dirname(dirname(file.fileName))}/`;
    const entry = ENTRIES[specifier.text] as Record<string, unknown> | undefined;
    if (entry === undefined || this.library.has(module)) return;
    this.library.set(module, entry);
    for (const symbol of this.checker.getExportsOfModule(module))
      if (symbol.name in entry) this.library.set(this.resolved(symbol), entry[symbol.name]);
  }
}

/** Whether a name is read, and not declared, imported or exported. */
export function isUse(name: TS.Identifier): boolean {
  const { parent } = name;
  if (ts.isPropertyAccessExpression(parent) || ts.isShorthandPropertyAssignment(parent)) return true;
  const isPassedOn = ts.isImportSpecifier(parent) || ts.isExportSpecifier(parent) || ts.isExportAssignment(parent);
  return !isPassedOn && (parent as TS.NamedDeclaration).name !== name;
}

interface FileIndex {
  readonly names: Map<string, TS.Identifier[]>;
  /** Imports whose name may differ from the export's. */
  readonly aliases: TS.Identifier[];
  readonly ownImports: TS.StringLiteralLike[];
}

// An editor makes a new program at each change, but keeps the files that are as they were.
const indexes = new WeakMap<TS.SourceFile, FileIndex>();

export function indexOf(file: TS.SourceFile): FileIndex {
  const known = indexes.get(file);
  if (known) return known;
  const index: FileIndex = { names: new Map(), aliases: [], ownImports: [] };
  walk(file, (node) => {
    if (ts.isStringLiteralLike(node) && OWN_PACKAGE.test(node.text) && isSpecifier(node)) index.ownImports.push(node);
    if (!ts.isIdentifier(node)) return;
    const { parent, text } = node;
    if (index.names.get(text)?.push(node) === undefined) index.names.set(text, [node]);
    const isRenamed =
      (ts.isImportSpecifier(parent) || ts.isExportSpecifier(parent)) && parent.propertyName !== undefined;
    if (isRenamed || ts.isImportClause(parent)) index.aliases.push(node);
  });
  indexes.set(file, index);
  return index;
}

export function isSpecifier({ parent }: TS.Node): boolean {
  if (ts.isCallExpression(parent)) return /^(?:require|import)$/.test(parent.expression.getText());
  return ts.isImportDeclaration(parent) || ts.isExportDeclaration(parent) || ts.isExternalModuleReference(parent);
}
