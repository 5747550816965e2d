import assert from 'node:assert/strict';
import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { startLocalCluster } from '../support/servers/local.js';
import { call, type Reply } from './client.js';
import { KINDS, offsetProbe, randomProbe, type Probe } from './requests.js';

const SECONDS = Number(process.env.SOAK_SECONDS || 300);
const ROUNDS = Math.max(6, Math.round(SECONDS / 10));
const CLIENTS = 4;
const PAUSE_MS = 100;
const PATIENCE_MS = 10_000;
// Compiled code keeps adding a little, well after the start.
const HEAP_SLACK = 2 * 2 ** 20;
const BACKENDS = `from pg_stat_activity where application_name = 'soak'`;

type Sample = Record<'heap' | 'sockets' | 'borrowed' | 'pooled' | 'backends', number>;

assert(SECONDS >= 10, 'SOAK_SECONDS must be a number, 10 or more.');
const counts = { lostToFaults: 0, kills: 0, backendsKilled: 0, restarts: 0 };
const passed = Object.fromEntries(KINDS.map((kind) => [kind, 0])) as Record<Probe['kind'], number>;
const failures: string[] = [];
/** Odd from the start of a fault until the service has recovered. */
let phase = 0;

/** Gives the reply if it was the right one. Only a good request that overlaps a fault may go unanswered. */
async function send(url: string, probe: Probe): Promise<Reply | undefined> {
  const { kind, path, isRight } = probe;
  const phaseAtStart = phase;
  const reply = await call(url, probe, PATIENCE_MS);
  const { status, body } = reply;

  // A client that left has no reply to judge. What it leaves behind shows in the samples, and in others' replies.
  if (status === 'left' || (isRight ? status === 200 && isRight(body) : status === 400)) {
    passed[kind]++;
    return reply;
  }
  const metFault = phase % 2 === 1 || phase !== phaseAtStart;
  if (isRight && metFault && (status === 500 || status === 'cut off')) counts.lostToFaults++;
  else failures.push(`${kind} ${path}: ${status} ${body.slice(0, 200)}`);
  return undefined;
}

async function load(url: string, until: number): Promise<void> {
  let followUp: Probe | undefined;
  while (Date.now() < until || phase % 2 === 1) {
    const probe: Probe = followUp ?? randomProbe();
    const [reply] = await Promise.all([send(url, probe), sleep(PAUSE_MS)]);
    followUp = reply && probe.followUp?.(reply.body);
  }
}

async function administer(text: string): Promise<number> {
  const client = new pg.Client(cluster.url);
  await client.connect();
  return (await client.query(text).finally(() => client.end())).rows.length;
}

async function killBackends(): Promise<void> {
  counts.kills++;
  // Several volleys, since most find the backends between queries.
  for (let volley = 0; volley < 5; volley++) {
    counts.backendsKilled += await administer(`select pg_terminate_backend(pid, ${PATIENCE_MS}) ${BACKENDS}`);
    await sleep(PAUSE_MS);
  }
}

async function restart(): Promise<void> {
  counts.restarts++;
  await cluster.restart();
}

/** Gives the milliseconds from the end of the fault to the first right reply. */
async function survive(url: string, fault: () => Promise<void>): Promise<number> {
  phase++;
  try {
    await fault();
    const start = Date.now();
    while (!(await send(url, offsetProbe()))) {
      assert(Date.now() - start < PATIENCE_MS, `The service did not recover from ${fault.name}.`);
      await sleep(PAUSE_MS);
    }
    return Date.now() - start;
  } finally {
    phase++;
  }
}

async function nextMessage<Message>(service: ChildProcess): Promise<Message> {
  return (await once(service, 'message', { signal: AbortSignal.timeout(6 * PATIENCE_MS) }))[0] as Message;
}

/** Each fault ends every backend, so a leak of them shows within a round, and never as growth. */
function connectionLeak({ borrowed, pooled, backends }: Sample): string | undefined {
  if (borrowed > 0) return `${borrowed} connections were not given back to the pool`;
  if (backends > pooled) return `The server has ${backends} backends for a pool of ${pooled}`;
  return undefined;
}

/** A hang-up's connection comes back only once its query is cancelled, so this waits for the pool to settle. */
async function measure(service: ChildProcess): Promise<Sample> {
  const deadline = Date.now() + PATIENCE_MS;
  let sample: Sample;
  do {
    await sleep(PAUSE_MS);
    service.send('measure');
    const report = await nextMessage<Omit<Sample, 'backends'>>(service);
    sample = { ...report, backends: await administer(`select ${BACKENDS}`) };
  } while (connectionLeak(sample) && Date.now() < deadline);
  return sample;
}

/** Compares the medians of the first and last thirds. The pool and the HTTP agent vary with how requests overlap. */
function checkGrowth(samples: Sample[]): void {
  const third = Math.floor(samples.length / 3);
  const slack = { heap: HEAP_SLACK, sockets: 2 * CLIENTS };
  for (const name of Object.keys(slack) as (keyof typeof slack)[]) {
    const median = (part: Sample[]) => part.map((sample) => sample[name]).sort((a, b) => a - b)[third >> 1]!;
    const [first, last] = [median(samples.slice(0, third)), median(samples.slice(-third))];
    console.log(`${name}: ${first} at first, ${last} at last`);
    if (last > first + slack[name]) failures.push(`${name} grew from ${first} to ${last}`);
  }
}

async function soak(service: ChildProcess): Promise<void> {
  const url = await nextMessage<string>(service);
  const length = (SECONDS * 1000) / ROUNDS;
  const samples: Sample[] = [];
  let slowestRecoveryMs = 0;
  for (let round = 1; round <= ROUNDS && failures.length === 0; round++) {
    // Timed from its own start, or after a slow fault a round would have no load, and hide a leak.
    const until = Date.now() + length;
    const [recovery] = await Promise.all([
      sleep(length / 4).then(() => survive(url, round % 3 === 0 ? restart : killBackends)),
      ...Array.from({ length: CLIENTS }, () => load(url, until)),
    ]);
    slowestRecoveryMs = Math.max(slowestRecoveryMs, recovery);
    const sample = await measure(service);
    samples.push(sample);
    console.log(`Round ${round} of ${ROUNDS}: ${JSON.stringify(sample)}`);
    const leak = connectionLeak(sample);
    if (leak) failures.push(leak);
  }
  console.log({ passed, ...counts, slowestRecoveryMs });
  if (failures.length > 0) return;
  checkGrowth(samples);
  for (const kind of KINDS) assert(passed[kind] > 0, `No request of the kind ${kind} passed.`);
  assert(counts.backendsKilled > 0, 'No backend was killed.');
}

const cluster = await startLocalCluster();
const service = fork(new URL('service.ts', import.meta.url), {
  execArgv: ['--expose-gc', '--import', 'tsx'],
  env: { ...process.env, DATABASE_URL: cluster.url, PGAPPNAME: 'soak' },
});
const exited = once(service, 'exit');
try {
  await soak(service);
} finally {
  service.kill();
  await exited;
  await cluster.stop();
  console.log(failures.slice(0, 20).join('\n'));
}
assert.equal(failures.length, 0, 'The soak failed.');
console.log('The soak passed.');
