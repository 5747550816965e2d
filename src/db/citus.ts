import type { Client } from '../driver/internal.js';
import type { Connection } from './connection.js';
import type { Deadline } from './deadline.js';

/** Citus is loaded when its server starts, so an answer lasts as long as its connection. */
const answers = /* @__PURE__ */ new WeakMap<object, boolean>();

const QUESTION = `SELECT 1 WHERE pg_catalog.current_setting('citus.version', true) <> ''`;

/** A wrapper may lend a new client each time, round the same connection. */
const keyOf = (client: Client): object => client.connection ?? client;

/** Whether the server runs Citus. The question is no part of any call, so `onQuery` is not told of it. */
export async function isCitus(connection: Connection, deadline: Deadline | undefined): Promise<boolean> {
  const key = keyOf(connection.loan.client);
  if (!answers.has(key)) {
    const execution = { prepare: false, label: undefined, discardRows: true, isQuiet: true, deadline };
    const { rowCount } = await connection.execute({ text: QUESTION, values: [], source: {} }, execution);
    answers.set(key, rowCount === 1);
  }
  return answers.get(key) === true;
}
