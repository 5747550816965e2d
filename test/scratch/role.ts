import { randomBytes } from 'node:crypto';
import { inject, onTestFinished } from 'vitest';
import { queryOnce } from '../support/servers/databases.js';

/** Runs a statement as the role that the tests were given. */
export const asAdmin = (text: string) => queryOnce(inject('serverUrl')!, text);

/**
 * A role for one test, which ends with it, as do its databases. A role sweeps up and counts only its own, so other test
 * files are neither seen nor disturbed.
 */
export async function createRole(attributes = 'CREATEDB') {
  const name = `sqlweave_role_${randomBytes(8).toString('hex')}`;
  const password = randomBytes(8).toString('hex');
  await asAdmin(`CREATE ROLE ${name} LOGIN PASSWORD '${password}' ${attributes}; GRANT ${name} TO current_user`);

  /** Its databases whose names start so, the oldest first. */
  async function databases(start = ''): Promise<string[]> {
    const rows = await asAdmin(`SELECT datname FROM pg_database WHERE datdba = '${name}'::regrole ORDER BY oid`);
    return rows.map(({ datname }) => datname).filter((each) => each.startsWith(start));
  }
  onTestFinished(async () => {
    for (const each of await databases()) await asAdmin(`DROP DATABASE "${each}" WITH (FORCE)`);
    await asAdmin(`DROP ROLE ${name}`);
  });
  const server = Object.assign(new URL(inject('serverUrl')!), { username: name, password }).href;
  return { name, server, databases };
}
