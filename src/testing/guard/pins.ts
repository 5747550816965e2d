import { spelling } from '../../core/internal.js';
import type { Span } from '../structure.js';
import { showValue } from '../values.js';
import type { Filter, Item } from './from.js';
import type { Reader } from './reader.js';

/** The table, and the value that its column must have. */
export interface Guard {
  readonly column: string;
  readonly value: unknown;
  isTable(item: Item): boolean;
}

/** As a guard's value, it stands for any constant. */
export const ANY_VALUE = Symbol('any value');

/** For each query round this one, the innermost first, its items. */
export type Outer = readonly (readonly Item[])[];

/** A column that a filter holds to the wanted value, once whatever it equals is known to have it. */
interface Pin {
  readonly item: Item;
  readonly name: string;
  readonly holds: () => boolean;
}

/** Casts that change no value which they accept. */
const WHOLE_CAST = /^(?:uuid|text|varchar|citext|smallint|int|integer|bigint|int[248]|numeric)$/;

/** Works out which columns a query's conditions hold to the wanted value, also by way of other columns. */
export class Pins {
  constructor(
    private readonly reader: Reader,
    private readonly guard: Guard,
    private readonly values: readonly unknown[],
  ) {}

  settle(items: readonly Item[], outer: Outer): void {
    const visible = [items, ...outer].flat();
    // Many items share a filter, which is read once.
    const read = new Map<Filter, Pin[]>();
    let pending = items.flatMap((item) =>
      item.filters.flatMap((filter): Pin[] => {
        if ('other' in filter)
          return filter.columns.flatMap((name) =>
            name === undefined ? [] : { item, name, holds: () => filter.other.pinned.has(name) },
          );
        const pins = read.get(filter) ?? this.pinsIn(filter.condition, filter.scope, visible);
        read.set(filter, pins);
        return pins.filter((pin) => pin.item === item);
      }),
    );
    for (let before = Infinity; pending.length < before;) {
      before = pending.length;
      for (const { item, name, holds } of pending) if (holds()) item.pinned.add(name);
      pending = pending.filter(({ item, name }) => !item.pinned.has(name));
    }
  }

  /** Whether an expression is the wanted value itself. */
  isValue(span: Span): boolean {
    return this.constantsIn(span, false);
  }

  private pinsIn(condition: Span, scope: readonly Item[], visible: readonly Item[]): Pin[] {
    const equalities = this.reader.conjuncts(condition).flatMap((conjunct) => this.equalitiesIn(conjunct));
    return equalities.flatMap(([one, other, isList]) => {
      const column = this.columnAt(one, scope);
      if (column === undefined) return [];
      if (isList ? this.isListOfValue(other) : this.isValue(other)) return { ...column, holds: () => true };
      return isList ? [] : { ...column, holds: this.whetherPinned(other, visible) };
    });
  }

  /** The sides of `a = b`, both ways round, or those of `a IN (…)` and `a = ANY(…)`. */
  private equalitiesIn(span: Span): [Span, Span, boolean][] {
    const { reader } = this;
    const [at, another] = reader.outer(span).filter((index) => /^(?:=|in)$/.test(reader.word(index)));
    if (at === undefined || another !== undefined) return [];
    const [left, right] = [
      { start: span.start, end: at },
      { start: at + 1, end: span.end },
    ];
    if (reader.word(at) === 'in' || reader.word(at + 1) === 'any') return [[left, right, true]];
    return [
      [left, right, false],
      [right, left, false],
    ];
  }

  private isListOfValue({ start, end }: Span): boolean {
    const isAny = this.reader.word(start) === 'any';
    const list = this.reader.group(isAny ? start + 1 : start);
    if (list?.end !== end - 1) return false;
    return isAny ? this.constantsIn(list, true) : this.reader.list(list).every((item) => this.isValue(item));
  }

  private constantsIn(span: Span, isArray: boolean): boolean {
    const { reader, guard } = this;
    const whole = reader.bare(span);
    const call = reader.word(whole.start) === 'cast' ? reader.group(whole.start + 1) : undefined;
    const { start, end } = call?.end === whole.end - 1 ? call : whole;
    const cast = reader.terms
      .slice(start + 1, end)
      .map(({ token }) => spelling(token))
      .join(' ');
    const [, type] = (isArray ? /^(?:::|as) (\w+) \[ \]$/ : /^(?:::|as) (\w+)$/).exec(cast) ?? [];
    const token = reader.terms[start]?.token;
    if (token === undefined || end === start || (cast !== '' && !WHOLE_CAST.test(type ?? ''))) return false;
    if (guard.value === ANY_VALUE) return token.kind === 'parameter' || (!isArray && /^(?:\d+$|')/.test(token.text));
    if (token.kind === 'parameter') {
      const value = this.values[Number(token.text.slice(1)) - 1];
      const all = isArray ? value : [value];
      return Array.isArray(all) && all.every((each) => showValue(each) === showValue(guard.value));
    }
    const spelt = String(guard.value);
    const isPlain = /^(?:string|number|bigint)$/.test(typeof guard.value);
    return (
      !isArray &&
      isPlain &&
      (token.kind === 'number'
        ? token.text === spelt && /^\d+$/.test(spelt)
        : token.text === `'${spelt.replaceAll("'", "''")}'`)
    );
  }

  private pathAt(span: Span): string[] {
    const { start, end } = this.reader.bare(span);
    const path = this.reader.path(start);
    return start + 2 * path.length - 1 === end ? path : [];
  }

  /** A name alone is known to be the table's only if it is the guarded column, which the table has. */
  private columnAt(span: Span, scope: readonly Item[]): { readonly item: Item; readonly name: string } | undefined {
    const [name, qualifier, schema] = this.pathAt(span).reverse();
    const [item, another] = scope.filter((each) =>
      qualifier === undefined
        ? name === this.guard.column && this.guard.isTable(each) && !each.isRenamed
        : isNamed(each, qualifier, schema),
    );
    return name !== undefined && item && !another ? { item, name } : undefined;
  }

  /** Which item a name means depends on where it stands, so it must hold of each that has the name. */
  private whetherPinned(span: Span, visible: readonly Item[]): () => boolean {
    const [name = '', qualifier] = this.pathAt(span).reverse();
    const named = qualifier === undefined ? [] : visible.filter((each) => each.name === qualifier);
    return () => named.length > 0 && named.every(({ pinned }) => pinned.has(name));
  }
}

/** A name with a schema never means an item that has an alias, even one that is spelt like its table. */
function isNamed({ name, hasAlias, path }: Item, qualifier: string, schema: string | undefined): boolean {
  return name === qualifier && (schema === undefined || (!hasAlias && path.at(-2) === schema));
}
