import { spelling } from '../../core/internal.js';
import { cut } from '../structure.js';
import type { Span } from '../structure.js';
import { FromReader } from './from.js';
import type { Item } from './from.js';
import { Pins } from './pins.js';
import type { Outer } from './pins.js';
import { Unreadable } from './reader.js';
import type { Reader } from './reader.js';

/** A place where the table is read, updated or deleted from. */
export interface Use {
  readonly at: number;
  readonly isGuarded: boolean;
}

interface Setting {
  readonly outer: Outer;
  /** Their names hide a table's. */
  readonly ctes: ReadonlySet<string>;
}

const CLAUSE = /^(?:where|group|having|window|order|limit|offset|fetch|returning|into)$/;
/** Functions that have `FROM` among their arguments. */
const TAKES_FROM = /^(?:extract|substring|trim|overlay)$/;

/** Finds every use of a table in a query. What it does not understand throws `Unreadable`. */
export class Uses {
  readonly found: Use[] = [];
  private readonly pins: Pins;
  private readonly tables = new Set<Item>();

  constructor(
    private readonly reader: Reader,
    private readonly table: readonly string[],
    private readonly column: string,
    value: unknown,
    values: readonly unknown[],
  ) {
    this.pins = new Pins(reader, { column, value, isTable: (item) => this.tables.has(item) }, values);
    const ends = reader.outer(reader.whole).filter((index) => reader.word(index) === ';');
    for (const statement of cut(reader.whole, ends))
      if (statement.start < statement.end) this.query(statement, { outer: [], ctes: new Set() });
  }

  private query(span: Span, around: Setting): void {
    const { reader } = this;
    const { start, setting } = this.withClause(span, around);
    const body = { start, end: span.end };
    if (reader.word(start) === 'insert') return this.insert(body, setting);
    for (const branch of reader.branches(body)) {
      const inner = reader.group(branch.start);
      const verb = reader.word(branch.start);
      if (inner) this.query(inner, setting);
      if (inner || verb === 'values')
        this.expressions({ start: (inner?.end ?? branch.start) + 1, end: branch.end }, setting);
      else if (/^(?:select|update|delete|table)$/.test(verb)) this.statement(branch, setting);
      else throw new Unreadable(branch.start);
    }
  }

  private withClause(span: Span, around: Setting): { start: number; setting: Setting } {
    const { reader } = this;
    if (reader.word(span.start) !== 'with') return { start: span.start, setting: around };
    const isRecursive = reader.word(span.start + 1) === 'recursive' && reader.word(span.start + 2) !== 'as';
    const definitions: { name: string; body: Span }[] = [];
    let at = span.start + (isRecursive ? 1 : 0);
    do {
      const name = reader.name(++at);
      at = (reader.group(at + 1)?.end ?? at) + 1;
      // After AS a word counts as a name, so these are told by their spelling.
      while (/^(?:as|not|materialized)$/.test(spelling(reader.terms[at]?.token))) at++;
      const body = reader.group(at);
      if (name === undefined || body === undefined) throw new Unreadable(at);
      definitions.push({ name, body });
      at = body.end + 1;
    } while (reader.word(at) === ',');

    // Without RECURSIVE, a CTE's own name and the later ones still mean the tables inside it.
    const seeing = (count: number): Setting => ({
      ...around,
      ctes: new Set([...around.ctes, ...definitions.slice(0, count).map(({ name }) => name)]),
    });
    definitions.forEach(({ body }, index) => this.query(body, seeing(isRecursive ? Infinity : index)));
    return { start: at, setting: seeing(Infinity) };
  }

  /** A `SELECT`, an `UPDATE`, a `DELETE` or a `TABLE`. */
  private statement(span: Span, setting: Setting): void {
    const { reader } = this;
    const verb = reader.word(span.start);
    const from = new FromReader(reader);
    const [items, expressions]: [Item[], Span[]] = [[], []];
    let condition: Span | undefined;
    let returning: Span | undefined;
    for (const [index, { word, clause }] of this.clausesOf(span).entries()) {
      const isTarget = (verb === 'update' && index === 0) || (verb === 'delete' && index === 1 && word === 'from');
      if (isTarget || word === 'from' || word === 'table' || (word === 'using' && verb === 'delete'))
        items.push(...this.itemsIn(from, clause, isTarget ? new Set() : setting.ctes));
      else if (word === 'returning' && verb === 'update') returning = clause;
      else expressions.push(clause);
      if (word === 'where') condition = clause;
    }
    if (condition) for (const item of items) item.filters.push({ condition, scope: items });
    this.judge(items, [...expressions, ...from.conditions], setting);
    if (returning) this.returning(returning, items, setting);
  }

  /** It sees the target, which is the first item, as it was written: that may be with any value. */
  private returning(span: Span, items: readonly Item[], setting: Setting): void {
    items[0]?.pinned.clear();
    this.expressions(span, { ...setting, outer: [items, ...setting.outer] });
  }

