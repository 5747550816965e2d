import { pipeline } from 'node:stream/promises';
import copyStreams from 'pg-copy-streams';
import { chunks, csvOf, inOrderOf } from '../items.js';

const UNNEST = `
  insert into items select * from unnest($1::integer[], $2::text[], $3::numeric[], $4::integer[], $5::timestamptz[])`;

function valuesOf(rows) {
  const values = [];
  const tuples = rows.map(({ id, name, price, stock, created_at }) => {
    const last = values.push(id, name, price, stock, created_at);
    return `($${last - 4},$${last - 3},$${last - 2},$${last - 1},$${last})`;
  });
  return { text: `insert into items values ${tuples.join(',')}`, values };
}

/** The baselines: multi-row `VALUES`, and a query for each key. The pool must have one connection. */
export function plain(pool) {
  return {
    async insert(rows) {
      await pool.query('begin');
      for (const chunk of chunks(rows)) await pool.query(valuesOf(chunk));
      await pool.query('commit');
    },
    load: (ids) =>
      Promise.all(ids.map(async (id) => (await pool.query('select * from items where id = $1', [id])).rows[0])),
  };
}

/** One statement with array parameters, written by hand. */
export function arrays(pool) {
  return {
    insert: (rows) =>
      pool.query(
        UNNEST,
        Object.keys(rows[0]).map((key) => rows.map((row) => row[key])),
      ),
    load: async (ids) => inOrderOf(ids, (await pool.query('select * from items where id = any($1)', [ids])).rows),
  };
}

/** One COPY, whose lines are written while the server reads the earlier ones. */
export function copying(pool) {
  function* lines(rows) {
    for (const chunk of chunks(rows)) yield csvOf(chunk);
  }
  return {
    async insert(rows) {
      const client = await pool.connect();
      await pipeline(lines(rows), client.query(copyStreams.from('copy items from stdin (format csv)'))).finally(() =>
        client.release(),
      );
    },
  };
}
