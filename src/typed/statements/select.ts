import { and, groupBy, having, isFragment, join, sql, where } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import {
  CHECKED_ON_USE,
  COMBINE_CONDITIONS,
  FLAG,
  excerpt,
  isAbsent,
  mentions,
  readOptions,
  refusal,
  refuseExtra,
  sharingTerms,
  unwrap,
} from '../../core/internal.js';
import type { Rules } from '../../core/internal.js';
import { keyword } from '../expression.js';
import { sourceOf } from '../schema/source.js';
import type { Source, SourceInfo } from '../schema/source.js';
import { asColumn } from '../schema/table-info.js';
import { QueryBuilder, UNPAGED } from './query.js';
import type { QueryState } from './query.js';
import type { From, JoinOptions, LockOptions, Select } from './select-types.js';
import { allColumns, readSelection, selectList } from './selection.js';
import type { Items, Selected, Selection } from './selection.js';
import { appended, clauses } from './statement.js';

interface SelectState extends QueryState {
  readonly from: Fragment;
  /** The joins from the first that is `ifUsed` on, since each later one may be its use. */
  readonly laterJoins: readonly LaterJoin[];
  readonly distinct: Fragment;
  readonly distinctTerms: readonly Fragment[];
  readonly conditions: readonly unknown[];
  readonly groups: readonly unknown[];
  readonly groupConditions: readonly unknown[];
  readonly locks: readonly Fragment[];
}

interface LaterJoin {
  readonly join: Fragment;
  readonly ifUsed: SourceInfo | undefined;
}

const LOCK_OPTIONS: Rules<LockOptions<string>> = { of: CHECKED_ON_USE, noWait: FLAG, skipLocked: FLAG };

const EMPTY: SelectState = {
  ...UNPAGED,
  items: [],
  isCorrelated: false,
  from: sql.empty,
  laterJoins: [],
  distinct: sql.empty,
  distinctTerms: [],
  conditions: [],
  groups: [],
  groupConditions: [],
  locks: [],
};

/**
 * Starts a select. It becomes a fragment with `.select()`.
 *
 * @example
 * from(users).where(gte(users.age, 18)).select({ name: users.name });
 */
export function from<First extends Source<string, unknown, string>>(
  source: First,
): From<First['~source']['name'] | First['~source']['outer'], never, First['~source']['outer'], First> {
  const first = sourceOf(source, 'from()');
  return new FromStage(new SelectBuilder({ ...EMPTY, from: sql`FROM ${first.item}` }), [first]) as never;
}

/** A select with no `FROM`. */
export function select<Given extends Selection<never>>(selection: Given): Select<Selected<Given, never>> {
  return new SelectBuilder({ ...EMPTY, items: readSelection(selection, 'select()') }) as never;
}

class SelectBuilder extends QueryBuilder<SelectState> {
  where(...conditions: readonly unknown[]): this {
    return this.change({ conditions: appended(this.state.conditions, conditions) });
  }

  groupBy(...terms: readonly unknown[]): this {
    return this.change({ groups: appended(this.state.groups, terms) });
  }

  having(...conditions: readonly unknown[]): this {
    return this.change({ groupConditions: appended(this.state.groupConditions, conditions) });
  }

  distinct(): this {
    return this.change({ distinct: sql`DISTINCT ` });
  }

  distinctOn(...terms: readonly Fragment[]): this {
    if (terms.length === 0 || !terms.every(isFragment))
      throw refusal('INVALID_VALUE', 'distinctOn()', 'a term is missing. Pass columns or expressions.');
    return this.change({ distinct: sql`${keyword('DISTINCT ON')} (${join(terms)}) `, distinctTerms: terms });
  }

  forUpdate(options?: LockOptions<string>): this {
    return this.lock('FOR UPDATE', options);
  }

  forNoKeyUpdate(options?: LockOptions<string>): this {
    return this.lock('FOR NO KEY UPDATE', options);
  }

  forShare(options?: LockOptions<string>): this {
    return this.lock('FOR SHARE', options);
  }

  forKeyShare(options?: LockOptions<string>): this {
    return this.lock('FOR KEY SHARE', options);
  }

