import { CourtThread, isAddress, peersFor } from '../check/internal.js';
import type { Against, Verdict } from '../check/internal.js';
import { SqlweaveError } from '../core/index.js';
import { readSchemaSource, requirePeers } from '../scratch/internal.js';

/** A live database may change at any time, so what it said is kept only this long. */
const DATABASE_MS = 30_000;

let open: { readonly key: string; readonly thread: CourtThread } | undefined;

/** The database stays open between files, until its schema may have changed. */
export function verdictsOn(texts: readonly string[], source: Against): Verdict[] {
  requirePeers(peersFor(source));
  const version = isAddress(source.against)
    ? Math.floor(Date.now() / DATABASE_MS)
    : readSchemaSource(source.against).hash;
  const key = JSON.stringify([source, version]);
  const wasOpen = open?.key === key;
  if (open?.key !== key) {
    void open?.thread.close();
    open = { key, thread: new CourtThread(source) };
  }
  try {
    return open.thread.waitForVerdicts(texts);
  } catch (error) {
    // A schema that fails to load fails again until it changes. A lost connection is made again.
    if (!(error instanceof SqlweaveError) || !/^(?:CONNECTION_FAILED|\d\w{4})$/.test(error.code)) throw error;
    open = { ...open, key: '' };
    if (wasOpen) return verdictsOn(texts, source);
    throw error;
  }
}
