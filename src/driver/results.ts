import { excerpt, refusal } from '../core/internal.js';
import type { QueryResult } from './pg.js';

/** Refuses a result whose rows have lost a column: of two with one name, `pg` keeps the last. */
export function refuseDuplicateColumns({ fields, rows }: QueryResult, sql: string): void {
  if (rows[0] !== undefined && Object.keys(rows[0]).length === fields.length) return;
  const names = new Set<string>();
  for (const { name } of fields) {
    if (names.has(name))
      throw refusal('DUPLICATE_COLUMN', excerpt(sql), `two columns are named \`${name}\`. Rename one with AS.`);
    if (name === '__proto__' && rows[0] && !Object.hasOwn(rows[0], name)) {
      throw refusal(
        'INVALID_QUERY',
        excerpt(sql),
        'this version of pg loses a column named __proto__. Rename it with AS.',
      );
    }
    names.add(name);
  }
}

/** As `pg` starts one. */
export function emptyResult(): QueryResult {
  return { command: null as never, rowCount: null, oid: null as never, rows: [], fields: [] };
}

/** Notes a command's tag, such as `INSERT 0 5` or `CREATE TABLE`. */
export function completed(result: QueryResult, tag: string): void {
  const [first, last] = [tag.indexOf(' '), tag.lastIndexOf(' ')];
  const count = Number(tag.slice(last + 1));
  result.command = first < 0 ? tag : tag.slice(0, first);
  if (!Number.isNaN(count)) result.rowCount = count;
}
