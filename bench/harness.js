const WARM_UP_MS = 400;
const ROUND_MS = 40;
const ROUNDS = 31;

let sink = 0;

/** Uses a query as sending it would. Measuring the text flattens it, a cost that V8 otherwise puts off. */
export function consume({ text, values }) {
  sink = (sink + Buffer.byteLength(text) + values.length) | 0;
}

/** Times each of `tasks`, a record of functions that may be async. Gives each one's milliseconds a call, round by round. */
export async function measure(tasks) {
  const samplers = {};
  for (const [name, task] of Object.entries(tasks)) {
    const calls = await warmUp(task);
    samplers[name] = () => timePerCall(task, calls);
  }
  return takeTurns(samplers);
}

/** The time of one long call, which pays for no other's garbage. */
export function timeAfterCollecting(task) {
  globalThis.gc();
  return timePerCall(task);
}

/** Gives what each of `samplers` returns, round by round. They take turns, so that a busy spell hits them all. */
export async function takeTurns(samplers, rounds = ROUNDS) {
  const names = Object.keys(samplers);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    const first = round % names.length;
    for (const name of [...names.slice(first), ...names.slice(0, first)]) samples[name].push(await samplers[name]());
  }
  return samples;
}

/** Runs a task until it is optimised, and gives the number of calls that fill a round. */
async function warmUp(task) {
  const end = performance.now() + WARM_UP_MS;
  let calls = 1;
  do calls = Math.ceil(ROUND_MS / (await timePerCall(task, calls)));
  while (performance.now() < end);
  return calls;
}

export async function timePerCall(task, calls = 1) {
  const start = performance.now();
  for (let call = 0; call < calls; call++) {
    const result = task();
    if (result instanceof Promise) await result;
  }
  return (performance.now() - start) / calls;
}

/** The median of the ratios within each round, which drift between rounds does not disturb. */
export function ratio(times, name, peer) {
  return median(times[name].map((time, round) => time / times[peer][round]));
}

export function median(numbers) {
  return numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
}

export function printHeading(title) {
  console.log(`\n${title}`);
}

/** Prints median times and ratios to `peer`. `operations` is how many things one call of a task does. */
export function printTimes(times, { peer, operations = 1 }) {
  const width = Math.max(...Object.keys(times).map((name) => name.length));
  for (const [name, rounds] of Object.entries(times)) {
    const microseconds = ((median(rounds) * 1000) / operations).toFixed(2);
    const relative = ratio(times, name, peer).toFixed(2);
    console.log(`  ${name.padEnd(width)} ${microseconds.padStart(10)} µs ${relative.padStart(8)} × ${peer}`);
  }
}

export function printTarget(label, measured, atMost) {
  printVerdict(measured <= atMost, label, measured, `at most ${atMost}`);
}

export function printMinimum(label, measured, atLeast) {
  printVerdict(measured >= atLeast, label, measured, `at least ${atLeast}`);
}

/** A miss is printed but does not fail the run, since timings depend on the machine. */
function printVerdict(met, label, measured, target) {
  const figure = Number.isInteger(measured) ? measured : measured.toFixed(2);
  console.log(`  ${met ? 'met' : 'MISSED'}: ${label} is ${figure}, target ${target}`);
}

/** The megabytes that `work` leaves on the heap after a full collection. */
export async function heapGrowth(work) {
  const before = liveHeap();
  await work();
  return (liveHeap() - before) / 1e6;
}

function liveHeap() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

/** The least of each one's rounds. For runs of seconds, which a busy machine can only make longer. */
export function minima(times) {
  return Object.fromEntries(Object.entries(times).map(([name, rounds]) => [name, Math.min(...rounds)]));
}

/** Prints one time for each name, and its ratio to `peer`. */
export function printSeconds(times, peer) {
  const width = Math.max(...Object.keys(times).map((name) => name.length));
  for (const [name, time] of Object.entries(times)) {
    const [seconds, relative] = [(time / 1000).toFixed(3), (time / times[peer]).toFixed(2)];
    console.log(`  ${name.padEnd(width)} ${seconds.padStart(10)} s ${relative.padStart(8)} × ${peer}`);
  }
}
