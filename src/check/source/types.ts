import type TS from 'typescript';
import { ts } from './compiler.js';

// Questions about TypeScript's types.

/** The members of a union. A type parameter stands for its constraint. */
export function membersOf(checker: TS.TypeChecker, type: TS.Type): readonly TS.Type[] {
  if (type.isUnion()) return type.types.flatMap((member) => membersOf(checker, member));
  if (!(type.flags & ts.TypeFlags.Instantiable) || type.flags & ts.TypeFlags.StringLike) return [type];
  const constraint = checker.getBaseConstraintOfType(type);
  return constraint && constraint !== type ? membersOf(checker, constraint) : [checker.getAnyType()];
}

/** Whether it says nothing: `any`, `unknown`, or a type that could not be resolved. */
export function isVague(type: TS.Type): boolean {
  return (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0;
}

/** The primitive of a branded type, such as `string & { brand: 'id' }`. Any other as it is. */
export function unbranded(type: TS.Type): TS.Type {
  const { StringLike, NumberLike, BigIntLike, BooleanLike } = ts.TypeFlags;
  const primitive =
    type.isIntersection() &&
    type.types.find(({ flags }) => flags & (StringLike | NumberLike | BigIntLike | BooleanLike));
  return primitive || type;
}

export function hasFlags(checker: TS.TypeChecker, type: TS.Type, flags: TS.TypeFlags): boolean {
  return membersOf(checker, type).some((member) => member.flags & flags);
}

export function nameOfType(type: TS.Type): string {
  return type.getSymbol()?.name ?? '';
}

export function isBytes(type: TS.Type): boolean {
  return /^(?:Uint8Array|Buffer)$/.test(nameOfType(type));
}

/** The type of an array's items, if it is an array. */
export function itemTypeOf(checker: TS.TypeChecker, type: TS.Type): TS.Type | undefined {
  const isArray = !(type.flags & ts.TypeFlags.StringLike) && type.getProperty('flatMap') !== undefined;
  return isArray ? checker.getIndexTypeOfType(type, ts.IndexKind.Number) : undefined;
}

export function typeOfProperty(checker: TS.TypeChecker, type: TS.Type, name: string): TS.Type | undefined {
  const property = checker.getPropertyOfType(type, name);
  return property && checker.getTypeOfSymbol(property);
}

const results = new WeakMap<TS.Type, TS.Type>();

export function awaited(checker: TS.TypeChecker, type: TS.Type): TS.Type {
  if (!results.has(type)) results.set(type, checker.getAwaitedType(type) ?? type);
  return results.get(type) as TS.Type;
}

export function isFragmentType(checker: TS.TypeChecker, type: TS.Type): boolean {
  return membersOf(checker, type).some((member) => member.getProperty('~sqlweave') !== undefined);
}

/** The members that only the package's own objects have. A builder that is no fragment yet has `with`. */
const MARKS = ['~sqlweave', '~source', '~sqlweave.name', '~sqlweave.optional', '~sqlweave.context', '~column'];

export function isLibraryType(type: TS.Type): boolean {
  const has = (name: string): boolean => type.getProperty(name) !== undefined;
  return MARKS.some(has) || (has('correlate') && has('leftJoin')) || (has('parse') && has('openapi'));
}

const holders = new WeakMap<TS.Type, boolean>();

/** Whether a fragment or a table can be got from a value of this type, by reading it or calling it. */
export function holdsSql(checker: TS.TypeChecker, type: TS.Type): boolean {
  let holds = holders.get(type);
  if (holds === undefined) holders.set(type, (holds = searchForSql(checker, awaited(checker, type), 3)));
  return holds;
}

/** A larger object, such as a request or a pool, is not searched. */
const MAX_PROPERTIES = 30;

function searchForSql(checker: TS.TypeChecker, type: TS.Type, depth: number): boolean {
  return membersOf(checker, type).some((member) => {
    if (!(member.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return false;
    if (isLibraryType(member)) return true;
    if (depth === 0) return false;
    const item = itemTypeOf(checker, member);
    const properties = item ? [] : member.getProperties();
    const parts = [
      item ?? member.getStringIndexType(),
      ...member.getCallSignatures().map((signature) => signature.getReturnType()),
      ...(properties.length > MAX_PROPERTIES ? [] : properties.map((property) => checker.getTypeOfSymbol(property))),
    ];
    return parts.some((part) => part && searchForSql(checker, part, depth - 1));
  });
}
