export const MIB = 2 ** 20;

export const times = <Item>(length: number, make: (index: number) => Item): Item[] =>
  Array.from({ length }, (_, index) => make(index));

export function nest<Item>(levels: number, seed: Item, wrap: (inner: Item) => Item): Item {
  let item = seed;
  for (let level = 0; level < levels; level++) item = wrap(item);
  return item;
}

export const longName = () => 'n'.repeat(20 * MIB);

/** Half as much again as a query may hold. Much more would not fit in the heap even once. */
export const longText = () => 'x'.repeat(96 * MIB);

export const deepArray = () => nest<any>(100_000, 1, (inner) => [inner]);

export const deepObject = () => nest<any>(100_000, 1, (inner) => ({ inner }));
