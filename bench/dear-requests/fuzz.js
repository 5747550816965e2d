// Searches for the dearest request: node bench/dear-requests/fuzz.js parse|page|plan [seed] [seconds]
// `page` is the planning of a page's own query, and `plan` that of the total and the facets too.
// It prints the dearest recipes that it finds, for worst.js. The seed fixes the changes that are tried; timing picks among them.
import { withDatabase } from '../database.js';
import { parseTime, planningTime, queriesOf } from './costs.js';
import { cook, requestOf } from './recipes.js';
import { FIVE_FILTERS, createShop } from './shop.js';

const [what = 'parse', seed = 1, seconds = 60] = process.argv.slice(2);
const KEPT = 12;

async function leastOf(rounds, sample) {
  let least = Infinity;
  for (let round = 0; round < rounds; round++) least = Math.min(least, await sample());
  return least;
}

const nicheOf = ({ parts }) => parts.map(({ key }) => key.split('[')[0]).toSorted()[0];

/** A recipe without the parts that add little, and its cost. */
async function shrunk(recipe, costOf) {
  const cost = await leastOf(5, await costOf(recipe));
  for (const index of recipe.parts.length > 1 ? recipe.parts.keys() : []) {
    const smaller = { ...recipe, parts: recipe.parts.toSpliced(index, 1) };
    if ((await leastOf(3, await costOf(smaller))) > 0.8 * cost) return shrunk(smaller, costOf);
  }
  return { recipe, cost };
}

/** Keeps the dearest recipe for each field, so that one kind of request does not crowd out the others. */
async function search(costOf, unit) {
  const { pick, fresh, changed } = cook(Number(seed));
  const dearest = new Map();
  const leaders = () => [...dearest.values()].sort((a, b) => b.cost - a.cost).slice(0, KEPT);
  const recordFor = (recipe) => dearest.get(nicheOf(recipe))?.cost ?? 0;
  const end = performance.now() + seconds * 1000;
  let tried = 0;
  for (; performance.now() < end; tried++) {
    const recipe = tried < 200 || tried % 2 === 0 ? fresh() : changed(pick(leaders()).recipe);
    // A busy machine can only make a request look dearer, so only a new record is measured again.
    if ((await (await costOf(recipe))()) <= recordFor(recipe)) continue;
    const found = await shrunk(recipe, costOf);
    if (found.cost > recordFor(found.recipe)) dearest.set(nicheOf(found.recipe), found);
  }
  console.log(`${tried} requests tried. Five filters take ${(unit * 1000).toFixed(1)} µs.`);
  for (const { recipe, cost } of leaders())
    console.log(`${(cost / unit).toFixed(0).padStart(6)} × ${JSON.stringify(recipe)}`);
}

if (what === 'parse') {
  const costOf = (recipe) => {
    const request = requestOf(recipe);
    return () => parseTime(request);
  };
  await search(costOf, await leastOf(50, () => parseTime(FIVE_FILTERS, 1000)));
} else {
  await withDatabase(async (pool) => {
    await createShop(pool);
    const costOf = async (recipe) => {
      const queries = (await queriesOf(requestOf(recipe), recipe)).slice(0, what === 'page' ? 1 : undefined);
      // Some values only the server refuses.
      return () =>
        planningTime(pool, queries).catch((error) => (error.code?.startsWith('22') ? 0 : Promise.reject(error)));
    };
    const plain = await queriesOf(FIVE_FILTERS);
    await search(costOf, await leastOf(50, () => planningTime(pool, plain)));
  });
}
