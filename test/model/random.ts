import { createHash } from 'node:crypto';

/** Choices that depend only on a name, so that one program can be made again without those before it. */
export class Random {
  private drawn = 0;

  constructor(private readonly name: string) {}

  /** From `least` to `most`, both included. */
  integer(least: number, most: number): number {
    const bits = createHash('sha256').update(`${this.name} ${this.drawn++}`).digest().readUInt32BE();
    return least + (bits % (most - least + 1));
  }

  chance(percent: number): boolean {
    return this.integer(1, 100) <= percent;
  }

  pick<const Item>(items: readonly Item[]): Item {
    return items[this.integer(0, items.length - 1)] as Item;
  }

  weighted<Key extends string>(weights: Record<Key, number>): Key {
    return this.pick((Object.keys(weights) as Key[]).flatMap((key) => Array<Key>(weights[key]).fill(key)));
  }

  several<Item>(least: number, most: number, make: () => Item): Item[] {
    return Array.from({ length: this.integer(least, most) }, make);
  }
}
