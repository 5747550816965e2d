// Ends a worker whose mutant loops without end. It counts processor time, which a busy machine doesn't add to.
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { Journal } from './journal.js';

const LIMIT_MS = 8000;

/** Gives the function to tell what the journal should get if the event loop stops turning. */
export function guardAgainstSpin(path, setInterval) {
  const beats = new Int32Array(new SharedArrayBuffer(4));
  setInterval(() => Atomics.add(beats, 0, 1), 250).unref();
  const guard = new Worker(new URL(import.meta.url), { workerData: { path, beats }, execArgv: [] });
  guard.unref();
  return (entry) => guard.postMessage(entry);
}

if (!isMainThread) {
  const { path, beats } = workerData;
  let entry, beat, since;
  parentPort.on('message', (message) => (entry = message));
  setInterval(() => {
    const { user, system } = process.cpuUsage();
    const now = (user + system) / 1000;
    if (entry === undefined || beat !== Atomics.load(beats, 0)) [beat, since] = [Atomics.load(beats, 0), now];
    if (!(now - since > LIMIT_MS)) return;
    new Journal(path).add(entry);
    process.kill(process.pid, 'SIGKILL');
  }, 500);
}
