import { memoize } from '../../core/internal.js';

export const DAY = 86_400_000;

// A format can't give the offset alone. A weekday's letter is the cheapest part to go with it.
const formatIn = memoize(
  (timeZone) => new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset', weekday: 'narrow' }),
);

/** Only IANA names count: systems disagree on the sign of an offset used as a zone. */
export function isTimeZone(name: unknown): name is string {
  if (name === 'UTC') return true;
  if (typeof name !== 'string' || !/^[a-z][\w+/-]{0,63}$/i.test(name)) return false;
  try {
    formatIn(name.toLowerCase());
    return true;
  } catch {
    return false;
  }
}

/**
 * The instants at which a zone's clocks show `wall`, which is given as if it were UTC: none where the clocks skip it,
 * two where they repeat it.
 */
export function instantsAt(wall: number, zone: string): number[] {
  const [earlier, later] = [offsetAt(wall - DAY, zone), offsetAt(wall + DAY, zone)];
  if (earlier === later) return [wall - earlier];
  return [wall - earlier, wall - later].filter((instant) => instant + offsetAt(instant, zone) === wall);
}

export function startOfDay(midnight: number, zone: string): number {
  // Where the clocks skip midnight, the day starts when they would have shown it.
  return instantsAt(midnight, zone)[0] ?? midnight - offsetAt(midnight - DAY, zone);
}

function offsetAt(instant: number, zone: string): number {
  if (zone === 'UTC') return 0;
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(formatIn(zone.toLowerCase()).format(instant)) ?? [];
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}
