import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { printHeading, printTarget, printTimes, ratio, takeTurns, timePerCall } from '../harness.js';

const [FEW, MANY] = [10_000, 100_000];
const ROUNDS = 7;
const TARGET = 15;

// A client that answers at once, since a server's time would hide the queue's.
const ANSWER = { command: 'SELECT', rowCount: 0, rows: [], fields: [] };
const db = database({ query: () => Promise.resolve(ANSWER) });

const label = (count) => `${count.toLocaleString('en')} queries`;

function sampler(count) {
  const queries = new Array(count).fill(sql`select`);
  return () => {
    globalThis.gc();
    return timePerCall(() => db.transaction((tx) => Promise.all(queries.map((query) => tx.run(query)))));
  };
}

const times = await takeTurns({ [label(FEW)]: sampler(FEW), [label(MANY)]: sampler(MANY) }, ROUNDS);

printHeading('Queued: queries that are started at once on one transaction');
printTimes(times, { peer: label(FEW) });
printTarget(`the cost of ${label(MANY)} over a tenth as many`, ratio(times, label(MANY), label(FEW)), TARGET);
