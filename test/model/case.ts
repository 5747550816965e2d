import { setTimeout as sleep } from 'node:timers/promises';
import { database } from 'sqlweave/db';
import { checkAtRest, checkLaterCalls, checkStored } from './aftermath.js';
import { Calls } from './calls.js';
import type { Site } from './lanes.js';
import { Ledger } from './ledger.js';
import { perform } from './perform.js';
import { migrates, type Program } from './program.js';
import { Relay, type Fault } from './relay.js';
import { Store } from './store.js';
import { owningStrays } from './strays.js';
import { supervise } from './supervise.js';
import { openTarget } from './target.js';
import { PATIENCE } from './times.js';
import type { Place, World } from './world.js';

export interface Case {
  readonly number: number;
  readonly program: Program;
  readonly fault?: Fault;
}

export interface Outcome extends Case {
  /** A stray error can still add to them after the case has ended. */
  readonly problems: readonly string[];
  readonly log: readonly string[];
  readonly messages: readonly string[];
  /** Timing varies, so a run may end before the message that its fault waits for. */
  readonly hasStruck: boolean;
}

let casesStarted = 0;

export async function runCase(given: Case, { url, observer }: Site): Promise<Outcome> {
  const { program, fault } = given;
  const problems: string[] = [];
  const complain = (problem: string): void => void problems.push(problem);
  // The process id keeps two runs on one server apart.
  const store = new Store(observer, `case_${process.pid}_${++casesStarted}`);
  const relay = new Relay(url);
  const calls = new Calls(relay, program.setup.hasQueryTimeout, complain);
  await store.create(program);
  const port = await relay.listen();
  try {
    await owningStrays(complain, async () => {
      const opened = await openTarget(program.setup, url, port, store.name);
      const root = database(opened.target, { ambient: program.setup.isAmbient });
      const notes = { runs: new Map(), generators: new Map(), calledBack: [] };
      const world: World = { ...opened, ...notes, root, program, store, calls, complain };
      relay.arm(fault);
      await play({ world, db: root, ledger: new Ledger() }, relay);
    });
  } finally {
    relay.close();
    await store.drop(migrates(program));
  }
  return { ...given, problems, log: calls.log, messages: relay.messages, hasStruck: relay.hasStruck };
}

async function play(place: Place, relay: Relay): Promise<void> {
  const { world } = place;
  const steps = perform(place, world.program.steps);
  if (!(await supervise(steps, world, relay))) return stop(steps, world, relay);
  world.giveBack();
  relay.heal();
  await checkAtRest(world);
  const laterCalls = checkLaterCalls({ ...place, db: database(world.owner) });
  if (!(await supervise(laterCalls, world, relay))) return stop(laterCalls, world, relay);
  await checkAtRest(world);
  // The oldest `pg` never resolves end() on a client that is already dead.
  world.owner.end().catch(() => {});
  await checkStored(place);
}

/** Takes the server away from work that has hung, so that it fails rather than disturb other cases. */
async function stop(work: Promise<void>, { store, owner, calls, complain }: World, relay: Relay): Promise<void> {
  calls.stopJudging();
  relay.heal();
  relay.shutOut();
  await store.endBackends();
  const hasEnded = await Promise.race([work.then(() => true), sleep(PATIENCE, false)]);
  if (!hasEnded) complain('It does not even end without its connections.');
  owner.end().catch(() => {});
}
