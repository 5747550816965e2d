import { assertEqualWork } from '../equal-work.js';
import { consume, measure, printHeading, printTimes } from '../harness.js';
import * as concatenation from './contenders/concatenation.js';
import * as drizzle from './contenders/drizzle.js';
import * as knex from './contenders/knex.js';
import * as kysely from './contenders/kysely.js';
import * as pgSql2 from './contenders/pg-sql2.js';
import * as sqlTemplateTag from './contenders/sql-template-tag.js';
import * as sqlweave from './contenders/sqlweave.js';
import { randomFilters } from './filters.js';

const PEER = 'sql-template-tag';

// Each has `search(filter, extended)`, which gives `{ text, values }`. `extended` adds the second 8 filters.
const CONTENDERS = {
  'string concatenation': concatenation,
  sqlweave,
  [PEER]: sqlTemplateTag,
  'pg-sql2': pgSql2,
  Kysely: kysely,
  Drizzle: drizzle,
  Knex: knex,
};

export async function compareSearches(size) {
  const filters = randomFilters(size);
  const extended = size > 8;
  const tasks = {};
  for (const [name, { search }] of Object.entries(CONTENDERS)) {
    for (const filter of filters)
      assertEqualWork(name, search(filter, extended), concatenation.search(filter, extended));
    tasks[name] = () => {
      for (const filter of filters) consume(search(filter, extended));
    };
  }

  printHeading(`Build and compile a search: a tenant filter and ${size} optional ones, in random subsets`);
  const times = await measure(tasks);
  printTimes(times, { peer: PEER, operations: filters.length });
}
