import type { Span } from '../structure.js';
import { Unreadable } from './reader.js';
import type { Reader } from './reader.js';

/** Something that stands in `FROM`, or is the target of a write. */
export interface Item {
  readonly at: number;
  /** What its columns are qualified with. */
  readonly name: string | undefined;
  readonly hasAlias: boolean;
  /** The name of a table or a CTE. Empty for a subquery or a function. */
  readonly path: readonly string[];
  /** The query, or the arguments, in its parentheses. */
  readonly body: Span | undefined;
  /** It gives its columns other names. */
  readonly isRenamed: boolean;
  /** The conditions that each of its rows must meet to have any effect. */
  readonly filters: Filter[];
  /** The columns that are known to have the wanted value, or else to be NULL. */
  readonly pinned: Set<string>;
}

/** A condition with the items that it can see, or the columns that `USING` holds equal to those of another item. */
export type Filter =
  | { readonly condition: Span; readonly scope: readonly Item[] }
  | { readonly columns: readonly (string | undefined)[]; readonly other: Item };

const JOIN_WORD = /^(?:natural|inner|left|right|full|cross|outer|join)$/;

/** Reads the items of a `FROM`. Each join's condition becomes a filter of the sides whose rows it can drop. */
export class FromReader {
  /** Every `ON`, which may hold subqueries. */
  readonly conditions: Span[] = [];
  private at = 0;
  private end = 0;

  constructor(private readonly reader: Reader) {}

  itemsIn(span: Span): Item[] {
    return this.reader.list(span).flatMap((part) => this.whole(part));
  }

  private whole(span: Span): Item[] {
    const outer = [this.at, this.end] as const;
    [this.at, this.end] = [span.start, span.end];
    const items = this.joined();
    if (this.at !== span.end) throw new Unreadable(this.at);
    [this.at, this.end] = outer;
    return items;
  }

  private get word(): string {
    return this.at < this.end ? this.reader.word(this.at) : '';
  }

  private take(word: string): boolean {
    const isThere = this.word === word;
    if (isThere) this.at++;
    return isThere;
  }

  private joined(): Item[] {
    let left = this.primary();
    while (JOIN_WORD.test(this.word)) {
      const words: string[] = [];
      while (JOIN_WORD.test(this.word) && words.at(-1) !== 'join') words.push(this.reader.word(this.at++));
      const right = this.primary();
      const scope = [...left, ...right];
      // An outer join keeps the rows of its near side whatever its condition says.
      const dropped = words.includes('full')
        ? []
        : words.includes('left')
          ? right
          : words.includes('right')
            ? left
            : scope;
      if (this.take('on')) {
        const condition = this.condition();
        for (const item of dropped) item.filters.push({ condition, scope });
      } else if (this.take('using')) {
        const columns = this.names();
        // With more items on a side, the column may be any one's, or a blend of several.
        if (scope.length === 2)
          for (const item of dropped) item.filters.push({ columns, other: scope[1 - scope.indexOf(item)] as Item });
      } else if (!words.includes('cross') && !words.includes('natural')) throw new Unreadable(this.at);
      left = scope;
    }
    return left;
  }

  private condition(): Span {
    const { reader, at: start } = this;
    // `left(…)` is a function.
    const endsIt = (index: number): boolean =>
      reader.word(index) === 'on' ||
      reader.word(index) === 'join' ||
      (JOIN_WORD.test(reader.word(index)) && reader.word(index + 1) !== '(');
    let end = start;
    while (end < this.end && !endsIt(end)) end = (reader.inside(end)?.end ?? end) + 1;
    this.at = end;
    this.conditions.push({ start, end });
    return { start, end };
  }

  private names(): (string | undefined)[] {
    const list = this.group();
    if (list === undefined) throw new Unreadable(this.at);
    return this.reader.list(list).map(({ start }) => this.reader.name(start));
  }

  private group(): Span | undefined {
    const inside = this.at < this.end ? this.reader.group(this.at) : undefined;
    if (inside) this.at = inside.end + 1;
    return inside;
  }

  private primary(): Item[] {
    const { reader } = this;
    if (!this.take('lateral')) this.take('only');
    const { at } = this;
    const isRowsFrom = this.word === 'rows' && reader.word(at + 1) === 'from';
    const path = isRowsFrom ? [] : reader.path(at);
    this.at += isRowsFrom ? 2 : Math.max(0, 2 * path.length - 1);
    const body = this.group();
    if (path.length === 0 && body === undefined) throw new Unreadable(at);
    // An alias after a join in parentheses would hide its items, and is left unread.
    if (body && path.length === 0 && !isRowsFrom && !reader.isQuery(body)) return this.whole(body);

    if (body && this.take('with') && !this.take('ordinality')) throw new Unreadable(this.at);
    const hasAs = this.take('as');
    const alias = this.at < this.end && (hasAs || !JOIN_WORD.test(this.word)) ? reader.name(this.at) : undefined;
    if (alias !== undefined) this.at++;
    const isRenamed = this.group() !== undefined;
    // With no alias, `ROWS FROM` has the name of its first function.
    const name = alias ?? (isRowsFrom ? reader.path(at + 3) : path).at(-1);
    return [
      {
        at,
        name,
        hasAlias: alias !== undefined,
        path: body ? [] : path,
        body,
        isRenamed,
        filters: [],
        pinned: new Set(),
      },
    ];
  }
}
