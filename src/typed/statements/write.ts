import { sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { means } from '../../core/internal.js';
import type { Target } from './cells.js';
import { readSelection, selectList } from './selection.js';
import { Statement } from './statement.js';
import type { StatementState } from './statement.js';

export interface WriteState extends StatementState {
  readonly target: Target;
}

/** What an insert, an update and a delete share. */
export abstract class WriteBuilder<State extends WriteState> extends Statement<State> {
  returning(...given: readonly unknown[]): this {
    const items = given.length === 0 ? [...this.state.target.columns] : readSelection(given[0], 'returning()');
    return this.change({ items });
  }

  protected returningClause(): Fragment {
    const {
      items,
      target: { table, qualifier },
    } = this.state;
    if (items === undefined) return sql.empty;
    return means(
      sql`RETURNING ${selectList(items)}`,
      'returning',
      table.path.at(-1) as string,
      qualifier.at(-1) as string,
    );
  }
}
