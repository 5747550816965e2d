// Runs before each test file of a leg.
import { relative } from 'node:path';
import { afterAll, beforeEach, expect, inject } from 'vitest';
import { checkout } from '../support/install.js';
import { queryOnce } from '../support/servers/databases.js';
import { record } from './facts.js';
import { currentLeg } from './legs.js';
import { routeReads } from './route-reads.js';
import { SKIPS } from './skips.js';

const { leg, standbyUrl } = currentLeg();
const serverUrl = inject('serverUrl')!;
const file = relative(checkout, expect.getState().testPath!);

const [server] = await queryOnce(serverUrl, 'SHOW server_version');
record({ kind: 'postgres', version: server?.server_version.split(' ')[0] });

beforeEach(({ task, skip }) => {
  const name = `${file} > ${task.fullTestName}`;
  const rule = SKIPS.find(({ variant, tests }) => variant === leg.variant && tests.some((test) => test.test(name)));
  if (rule) skip(rule.reason);
});

if (standbyUrl) {
  expect(await queryOnce(standbyUrl, 'select pg_is_in_recovery() as is_standby')).toEqual([{ is_standby: true }]);
  const served = routeReads(serverUrl, standbyUrl);
  afterAll(() => record({ kind: 'standby', file, reads: served.reads }));
}
