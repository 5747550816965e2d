// Runs under a tracer, and sends its parent what each way of querying gave. `sent` is the text as the server got it.
const pg = require('pg');

const [copy, connectionString] = process.argv.slice(2);
const { sql, database, from, t, table } = require(copy);

const accounts = table('accounts', { id: t.bigint().primaryKey(), ownerName: t.text('owner_name') });
const sent = sql`current_query()`;
const plain = (id) => sql`select ${id}::int as id, ${sent} as sent`;
const typed = (id) =>
  from(accounts)
    .select({ ...accounts, sent })
    .where(sql`id = ${id}`);

const pool = new pg.Pool({ connectionString, max: 1 });
const db = database(pool);
const rowsOf = async (result) => (await result).rows;

const WAYS = {
  'pool.query()': (query) => rowsOf(pool.query(query)),
  'client.query()': (query) => pool.connect().then((client) => rowsOf(client.query(query)).finally(client.release)),
  'a callback': (query) =>
    new Promise((resolve, reject) =>
      pool.query(query, (error, result) => (error ? reject(error) : resolve(result.rows))),
    ),
  'db.query()': (query) => rowsOf(db.query(query)),
  'db.all()': (query) => db.all(query),
  'a transaction': (query) => db.transaction((tx) => tx.all(query)),
};

/** Runs one fragment three times, the last two at once, and reads it afterwards. */
async function observe(run, make) {
  const query = make(7);
  const rows = [await run(query), ...(await Promise.all([run(query), run(query)]))].flat();
  return { rows, text: query.text, values: query.values, spliced: sql`${query}`.text, unsent: make(7).text };
}

/** Each way that sends a query object of our own, failures included. */
async function copying() {
  const query = sql`select generate_series(1, ${2}) as n`;
  await db.run(sql`create temp table loaded (n int)`);
  const pages = [];
  for await (const page of db.copyTo(query)) pages.push(page);
  const streamed = [];
  for await (const row of db.stream(query, { binary: true })) streamed.push(row);
  return {
    loaded: await db.copyFrom('loaded', pages),
    refused: await db.copyFrom('loaded', 'x').catch(({ code }) => code),
    all: await db.all(query, { binary: true }),
    streamed,
  };
}

async function main() {
  const report = {};
  for (const [way, run] of Object.entries(WAYS)) {
    for (const [kind, make] of Object.entries({ plain, typed }))
      report[`${kind}, ${way}`] = await observe(run, make).catch((error) => ({ error: String(error) }));
  }
  report.copying = await copying().catch((error) => ({ error: String(error) }));
  report.spans = globalThis.tracedTexts();
  await pool.end();
  process.send(report, () => process.disconnect());
}

main();
