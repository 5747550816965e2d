import { isFragment, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { codeTokens, excerpt, refusal, unquoted } from '../core/internal.js';
import type { Token } from '../core/internal.js';
import type { CopyOptions } from './types.js';

/** The names in `columns`, where a declared table's column stands for its name in the database. */
export function namesOf(columns: CopyOptions['columns']): string[] | undefined {
  return columns?.map((column) =>
    isFragment(column) ? unquoted(codeTokens((column as Fragment).text).at(-1) as Token) : (column as string),
  );
}

export function listOfNames(names: readonly string[]): string {
  return names.map((name) => sql.id(name).text).join(', ');
}

/** From strict to loose. The last lets `First Name` and `firstName` mean `first_name`. */
const SPELLINGS: readonly ((name: string) => string)[] = [
  (name) => name,
  (name) => name.trim().normalize().toLowerCase(),
  (name) =>
    name
      .normalize()
      .toLowerCase()
      .replace(/[\s_-]+/g, ''),
];

/** The columns that a heading may mean. */
export function meaningsOf(heading: string, columns: readonly string[]): string[] {
  const matches = SPELLINGS.map((spell) => columns.filter((name) => spell(name) === spell(heading)));
  return matches.find(({ length }) => length > 0) ?? [];
}

/** The column of each heading. @throws `INVALID_VALUE` */
export function matchColumns(headings: readonly string[], columns: readonly string[], place: string): string[] {
  const matched = new Set<string>();
  for (const [index, heading] of headings.entries()) {
    const [name, other] = meaningsOf(heading, columns);
    const refuse = (problem: string): Error =>
      refusal('INVALID_VALUE', place, `heading ${index + 1}, ${excerpt(heading)}, ${problem}`);
    if (heading.trim() === '')
      throw refusal('INVALID_VALUE', place, `heading ${index + 1} is empty. Name its column, or remove it.`);
    if (name === undefined)
      throw refuse(
        `names no column that can be loaded. The header must be the first line, and use: ${columns.slice(0, 40).join(', ')}.`,
      );
    if (other !== undefined) throw refuse(`may mean ${excerpt(name)} or ${excerpt(other)}. Spell it as its column is.`);
    if (matched.has(name)) throw refuse(`names ${excerpt(name)} a second time. Remove one of them.`);
    matched.add(name);
  }
  return [...matched];
}