  /** Lets `FromStage` change the state. */
  amend(changesTo: (state: SelectState) => Partial<SelectState>): this {
    return this.change(changesTo(this.state));
  }

  // Spelt out, as a spread here took a fifth of a select's time.
  protected override change(changes: Partial<SelectState>): this {
    const { state } = this;
    return new SelectBuilder({
      items: changes.items ?? state.items,
      ctes: changes.ctes ?? state.ctes,
      order: changes.order ?? state.order,
      limit: changes.limit ?? state.limit,
      offset: changes.offset ?? state.offset,
      isCorrelated: changes.isCorrelated ?? state.isCorrelated,
      from: changes.from ?? state.from,
      laterJoins: changes.laterJoins ?? state.laterJoins,
      distinct: changes.distinct ?? state.distinct,
      distinctTerms: changes.distinctTerms ?? state.distinctTerms,
      conditions: changes.conditions ?? state.conditions,
      groups: changes.groups ?? state.groups,
      groupConditions: changes.groupConditions ?? state.groupConditions,
      locks: changes.locks ?? state.locks,
    }) as this;
  }

  protected body(): Fragment {
    const { distinct, distinctTerms, items, from, laterJoins, conditions, groupConditions, locks } = this.state;
    const groups = this.state.groups.map((term) => groupingTerm(unwrap(term), items));
    const list = sql`SELECT ${distinct}${selectList(items)}`;
    const rest = [
      where(conditions as Fragment[]),
      groupBy(groups as Fragment[]),
      having(groupConditions as Fragment[]),
      ...this.paging(),
      ...locks,
    ];
    const body = clauses(
      list,
      laterJoins.length > 0 ? clauses(from, ...usedJoins(laterJoins, [list, ...rest])) : from,
      ...rest,
    );
    if (groups.length === 0 && distinct === sql.empty) return body;
    return sharingTerms(body, [...groups.filter(isFragment), ...distinctTerms, ...items.map(([, item]) => item)]);
  }

  private lock(strength: string, options: LockOptions<string> | undefined): this {
    const { of = [], noWait, skipLocked } = readOptions(options, LOCK_OPTIONS, strength);
    if (noWait && skipLocked)
      throw refusal('INVALID_VALUE', strength, 'NOWAIT and SKIP LOCKED exclude each other. Choose one.');
    // OF takes a table's name without its schema.
    const sources = [of].flat().map((each) => sourceOf(each, strength));
    const tables = sources.map(({ qualifier }) => sql.id(qualifier.at(-1) as string));
    const waiting = noWait ? sql`NOWAIT` : skipLocked ? sql`SKIP LOCKED` : sql.empty;
    const lock = clauses(keyword(strength), tables.length > 0 ? sql`OF ${join(tables)}` : sql.empty, waiting);
    const laterJoins = this.state.laterJoins.map((each) =>
      sources.includes(each.ifUsed as SourceInfo) ? { ...each, ifUsed: undefined } : each,
    );
    return this.change({ locks: [...this.state.locks, lock], laterJoins });
  }
}

/** Decided from the last on, as only the other clauses and a later join can use one. */
function usedJoins(joins: readonly LaterJoin[], others: readonly Fragment[]): Fragment[] {
  return joins.reduceRight<Fragment[]>((later, { join, ifUsed }) => {
    const isWritten = !ifUsed || mentions(clauses(...others, ...later), ifUsed.qualifier, ifUsed.item);
    return isWritten ? [join, ...later] : later;
  }, []);
}

/** A selected key goes by its position. As a name, in `GROUP BY`, it would mean a stored column first. */
function groupingTerm(term: unknown, items: Items): unknown {
  const index = items.findIndex(([key]) => key === term);
  const item = items[index]?.[1];
  return item === undefined ? term : asColumn(item) ? item : sql.literal(index + 1);
}

/** Holds a select that has no columns yet, so that it can't be run or spliced by mistake. */
class FromStage {
  constructor(
    readonly builder: SelectBuilder,
    /** The tables that its columns may come from. The first is that of `from()`. */
    readonly sources: readonly SourceInfo[],
  ) {}

