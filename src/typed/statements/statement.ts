import type { Decoders } from '../../codecs/internal.js';
import { join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { Deferred, ITEMS, excerpt, refusal } from '../../core/internal.js';
import { sourceOf } from '../schema/source.js';
import type { SourceInfo } from '../schema/source.js';
import { decodersOf } from './selection.js';
import type { Items } from './selection.js';

export interface StatementState {
  /** What it returns, if it returns rows. */
  readonly items: Items | undefined;
  readonly ctes: readonly SourceInfo[];
}

/** The fields that the abstract builders change. They need this type, as a subclass's `State` is not known to them. */
type SharedState = Record<'items' | 'ctes' | 'order' | 'limit' | 'offset' | 'conditions' | 'allowsAllRows', unknown>;

/** A builder that is a fragment. Each of its methods gives a new one, from a changed copy of its state. */
export abstract class Statement<State extends StatementState> extends Deferred {
  constructor(protected readonly state: State) {
    super();
  }

  /** The statement without its `WITH`. */
  protected abstract body(): Fragment;

  get [ITEMS](): Items | undefined {
    return this.state.items;
  }

  /** `pg` reads this, so `pool.query` gives the rows that the statement's type claims. */
  get types(): Decoders | undefined {
    return this.state.items && decodersOf(this, this.state.items);
  }

  with(...ctes: readonly unknown[]): this {
    return this.change({ ctes: addCtes(this.state.ctes, ctes) });
  }

  protected build(): Fragment {
    const { ctes } = this.state;
    if (ctes.length === 0) return this.body();
    const recursive = ctes.some(({ cte }) => cte?.isRecursive) ? sql`RECURSIVE ` : sql.empty;
    return sql`WITH ${recursive}${join(ctes.map(({ cte }) => cte?.definition as Fragment))} ${this.body()}`;
  }

  protected change(changes: Partial<State> | Partial<SharedState>): this {
    return new (this.constructor as new (state: State) => this)({ ...this.state, ...changes });
  }
}

export function addCtes(known: readonly SourceInfo[], given: readonly unknown[]): SourceInfo[] {
  const added = given.map((each) => {
    const source = sourceOf(each, 'with()');
    if (source.cte) return source;
    throw refusal('INVALID_VALUE', 'with()', `${excerpt(source.qualifier.join('.'))} is no CTE. Pass what cte() gave.`);
  });
  return [...new Set([...known, ...added])];
}

export function itemsOfStatement(statement: unknown): Items | undefined {
  return (statement as { [ITEMS]?: Items } | undefined)?.[ITEMS];
}

const SPACE = sql` `;

/** Joins clauses with spaces. One that is absent leaves no gap. */
export function clauses(...parts: readonly Fragment[]): Fragment {
  return join(parts, SPACE);
}

/** A clause's items with more of them, each given alone or in an array. `flat` and `concat` are several times slower. */
export function appended(items: readonly unknown[], args: readonly unknown[]): unknown[] {
  const all = [...items];
  for (const arg of args) {
    if (Array.isArray(arg)) for (const item of arg) all.push(item);
    else all.push(arg);
  }
  return all;
}
