import { database } from 'sqlweave/db';
import { loader, repository } from 'sqlweave/entity';
import { recorder } from 'sqlweave/testing';
import { t, table } from 'sqlweave/typed';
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
  'a batch of wide rows in mixed shapes is split to fit its parameters': gives(104_999, () => {
    const keys = times(20, (n) => `c${n}`);
    const columns = Object.fromEntries(keys.map((key) => [key, t.integer().nullable()]));
    const wide = table('wide', { id: t.integer().primaryKey(), ...columns });
    const cells = Object.fromEntries(keys.map((key) => [key, 0]));
    const rows = times(5000, (id) => ({ id, ...cells, c0: id === 0 ? undefined : 0 }));
    return repository(database(recorder()), wide)
      .sql.insertMany(rows)
      .reduce((sum, { values }) => sum + values.length, 0);
  }),
  'a row of 8 MiB of bytes fits': gives(1, () => {
    const files = table('files', { id: t.integer().primaryKey(), content: t.bytea() });
    return repository(database(recorder()), files).sql.insertMany([{ id: 1, content: new Uint8Array(8 * MIB) }]).length;
  }),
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
