/** What the caller was told about its marks: outside any transaction, or within one attempt at one. */
export class Ledger {
  private readonly confirmed = new Set<number>();
  /** Units that may be stored or not, but only whole. */
  private readonly unknown: (readonly number[])[] = [];
  private hasFailedQuery = false;
  /** The attempts directly inside this one that were reported as committed, or as released. */
  private readonly kept: Ledger[] = [];

  constructor(private readonly outer?: Ledger) {}

  get inTransaction(): boolean {
    return this.outer !== undefined;
  }

  get outermost(): Ledger {
    return this.outer?.outermost ?? this;
  }

  get mayBeAborted(): boolean {
    return this.outer !== undefined && (this.hasFailedQuery || this.outer.mayBeAborted);
  }

  get marks(): number[] {
    return [...this.confirmed];
  }

  confirm(marks: readonly number[]): void {
    for (const mark of marks) this.confirmed.add(mark);
  }

  keep(attempt: Ledger): void {
    this.kept.push(attempt);
  }

  /** The attempts whose work lasts if this one's does, in the order that they began. */
  get lasting(): Ledger[] {
    return this.kept.flatMap((attempt) => [attempt, ...attempt.lasting]);
  }

  doubt(marks: readonly number[]): void {
    this.unknown.push(marks);
  }

  noteFailedQuery(): void {
    this.hasFailedQuery = true;
  }

  /** How often a read from here may find a mark. */
  counts(mark: number): number[] {
    if (this.confirmed.has(mark)) return [1];
    if (this.unknown.some((unit) => unit.includes(mark))) return [0, 1];
    return this.outer?.counts(mark) ?? [0];
  }

  /** Where the store differs from what was reported. */
  differences(stored: ReadonlyMap<number, number>): string[] {
    const count = (mark: number): number => stored.get(mark) ?? 0;
    const wrong = [...new Set([...this.confirmed, ...stored.keys()])]
      .filter((mark) => !this.counts(mark).includes(count(mark)))
      .map((mark) => {
        if (count(mark) === 0) return `Mark ${mark} was reported as committed, and is lost.`;
        if (count(mark) === 1) return `Mark ${mark} is stored, but was not reported as committed.`;
        return `Mark ${mark} is stored ${count(mark)} times.`;
      });
    const torn = this.unknown
      .filter((unit) => new Set(unit.map(count)).size > 1)
      .map((unit) => `Of the unit ${unit}, only ${unit.filter(count)} is stored.`);
    return [...wrong, ...torn];
  }
}
