import { withDatabase } from '../database.js';
import { printHeading, printTarget } from '../harness.js';
import { peakMemory } from '../memory/peak.js';

const FEW = 500_000;
const MANY = 5_000_000;
const TARGET = 1.5;
const MOVER = new URL('../db/move-rows.js', import.meta.url);

printHeading('Streams and COPY: peak resident memory of a process that moves rows of four columns');
await withDatabase(async (pool, url) => {
  await pool.query('create unlogged table moved (id integer, name text, price numeric, created_at timestamptz)');
  async function peakOf(way, rows) {
    const megabytes = await peakMemory(MOVER, [url, way, rows]);
    const label = `${way}, ${rows.toLocaleString('en')} rows`;
    console.log(`  ${label.padEnd(32)} ${megabytes.toFixed(0).padStart(5)} MB`);
    return megabytes;
  }

  // For scale: the process itself, and the rows held at once.
  await peakOf('stream', 0);
  await peakOf('all', FEW);
  for (const way of ['stream', 'binary stream', 'copyTo', 'copyFrom']) {
    const [few, many] = [await peakOf(way, FEW), await peakOf(way, MANY)];
    printTarget(`the ratio of the peaks of ${way} for ${MANY / FEW} times the rows`, many / few, TARGET);
  }
});
