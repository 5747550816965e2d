import fc from 'fast-check';

/** Seeded choices. The checker takes all statements in one run, so fast-check could not shrink one anyway. */
export class Dice {
  private readonly rolls = fc.sample(fc.noBias(fc.infiniteStream(fc.noBias(fc.nat()))), 1)[0] as Iterator<number>;
  private names = 0;

  below(limit: number): number {
    return this.rolls.next().value % limit;
  }

  chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)] as Item;
  }

  oneOf<Item>(...makers: (() => Item)[]): Item {
    return this.pick(makers)();
  }

  several<Item>(least: number, most: number, make: (index: number) => Item): Item[] {
    return Array.from({ length: least + this.below(most - least + 1) }, (_, index) => make(index));
  }

  /** One that has not been given before. */
  name(prefix: string): string {
    return `${prefix}${this.names++}`;
  }
}
