import { database } from 'sqlweave/db';
import { loader, repository } from 'sqlweave/entity';
import { recorder } from 'sqlweave/testing';
import { gives, refuses, type Cases } from '../case.js';
import { deepArray, MIB, times } from '../inputs.js';
import { tooManyValues } from '../fragments.js';
import { notes } from '../tables.js';

/** How many rows of an endless source are read before the first batch is written. */
async function rowsInFirstBatch(body: string): Promise<number> {
  let read = 0;
  function* endless() {
    for (;;) yield { id: ++read, body };
  }
  const enough = new Error('One batch is enough.');
  const onProgress = () => Promise.reject(enough);
  await repository(database(recorder()), notes)
    .insertMany(endless(), { onProgress })
    .catch((error: unknown) => (error === enough ? undefined : Promise.reject(error)));
  // The last row that was read did not fit.
  return read - 1;
}

export const entity: Cases = {
  'endless small rows are cut at 10,000': gives(10_000, () => rowsInFirstBatch('')),
  'endless large rows are cut at 4 million characters': gives(4, () => rowsInFirstBatch('x'.repeat(MIB))),
  '50,000 rows of mixed shapes stay under the limit on parameters': gives(true, () =>
    repository(database(recorder()), notes)
      .sql.insertMany(times(50_000, (id) => (id % 2 ? { id } : { id, body: '' })))
      .every(({ values }) => values.length <= 65_535),
  ),
  '70,000 loads are one query': gives(1, async () => {
    const client = recorder();
    const byId = loader(database(client), notes.id);
    await Promise.all(times(70_000, (id) => byId.all(id)));
    return client.queries.length;
  }),
  'a condition with too many values': refuses('TOO_MANY_PARAMETERS', '65,535', (pool) =>
    repository(database(pool), notes).count(tooManyValues() as any),
  ),
  'a bulk row with an array of 100,000 dimensions': refuses('INVALID_VALUE', 'Row 1', () =>
    repository(database(recorder()), notes).insertMany([{ id: 1, tags: deepArray() }]),
  ),
};