  get text(): never {
    throw refusal('INVALID_QUERY', 'from()', 'it selects nothing yet. Call .select().');
  }

  innerJoin(source: unknown, ...on: readonly Fragment[]): FromStage {
    return this.join('JOIN', source, on);
  }

  leftJoin(source: unknown, ...args: readonly unknown[]): FromStage {
    const [on, options, ...extra] = args as readonly Fragment[];
    if (!options || isFragment(options)) return this.join('LEFT JOIN', source, args as readonly Fragment[]);
    const { ifUsed } = readOptions<JoinOptions>(options, { ifUsed: FLAG }, 'leftJoin()');
    return this.join('LEFT JOIN', source, [on as Fragment, ...extra], ifUsed);
  }

  rightJoin(source: unknown, ...on: readonly Fragment[]): FromStage {
    return this.join('RIGHT JOIN', source, on);
  }

  fullJoin(source: unknown, ...on: readonly Fragment[]): FromStage {
    return this.join('FULL JOIN', source, on);
  }

  crossJoin(given: unknown, ...extra: readonly unknown[]): FromStage {
    refuseExtra(extra, 'CROSS JOIN', 'To join on a condition, use innerJoin().');
    const source = sourceOf(given, 'CROSS JOIN');
    return this.joining(source, sql`CROSS JOIN ${source.item}`);
  }

  correlate(...outer: readonly unknown[]): FromStage {
    const correlated = new FromStage(
      this.builder.amend(() => ({ isCorrelated: true })),
      this.sources,
    );
    return outer.reduce<FromStage>(
      (stage, source) => stage.adding(sourceOf(source, 'correlate()'), () => ({})),
      correlated,
    );
  }

  select(...given: readonly unknown[]): SelectBuilder {
    return this.builder.amend(() => ({
      items: given.length === 0 ? allColumns(this.sources[0] as SourceInfo) : readSelection(given[0], 'select()'),
    }));
  }

  private join(kind: string, given: unknown, [on, ...extra]: readonly Fragment[], ifUsed?: boolean): FromStage {
    refuseExtra(extra, kind, COMBINE_CONDITIONS);
    const source = sourceOf(given, kind);
    const condition = and(on);
    if (isAbsent(condition)) {
      throw refusal(
        'MISSING_CONDITION',
        kind,
        'no condition is left, so every row would join every other. Pass one, or sql`true` to mean that.',
      );
    }
    return this.joining(source, sql`${keyword(kind)} ${source.item} ON ${condition}`, ifUsed);
  }

  private joining(source: SourceInfo, join: Fragment, ifUsed = false): FromStage {
    return this.adding(source, ({ from, laterJoins }) =>
      ifUsed || laterJoins.length > 0
        ? { laterJoins: [...laterJoins, { join, ifUsed: ifUsed ? source : undefined }] }
        : { from: sql`${from} ${join}` },
    );
  }

  private adding(source: SourceInfo, changesTo: (state: SelectState) => Partial<SelectState>): FromStage {
    const path = source.qualifier;
    // In a subquery the inner table would hide the outer one, and the server would not object.
    if (
      this.sources.some(
        ({ qualifier }) => qualifier.length === path.length && qualifier.every((part, index) => part === path[index]),
      )
    ) {
      throw refusal(
        'INVALID_QUERY',
        `from(…) with ${excerpt(path.join('.'))}`,
        'two of its tables have this name. Give one another, with alias().',
      );
    }
    return new FromStage(this.builder.amend(changesTo), [...this.sources, source]);
  }
}

// The clauses may come before `.select()` as well as after it.
const CLAUSES =
  'with where groupBy having distinct distinctOn orderBy limit offset forUpdate forNoKeyUpdate forShare forKeyShare';
for (const clause of CLAUSES.split(' ') as 'where'[]) {
  Object.defineProperty(FromStage.prototype, clause, {
    value(this: FromStage, ...args: readonly unknown[]): FromStage {
      return new FromStage(this.builder[clause](...args), this.sources);
    },
  });
}
