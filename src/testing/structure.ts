import { STARTS_QUERY, nestedTerms } from './terms.js';
import type { Term } from './terms.js';

/** The terms from `start` up to, but not including, `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

const SET_OPERATOR = /^(?:union|intersect|except|;)$/;
const VERB = /^(?:select|values|table|insert|update|delete|merge)$/;
const AFTER_WHERE = /^(?:having|window|limit|offset|fetch|returning|on|do)$/;

/** Finds the outer `WHERE`s of a query and their `AND`ed parts, in linear time and with no recursion. */
export class Structure {
  readonly whole: Span;
  /** For each bracket or `CASE`, where it closes. */
  private readonly closers = new Map<number, number>();

  constructor(readonly terms: readonly Term[]) {
    this.whole = { start: 0, end: terms.length };
    const openers: number[] = [];
    let index = 0;
    for (const { depth, opens, closes } of nestedTerms(terms)) {
      if (opens) openers[depth] = index;
      if (closes) this.closers.set(openers[depth] as number, index);
      index++;
    }
  }

  /** The condition of each outer `WHERE`, in order; `undefined` for a statement or a branch that has none. */
  outerConditions(): (Span | undefined)[] {
    const conditions: (Span | undefined)[] = [];
    const pending = [this.whole];
    for (let span = pending.pop(); span; span = pending.pop()) {
      const branches = this.branches(span);
      const inner = branches.length > 1 ? branches : this.body(branches[0] ?? span);
      if (inner) for (const part of inner.reverse()) pending.push(part);
      else for (const condition of this.conditions(branches[0] ?? span)) conditions.push(condition);
    }
    return conditions;
  }

  /** The parts of a condition that must each be true, through any parentheses. */
  conjuncts(condition: Span): Span[] {
    const conjuncts: Span[] = [];
    const pending = [condition];
    for (let span = pending.pop(); span; span = pending.pop()) {
      const { start, end } = span;
      if (this.word(start) === '(' && this.closers.get(start) === end - 1 && !STARTS_QUERY.test(this.word(start + 1))) {
        pending.push({ start: start + 1, end: end - 1 });
        continue;
      }
      const ands = this.ands(span);
      if (ands.length === 0) conjuncts.push(span);
      else for (const part of cut(span, ands)) pending.push(part);
    }
    return conjuncts;
  }

  word(index: number): string {
    return this.terms[index]?.word ?? '';
  }

  /** What lies inside the bracket or the `CASE` that opens here. */
  inside(index: number): Span | undefined {
    const end = this.closers.get(index);
    return end === undefined ? undefined : { start: index + 1, end };
  }

  /** The positions in a span that lie in no bracket and no `CASE` of it. */
  outer({ start, end }: Span): number[] {
    const positions: number[] = [];
    for (let index = start; index < end; index = (this.closers.get(index) ?? index) + 1) positions.push(index);
    return positions;
  }

  branches(span: Span): Span[] {
    const cuts = this.outer(span).filter((index) => SET_OPERATOR.test(this.word(index)));
    return cut(span, cuts)
      .map(({ start, end }) => ({ start: /^(?:all|distinct)$/.test(this.word(start)) ? start + 1 : start, end }))
      .filter(({ start, end }) => start < end);
  }

  /** The query in parentheses that a branch consists of, after any `WITH` and before any `ORDER BY`. */
  private body(span: Span): Span[] | undefined {
    for (const index of this.outer(span)) {
      if (VERB.test(this.word(index))) break;
      const end = this.closers.get(index);
      if (end !== undefined && (index === span.start || this.word(index - 1) === ')'))
        return [{ start: index + 1, end }];
    }
    return undefined;
  }

  private conditions(span: Span): (Span | undefined)[] {
    const conditions: Span[] = [];
    let start: number | undefined;
    // The WHERE of `ON CONFLICT (…) WHERE … DO` picks an index, and filters no row.
    let inConflictTarget = false;
    // A `DO UPDATE` needs a WHERE of its own.
    let isUnfiltered = true;
    for (const index of [...this.outer(span), span.end]) {
      const word = this.word(index);
      if (start !== undefined && (index === span.end || this.endsCondition(index))) {
        conditions.push({ start, end: index });
        start = undefined;
      }
      if (word === 'on' && this.word(index + 1) === 'conflict') inConflictTarget = true;
      else if (word === 'do')
        [inConflictTarget, isUnfiltered] = [false, isUnfiltered || this.word(index + 1) === 'update'];
      else if (word === 'where' && !inConflictTarget) [start, isUnfiltered] = [index + 1, false];
    }
    return isUnfiltered ? [...conditions, undefined] : conditions;
  }

  private endsCondition(index: number): boolean {
    const word = this.word(index);
    if (word === 'order' || word === 'group') return this.word(index + 1) === 'by';
    return word === 'for' ? this.word(index + 1) !== '(' : AFTER_WHERE.test(word);
  }

  /** The `AND`s that join a span's parts: none if an `OR` binds more loosely, and not that of a `BETWEEN`. */
  private ands(span: Span): number[] {
    const ands: number[] = [];
    let openBetweens = 0;
    for (const index of this.outer(span)) {
      const word = this.word(index);
      if (word === 'or' || SET_OPERATOR.test(word)) return [];
      if (word === 'between') openBetweens++;
      else if (word === 'and' && openBetweens > 0) openBetweens--;
      else if (word === 'and') ands.push(index);
    }
    return ands;
  }
}

/** The spans between the terms at the given positions. */
export function cut({ start, end }: Span, positions: readonly number[]): Span[] {
  return [...positions, end].map((position, index) => ({
    start: (positions[index - 1] ?? start - 1) + 1,
    end: position,
  }));
}
