/**
 * The items of each batch in turn. It acts as a generator that loops over them would, but that takes several promises for
 * each item. Once `isCut`, the rest of a batch is dropped, and the batches are asked why.
 */
export function itemsOf<Item>(
  batches: AsyncGenerator<readonly Item[], void, undefined>,
  isCut: () => boolean,
): AsyncGenerator<Item, void, undefined> {
  type Result = IteratorResult<Item, void>;
  let items: readonly Item[] = [];
  let index = 0;
  /** The last call that has to wait. Calls are answered in order. */
  let waiting: Promise<Result> | undefined;

  const hasItem = (): boolean => index < items.length && !isCut();
  const inTurn = (answer: () => Promise<Result>): Promise<Result> => {
    const turn = (waiting ? waiting.then(answer, answer) : answer()).finally(() => {
      if (waiting === turn) waiting = undefined;
    });
    return (waiting = turn);
  };
  const refill = async (first: () => Promise<IteratorResult<readonly Item[], void>>): Promise<Result> => {
    for (let ask = first; ; ask = () => batches.next()) {
      [items, index] = [[], 0];
      const batch = await ask();
      if (batch.done) return batch;
      items = batch.value;
      if (hasItem()) return { value: items[index++] as Item, done: false };
    }
  };
  const take = (): Promise<Result> =>
    hasItem() ? Promise.resolve({ value: items[index++] as Item, done: false }) : refill(() => batches.next());

  // With a generator's prototype, it can be iterated and disposed of as the running Node allows.
  return Object.assign(
    Object.create(Object.getPrototypeOf(batches) as object) as AsyncGenerator<Item, void, undefined>,
    {
      next: () => (waiting === undefined && hasItem() ? take() : inTurn(take)),
      return: (value: void) => inTurn(() => refill(() => batches.return(value))),
      throw: (error: unknown) => inTurn(() => refill(() => batches.throw(error))),
    },
  );
}
