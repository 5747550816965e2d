// The order in which a mutant meets its tests. Costs are in milliseconds.

/** Mutants are numbered in source order, so this many on each side stand for the code round one. */
const REACHES = [5, 15, 40];
/** To load a file and set its database up. */
const FILE_COST = 25;

function wayOf({ hits }, id, reach) {
  let way = '';
  for (let near = id - reach; near <= id + reach; near++) way += near in hits ? 1 : 0;
  return way;
}

/**
 * Puts first what is likeliest to kill for its cost: the killers of nearby mutants, tests written since the mutant last
 * survived, and one test for each way through the nearby code before a second that goes the same way.
 */
export function likeliestFirst(tests, { id, file, line, survivedAt }, outcomes) {
  const fame = new Map();
  for (const each of outcomes) {
    if (each.killer === undefined) continue;
    const weight = each.file === file ? 0.1 + 4 / (1 + Math.abs(each.line - line)) : 0.01;
    fame.set(each.killer, (fame.get(each.killer) ?? 0) + weight);
  }
  const seen = new Map();
  const novelty = (way) => 1 / seen.set(way, (seen.get(way) ?? 0) + 1).get(way) ** 2;
  const scored = tests
    .toSorted((a, b) => a.cost - b.cost)
    .map((test) => {
      const [close, near, far] = REACHES.map((reach) => wayOf(test, id, reach));
      const variety = 3 * novelty(close) + 2 * novelty(near) + novelty(far) / 4 + novelty(close + test.path);
      const chance = (variety + Math.sqrt(fame.get(test.id) ?? 0) + 0.05) * (test.since > survivedAt ? 5 : 1);
      return { test, score: chance / (test.cost + FILE_COST) };
    });
  return scored.sort((a, b) => b.score - a.score).map(({ test }) => test);
}

/** Groups the tests by file, in rounds that grow, up to a `budget`. */
export function* batchesOf(tests, budget) {
  let [at, spent] = [0, 0];
  for (let limit = 1; at < tests.length && spent < budget; limit = Math.min(budget, 3 * spent + 50)) {
    const batches = new Map();
    for (; at < tests.length && spent < limit; at++) {
      const test = tests[at];
      spent += test.cost + (batches.has(test.path) ? 0 : FILE_COST);
      batches.set(test.path, [...(batches.get(test.path) ?? []), test]);
    }
    yield* batches.values();
  }
}
