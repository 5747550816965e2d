import type * as Ast from 'libpg-query';
import { sql } from '../../core/index.js';

// Reading the trees that `libpg-query` gives.

/** Every node under a part of a tree. The visitor gives `false` to leave out what lies under a node. */
export function eachNode(part: unknown, visit: (node: Ast.Node) => boolean | void): void {
  if (typeof part !== 'object' || part === null) return;
  for (const key in part) {
    // A node is an object whose one key is its type, the only keys that start with a capital.
    if (key < 'a' && key >= 'A' && visit(part as Ast.Node) === false) return;
    eachNode((part as Record<string, unknown>)[key], visit);
  }
}

export function someNode(part: unknown, test: (node: Ast.Node) => boolean): boolean {
  let isFound = false;
  eachNode(part, (node) => !(isFound ||= test(node)));
  return isFound;
}

/** The parts of a dotted name, with `*` for a star. */
export function namesOf(parts: readonly Ast.Node[] | undefined): string[] {
  return (parts ?? []).map((part) => ('String' in part ? (part.String.sval ?? '') : '*'));
}

export function itemsOfList(node: Ast.Node | undefined): readonly Ast.Node[] {
  return node && 'List' in node ? (node.List.items ?? []) : [];
}

export function targetsIn(list: readonly Ast.Node[] | undefined): Ast.ResTarget[] {
  return (list ?? []).flatMap((node) => ('ResTarget' in node ? node.ResTarget : []));
}

/** A relation's name as SQL. */
export function nameOfRelation({ schemaname, relname = '' }: Ast.RangeVar): string {
  return sql.id(...(schemaname === undefined ? [] : [schemaname]), relname).text;
}

/** Each relation that a tree names, and each CTE. */
export function relationsIn(part: unknown, found: Ast.RangeVar[] = []): Ast.RangeVar[] {
  if (typeof part !== 'object' || part === null) return found;
  if ('relname' in part) found.push(part as Ast.RangeVar);
  else for (const key in part) relationsIn((part as Record<string, unknown>)[key], found);
  return found;
}

/** A tree's locations count bytes of UTF-8. */
export function offsetOfLocation(text: string, location: number | undefined): number {
  return Buffer.from(text)
    .subarray(0, location ?? 0)
    .toString().length;
}
