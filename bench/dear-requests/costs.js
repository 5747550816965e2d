// What one request costs, in milliseconds.
import { SearchError } from 'sqlweave/search';
import { shop } from './shop.js';

/** The parsed request, or its refusal. */
export function parse(request) {
  try {
    return shop.parse(request);
  } catch (error) {
    if (error instanceof SearchError) return error;
    throw error;
  }
}

export function parseTime(request, calls = 1) {
  const start = performance.now();
  for (let call = 0; call < calls; call++) parse(request);
  return (performance.now() - start) / calls;
}

/** Every query that `run` sends for a request, with the page's first; none if it is refused. */
export async function queriesOf(request, { paged = false } = {}) {
  const parsed = parse(request);
  if (parsed instanceof SearchError) return [];
  const queries = [];
  const after = paged ? await cursorFor(parsed) : undefined;
  await shop.run({ query: async (query) => (queries.push(query), { rows: [] }) }, { ...parsed, after });
  return queries;
}

const SORT_VALUES = { q: '0.1', name: 'lamp 5', price: '250', day: '2021-01-01', at: '2021-01-01Z', brand: 'brand 5' };

/** From made-up rows, so that no request has to match any, or be run. */
async function cursorFor(parsed) {
  const isRanked = parsed.filters.some(({ field, operator }) => field === 'q' && operator === 'eq');
  const sorted = parsed.sort.filter(({ field }) => field !== 'q' || isRanked);
  const values = [...sorted.map(({ field }) => SORT_VALUES[field] ?? '5000'), '5000'];
  const row = Object.fromEntries(values.map((value, index) => [`sqlweave${index}`, value]));
  const client = { query: async () => ({ rows: [row, row] }) };
  return (await shop.run(client, { ...parsed, limit: 1, count: false, facets: [] })).next;
}

/** The sum of the server's own Planning Time. */
export async function planningTime(pool, queries) {
  let total = 0;
  for (const { text, values } of queries) {
    const { rows } = await pool.query(`explain (summary, costs off) ${text}`, values);
    total += Number(
      /^Planning Time: (\S+)/.exec(
        rows.map((row) => row['QUERY PLAN']).findLast((line) => line.startsWith('Planning Time')),
      )[1],
    );
  }
  return total;
}
