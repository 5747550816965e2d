import type TS from 'typescript';
import { ts } from '../source/compiler.js';
import { indexOf } from '../source/project.js';
import type { Project } from '../source/project.js';
import type { Site } from '../source/sites.js';
import { bare, isAccess, valueOfDeclaration } from '../source/syntax.js';
import { isVague, membersOf, propertyOf } from '../source/types.js';

/** What turns a statement's rows into JavaScript: `pg`, or a `database()` with its options. Equal ones are one object. */
export interface RowReader {
  readonly name: 'pg' | 'db';
  readonly bigint: 'bigint' | 'number' | 'string';
  readonly camelCase: boolean;
}

const BIGINTS = ['bigint', 'number', 'string'] as const;
const PG: RowReader = { name: 'pg', bigint: 'string', camelCase: false };
const DATABASES = BIGINTS.flatMap((bigint) =>
  [false, true].map((camelCase): RowReader => ({ name: 'db', bigint, camelCase })),
);

/** Finds the options of the `database()` that runs a statement. Where that is not known, it may be any of the project's. */
export class RowReaders {
  private readonly byCall = new Map<TS.Node, readonly RowReader[]>();
  private readonly databases: readonly RowReader[];
  private readonly usesDb: boolean;

  constructor(private readonly project: Project) {
    for (const name of ['database', ...project.files.flatMap((file) => indexOf(file).aliases.map(({ text }) => text))])
      for (const each of project.namesSpelt(name))
        this.add(ts.isPropertyAccessExpression(each.parent) ? each.parent : each);
    // Tests and scripts often make one with no options, for statements of their own.
    const isOfTest = (call: TS.Node): boolean => /\.(?:test|spec)\.\w+$/.test(call.getSourceFile().fileName);
    const calls = [...this.byCall.keys()];
    const main = calls.some((call) => !isOfTest(call)) ? calls.filter((call) => !isOfTest(call)) : calls;
    this.databases =
      main.length > 0 ? [...new Set(main.flatMap((call) => this.byCall.get(call) ?? []))] : DATABASES.slice(0, 1);
    this.usesDb = project.files.some((file) => indexOf(file).ownImports.some(({ text }) => text === 'sqlweave/db'));
  }

  of({ runner, call }: Site): readonly RowReader[] {
    if (runner === 'pg') return [PG];
    if (runner === 'none') return this.usesDb ? [PG, ...this.databases] : [PG];
    return (call && isAccess(call.expression) && this.madeAs(call.expression.expression, 8)) || this.databases;
  }

  private add(callee: TS.Node): void {
    const { project } = this;
    const call = callee.parent;
    if (!ts.isCallExpression(call) || call.expression !== callee || this.byCall.has(call)) return;
    const symbol = project.symbolOf(ts.isPropertyAccessExpression(callee) ? callee.name : callee);
    if (symbol?.name !== 'database' || !symbol.valueDeclaration || project.isOwn(symbol.valueDeclaration)) return;
    const options = call.arguments[1];
    const [bigints, camelCases] = [this.valuesOf(options, 'bigint'), this.valuesOf(options, 'camelCase')];
    const allows = (given: readonly string[] | undefined, value: string, isDefault: boolean): boolean =>
      given === undefined || given.includes(value) || (isDefault && given.includes('undefined'));
    this.byCall.set(
      call,
      DATABASES.filter(
        ({ bigint, camelCase }) =>
          allows(bigints, `"${bigint}"`, bigint === 'bigint') && allows(camelCases, String(camelCase), !camelCase),
      ),
    );
  }

  /** The values that an option may have, as TypeScript spells them; `undefined` if any. */
  private valuesOf(options: TS.Expression | undefined, name: string): string[] | undefined {
    const { project } = this;
    const { checker } = project;
    const whole = options && project.typeAt(options);
    if (whole && isVague(whole)) return undefined;
    const property = whole && propertyOf(checker, checker.getNonNullableType(whole), name);
    if (property === undefined) return ['undefined'];
    // The property of a constant object has a wider type than its value.
    const written = property.valueDeclaration && valueOfDeclaration(property.valueDeclaration);
    const members = membersOf(checker, written ? project.typeAt(written) : checker.getTypeOfSymbol(property));
    return members.some((each) => isVague(each) || each.flags & ts.TypeFlags.String)
      ? undefined
      : members.map((each) => checker.typeToString(each));
  }

  /** Follows a variable to its `database()`, and a `tx` to the database whose transaction it is. */
  private madeAs(given: TS.Expression, depth: number): readonly RowReader[] | undefined {
    const node = bare(given);
    if (this.byCall.has(node) || depth === 0) return this.byCall.get(node);
    const declaration = this.project.declarationOf(ts.isPropertyAccessExpression(node) ? node.name : node);
    const call = declaration && ts.isParameter(declaration) ? declaration.parent.parent : undefined;
    const opener =
      call && ts.isCallExpression(call) && ts.isPropertyAccessExpression(call.expression) ? call.expression : undefined;
    const source =
      opener?.name.text === 'transaction' ? opener.expression : declaration && valueOfDeclaration(declaration);
    return source && this.madeAs(source, depth - 1);
  }
}
