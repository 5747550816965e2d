import { join, sql, when } from '../../core/index.js';
import type { DeclaredColumn } from '../../core/internal.js';
import { unsupported } from '../errors.js';
import { storageOf } from '../storage.js';
import type { Rules } from '../translator.js';
import { defaultOf } from './statements.js';

function numbersItself({ serial, identity }: DeclaredColumn): boolean {
  return serial !== undefined || identity !== undefined;
}

export const DDL_RULES: Rules<'table' | 'drop' | 'column' | 'key'> = {
  // Any other table takes a value of any type in any column.
  table: (node, _, to) => sql`${to.inside(node)} STRICT`,

  // SQLite deletes the table's rows first, and so those that refer to them. `statementOf` sees to that.
  drop() {
    throw unsupported(
      'dropTable()',
      'It would empty the tables that refer to it. Run it alone on database(), which checks that none does.',
    );
  },

  column(_, [, column, isWholeKey], to) {
    const { name, type, generated, isVirtual } = column;
    const { column: held, check } = storageOf({ ...type, column });
    if (numbersItself(column) && !isWholeKey)
      throw unsupported(`The serial or identity column \`${name}\``, 'Only a whole primary key can number itself.');
    const parts = [
      sql.id(name),
      // A key that is spelt INTEGER numbers itself, and one that is spelt INT does not.
      sql.raw(numbersItself(column) ? 'INTEGER' : held),
      generated
        ? sql`AS (${to.at({ isInline: true, isBare: true }).of(generated)}) ${isVirtual ? sql`VIRTUAL` : sql`STORED`}`
        : sql.empty,
      when(column.default, () => sql`DEFAULT ${defaultOf(column, to.at({ isInline: true, isBare: true }))}`),
      when(!type.nullable, sql`NOT NULL`),
      check ? sql`CONSTRAINT ${sql.id(check[0])} CHECK (${sql.raw(check[1](sql.id(name).text))})` : sql.empty,
    ];
    return join(parts, sql` `);
  },

  // As in PostgreSQL, the number of a deleted row is not given out again.
  key: (node, [, [first, second]]) =>
    first && !second && numbersItself(first) ? sql`(${sql.id(first.name)} AUTOINCREMENT)` : node,
};
