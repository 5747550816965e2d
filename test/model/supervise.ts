import { setTimeout as sleep } from 'node:timers/promises';
import type { Relay } from './relay.js';
import { GRACE, HANG } from './times.js';
import type { World } from './world.js';

/** Several times what the longest program sends. */
const MOST_MESSAGES = 5000;
const TICK = 40;

/** Waits for some work, and cuts a stall that no call is bound to survive. Gives `false` if the work has hung. */
export async function supervise(work: Promise<void>, world: World, relay: Relay): Promise<boolean> {
  const giveUpAt = performance.now() + HANG;
  const ended = work.then(() => true);
  while (!(await Promise.race([ended, sleep(TICK, false)]))) {
    const hang = findHang(world, relay, giveUpAt);
    if (hang) {
      world.complain(hang);
      return false;
    }
    // `query_timeout` doesn't cover connecting, nor the pool's wait for a connection to close.
    const endsByItself =
      world.calls.hasDeadline || (world.program.setup.hasQueryTimeout && relay.stalled === 'querying');
    if (relay.stalled && !endsByItself) relay.cutStall();
  }
  return true;
}

function findHang({ calls }: World, relay: Relay, giveUpAt: number): string | undefined {
  const running = calls.labels.at(-1) ?? 'A later call';
  if (calls.overdue) return `${calls.overdue} had not settled ${GRACE} ms after its deadline.`;
  if (relay.messages.length > MOST_MESSAGES) return `${running} goes on for ever: over ${MOST_MESSAGES} messages.`;
  return performance.now() > giveUpAt ? `${running} hangs.` : undefined;
}
