import type { Limits } from '../definition.js';
import { Fault } from '../errors.js';
import type { Zones } from '../fields/scalars.js';

const MAX_ZONES = 10;

/** Days and times are the dearest values to read, and many times more so by a zone's rules. So they are counted over the whole request. */
export class TimeBudget implements Zones {
  private times = 0;
  private zoned = 0;
  private local = 0;
  private zones: Set<string> | undefined;

  constructor(
    readonly request: string,
    readonly definition: string,
    private readonly limits: Limits,
  ) {}

  spend(zone: string | undefined, isLocalTime = false): void {
    // A lower limit for one list is no reason to refuse a request with several.
    const maxTimes = Math.max(10_000, this.limits.values);
    if (++this.times > maxTimes) throw tooMany('days and times', maxTimes);
    if (zone === undefined || zone === 'UTC') return;
    const maxZoned = Math.floor(maxTimes / 10);
    if (++this.zoned > maxZoned) throw tooMany('days and times in a time zone', maxZoned);
    const maxLocal = Math.max(Math.floor(maxTimes / 100), this.limits.conditions);
    if (isLocalTime && ++this.local > maxLocal) throw tooMany('times with no offset from UTC', maxLocal);
    if ((this.zones ??= new Set()).add(zone).size > MAX_ZONES) throw tooMany('time zones', MAX_ZONES);
  }
}

function tooMany(what: string, limit: number): Fault {
  return new Fault('LIMIT_EXCEEDED', `There are too many ${what}. Keep to ${limit}.`);
}
