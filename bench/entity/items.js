import assert from 'node:assert/strict';

/** Rows in each `VALUES` statement. All 100,000 at once would pass the protocol's limit on parameters. */
const CHUNK = 1_000;

export const CREATE_ITEMS = `
  create table items (
    id integer primary key, name text not null, price numeric not null,
    stock integer not null, created_at timestamptz not null
  )`;

export function item(index) {
  const id = index + 1;
  const price = ((id % 50_000) / 100).toFixed(2);
  return { id, name: `item ${id}`, price, stock: id % 100, created_at: new Date(Date.UTC(2020, 0) + id * 1000) };
}

export const items = (length) => Array.from({ length }, (_, index) => item(index));

export function* chunks(rows) {
  for (let start = 0; start < rows.length; start += CHUNK) yield rows.slice(start, start + CHUNK);
}

/** Gives each id its row, as a loader must. */
export function inOrderOf(ids, rows) {
  const byId = new Map(rows.map((row) => [row.id, row]));
  return ids.map((id) => byId.get(id));
}

export async function assertStored(pool, count, name) {
  const { rows } = await pool.query('select count(*)::integer as count from items');
  assert.equal(rows[0].count, count, `${name} stores another number of rows`);
}

const quoted = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

export function csvOf(rows) {
  let text = '';
  for (const { id, name, price, stock, created_at } of rows)
    text += `${id},${quoted(name)},${price},${stock},${created_at.toISOString()}\n`;
  return text;
}
