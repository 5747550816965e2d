import { SearchError } from 'sqlweave/search';
import { withDatabase } from '../database.js';
import { parse, planningTime, queriesOf } from '../dear-requests/costs.js';
import { requestOf } from '../dear-requests/recipes.js';
import { FIVE_FILTERS, createShop } from '../dear-requests/shop.js';
import { TO_PARSE, TO_PLAN } from '../dear-requests/worst.js';
import { measure, median, printHeading, printTarget, ratio, takeTurns } from '../harness.js';

const PEER = 'five filters';
const TARGETS = { parsing: 50, planning: 100 };

function report(what, times, recipes) {
  const width = Math.max(...Object.keys(times).map((name) => name.length));
  const ratios = Object.keys(times).map((name) => {
    const relative = Math.round(ratio(times, name, PEER));
    const isRefused = name in recipes && parse(requestOf(recipes[name])) instanceof SearchError;
    const cells = `${median(times[name]).toFixed(4).padStart(9)} ms ${String(relative).padStart(6)} × ${PEER}`;
    console.log(`  ${name.padEnd(width)} ${cells}${isRefused ? ', refused' : ''}`);
    return relative;
  });
  printTarget(`the dearest ${what}`, Math.max(...ratios), TARGETS[what]);
}

printHeading('The dearest requests of 16 kB: parsing');
const parsers = { [PEER]: () => parse(FIVE_FILTERS) };
for (const [name, recipe] of Object.entries(TO_PARSE)) {
  const request = requestOf(recipe);
  parsers[name] = () => parse(request);
}
report('parsing', await measure(parsers), TO_PARSE);

printHeading("The dearest requests of 16 kB: the server's planning of the page");
await withDatabase(async (pool) => {
  await createShop(pool);
  // The second time counts, as the first finds the processor's caches full of another query.
  const planner = (queries) => () => planningTime(pool, queries).then(() => planningTime(pool, queries));
  const planners = { [PEER]: planner(await queriesOf(FIVE_FILTERS)) };
  for (const [name, recipe] of Object.entries(TO_PLAN))
    planners[name] = planner(await queriesOf(requestOf(recipe), recipe));
  report('planning', await takeTurns(planners), TO_PLAN);
});
