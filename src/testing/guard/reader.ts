import { unquoted } from '../../core/internal.js';
import { Structure, cut } from '../structure.js';
import type { Span } from '../structure.js';
import { STARTS_QUERY } from '../terms.js';

/** A part of the query that is not understood, which may therefore read the table. */
export class Unreadable {
  constructor(readonly at: number) {}
}

/** A query's terms, with the small questions that reading its clauses asks. */
export class Reader extends Structure {
  /** The name at a position, if there is one. */
  name(index: number): string | undefined {
    const term = this.terms[index];
    const isName = term?.token.kind === 'name' || (term?.token.kind === 'word' && term.key.startsWith('"'));
    // Its escapes could spell any name.
    if (term && /^u&/i.test(term.token.text)) throw new Unreadable(index);
    return isName ? unquoted(term.token) : undefined;
  }

  /** The parts of the dotted name that starts here. It takes two terms for each part but the last. */
  path(start: number): string[] {
    const parts: string[] = [];
    for (let index = start; ; index += 2) {
      const name = this.name(index);
      if (name === undefined) return index === start ? parts : [];
      parts.push(name);
      if (this.word(index + 1) !== '.') return parts;
    }
  }

  /** What lies in the parentheses that open here. */
  group(index: number): Span | undefined {
    return this.word(index) === '(' ? this.inside(index) : undefined;
  }

  /** The span without any parentheses round all of it. */
  bare(span: Span): Span {
    let inner = span;
    while (this.group(inner.start)?.end === inner.end - 1) inner = this.group(inner.start) as Span;
    return inner;
  }

  isQuery(span: Span): boolean {
    const inner = this.bare(span);
    const starts = this.word(inner.start) === '(' ? this.outer(inner) : [inner.start];
    return starts.some(
      (index) => STARTS_QUERY.test(this.word(index)) || /^(?:union|intersect|except)$/.test(this.word(index)),
    );
  }

  /** The items of a list with commas. */
  list(span: Span): Span[] {
    return cut(
      span,
      this.outer(span).filter((index) => this.word(index) === ','),
    );
  }
}
