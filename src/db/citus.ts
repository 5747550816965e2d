import { connectionFailed } from '../driver/internal.js';
import type { Client } from '../driver/internal.js';
import type { Connection } from './connection.js';
import type { Deadline } from './deadline.js';
import { AS_TEXT } from './decoding.js';
import { translate } from './errors.js';

/** Citus is loaded when its server starts, so an answer lasts as long as its connection. */
const answers = /* @__PURE__ */ new WeakMap<object, boolean>();

const QUESTION = `SELECT 1 WHERE pg_catalog.current_setting('citus.version', true) <> ''`;

/** A wrapper may lend a new client each time, round the same connection. */
const keyOf = (client: Client): object => client.connection ?? client;

/** Whether the server runs Citus. The question is no part of any call, so `onQuery` is not told of it. */
export async function isCitus({ loan }: Connection, deadline: Deadline | undefined): Promise<boolean> {
  const known = answers.get(keyOf(loan.client));
  if (known !== undefined) return known;
  const asking = loan.query({ text: QUESTION, types: AS_TEXT });
  if (deadline && !(await deadline.allows(asking))) {
    loan.abandon(new Error('the server did not answer after the timeout or the abort'));
    throw connectionFailed(loan.failure);
  }
  const { rows } = await asking.catch((error: unknown) => {
    throw translate(error, QUESTION, loan.failure);
  });
  answers.set(keyOf(loan.client), rows.length > 0);
  return rows.length > 0;
}
