// Ends what a failed or hung test has left running, so that it can't reach the next mutant.
import { AsyncLocalStorage } from 'node:async_hooks';
import { Server, Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** How to end each thing that was started since the last sweep. */
const started = new Map();

function watch(owner, name, note) {
  owner[name] = new Proxy(owner[name], {
    apply(target, self, args) {
      const result = Reflect.apply(target, self, args);
      note(self, result);
      return result;
    },
  });
}

const { clearTimeout } = globalThis;
export const { setTimeout, setInterval } = globalThis;

for (const name of ['setTimeout', 'setInterval'])
  watch(globalThis, name, (_, timer) => started.set(timer, () => clearTimeout(timer)));
watch(Socket.prototype, 'connect', (socket) => started.set(socket, () => socket.destroy()));
watch(Server.prototype, 'listen', (server) => started.set(server, () => server.close()));

export const spare = (socket) => started.delete(socket);

/** With `isRestless`, what is ended may start something else, and so is given the time to. */
export async function sweep(isRestless) {
  for (let round = 0; round < 10 && (round === 0 || started.size > 0); round++) {
    const ends = [...started.values()];
    started.clear();
    for (const end of ends) end();
    if (isRestless) await sleep(10);
  }
  // What copies of the package share was made by the last mutant.
  for (const key of Object.getOwnPropertySymbols(globalThis)) {
    if (!key.description?.startsWith('sqlweave.shared.')) continue;
    if (globalThis[key] instanceof AsyncLocalStorage) globalThis[key].disable();
    delete globalThis[key];
  }
}