  private clausesOf(span: Span): { word: string; clause: Span }[] {
    const { reader } = this;
    const verb = reader.word(span.start);
    // Only the first of each starts a clause. A later one is a name, or part of a join or of `ROWS FROM`.
    const awaited = new Set(['from', ...(verb === 'update' ? ['set'] : verb === 'delete' ? ['using'] : [])]);
    const starts = reader.outer(span).filter((index) => {
      const word = reader.word(index);
      if (awaited.has(word)) return !this.isDistinctFrom(index) && awaited.delete(word);
      // `COLLATION FOR (…)` is a function.
      if (word === 'for') return reader.word(index + 1) !== '(';
      return CLAUSE.test(word) && (!/^(?:group|order)$/.test(word) || reader.word(index + 1) === 'by');
    });
    return cut({ start: span.start + 1, end: span.end }, starts).map((clause) => ({
      word: reader.word(clause.start - 1),
      clause,
    }));
  }

  private isDistinctFrom(index: number): boolean {
    return this.reader.word(index - 1) === 'distinct' && /^(?:is|not)$/.test(this.reader.word(index - 2));
  }

  private itemsIn(from: FromReader, span: Span, ctes: Setting['ctes']): Item[] {
    const items = from.itemsIn(span);
    const [name, schema] = [...this.table].reverse();
    for (const item of items) {
      const [own, ownSchema] = [...item.path].reverse();
      const isIt =
        own === name && (ownSchema === undefined ? !ctes.has(own as string) : ownSchema === (schema ?? ownSchema));
      if (isIt) this.tables.add(item);
    }
    return items;
  }

  private judge(items: readonly Item[], expressions: readonly Span[], setting: Setting): void {
    this.pins.settle(items, setting.outer);
    const inner = { ...setting, outer: [items, ...setting.outer] };
    for (const item of items) {
      if (this.tables.has(item))
        this.found.push({ at: item.at, isGuarded: !item.isRenamed && item.pinned.has(this.column) });
      if (item.body) this.parenthesised(item.body, inner);
    }
    for (const each of expressions) this.expressions(each, inner);
  }

  /** An insert reads its table only to look for a conflict. */
  private insert(span: Span, setting: Setting): void {
    const { reader } = this;
    if (reader.word(span.start + 1) !== 'into') throw new Unreadable(span.start);
    const positions = reader.outer(span);
    const find = (word: string, next?: string): number =>
      positions.find(
        (index) => reader.word(index) === word && (next ?? reader.word(index + 1)) === reader.word(index + 1),
      ) ?? span.end;
    const [conflict, returning] = [find('on', 'conflict'), find('returning')];
    const named = span.start + 1 + 2 * reader.path(span.start + 2).length;
    const targetEnd = reader.word(named) === 'as' ? named + 2 : named;
    const [target] = this.itemsIn(new FromReader(reader), { start: span.start + 2, end: targetEnd }, new Set()) as [
      Item,
    ];
    const listed = reader.group(targetEnd);
    const columns = listed && !reader.isQuery(listed) ? listed : undefined;
    let start = columns ? columns.end + 1 : targetEnd;
    if (reader.word(start) === 'overriding') start += 3;
    const source = { start, end: Math.min(conflict, returning) };
    if (reader.word(start) !== 'default') this.query(source, setting);

    const action = { start: conflict, end: Math.max(conflict, returning) };
    const doing = positions.find((index) => index > conflict && reader.word(index) === 'do') ?? span.end;
    const where = positions.find((index) => index > doing && index < returning && reader.word(index) === 'where');
    if (where !== undefined) target.filters.push({ condition: { start: where + 1, end: returning }, scope: [target] });
    if (columns && this.conflictsOnlyWithin(columns, source, reader.group(conflict + 2)))
      target.pinned.add(this.column);
    this.judge(conflict < span.end ? [target] : [], columns ? [columns, action] : [action], setting);
    this.returning({ start: returning, end: span.end }, [target], setting);
  }

  /** Whether the key of the conflict has the column, and each new row has the value in it. */
  private conflictsOnlyWithin(columns: Span, source: Span, key: Span | undefined): boolean {
    const { reader } = this;
    const isColumn = ({ start, end }: Span): boolean => end === start + 1 && reader.name(start) === this.column;
    const names = reader.list(columns);
    const position = names.findIndex(isColumn);
    if (!key || !reader.list(key).some(isColumn) || reader.word(source.start) !== 'values') return false;
    return reader.list({ start: source.start + 1, end: source.end }).every(({ start, end }) => {
      const row = reader.group(start);
      const cells = row?.end === end - 1 ? reader.list(row) : [];
      // A `.*` stands for several cells, and moves those after it.
      const cell = cells.length === names.length ? cells[position] : undefined;
      return cell !== undefined && this.pins.isValue(cell);
    });
  }

  private parenthesised(span: Span, setting: Setting): void {
    if (this.reader.isQuery(span)) this.query(span, setting);
    else this.expressions(span, setting, TAKES_FROM.test(this.reader.word(span.start - 2)));
  }

  /** Looks for subqueries. A word that brings in a table has no place here, so the query was misread. */
  private expressions(span: Span, setting: Setting, takesFrom = false): void {
    const { reader } = this;
    for (const index of reader.outer(span)) {
      const word = reader.word(index);
      const inner = reader.inside(index);
      if (inner && word === '(') this.parenthesised(inner, setting);
      else if (inner) this.expressions(inner, setting);
      else if (
        /^(?:join|table|select|\(|\))$/.test(word) ||
        (word === 'from' && !takesFrom && !this.isDistinctFrom(index))
      )
        throw new Unreadable(index);
    }
  }
}
