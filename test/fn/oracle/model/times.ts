// The calendar, time zones and intervals, in microseconds since 1970.

export const SECOND = 1_000_000n;
export const MINUTE = 60n * SECOND;
export const HOUR = 60n * MINUTE;
export const DAY = 24n * HOUR;
/** Stands for `infinity`, and its negative for `-infinity`. */
export const FOREVER = 10n ** 30n;

export const isInfinite = (time: bigint): boolean => time === FOREVER || time === -FOREVER;
export const modulo = (a: bigint, b: bigint): bigint => ((a % b) + b) % b;
export const floorTo = (a: bigint, step: bigint): bigint => a - modulo(a, step);
export const pad = (value: number | bigint, width = 2): string => String(value).padStart(width, '0');

/** The calendar repeats every 400 years, which brings any day within reach of a `Date`. */
const CYCLE = 146_097n * DAY;

/** Year 0 is 1 BC. A month or a day out of range carries over. */
export function midnight(year: number, month: number, day: number): bigint {
  const cycles = Math.floor(year / 400) - 5;
  return BigInt(Date.UTC(year - cycles * 400, month - 1, day)) * 1000n + BigInt(cycles) * CYCLE;
}

export function fieldsOf(time: bigint) {
  const date = new Date(Number(modulo(time, CYCLE) / 1000n));
  return {
    year: date.getUTCFullYear() + 400 * Number(floorTo(time, CYCLE) / CYCLE),
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    weekday: date.getUTCDay(),
    clock: modulo(time, DAY),
  };
}

export const daysIn = (year: number, month: number): number => fieldsOf(midnight(year, month + 1, 0)).day;

/** Reads `12:30:00.5`, or the `+02` of an offset. */
export function parseClock(text: string): bigint {
  const [hours = '', minutes = '0', seconds = '0', fraction = ''] = text.replace(/^[+-]/, '').split(/[:.]/);
  const size = BigInt(hours) * HOUR + BigInt(minutes) * MINUTE + BigInt(seconds) * SECOND;
  return (text[0] === '-' ? -1n : 1n) * (size + BigInt(fraction.padEnd(6, '0')));
}

export function writeClock(clock: bigint): string {
  const fraction = `.${pad(clock % SECOND, 6)}`.replace(/\.?0*$/, '');
  return `${pad(clock / HOUR)}:${pad((clock / MINUTE) % 60n)}:${pad((clock / SECOND) % 60n)}${fraction}`;
}

/** Reads a date or a timestamp. With an offset, `time` is an instant. */
export function parseTime(text: string): { time: bigint; hasOffset: boolean } | undefined {
  if (/^-?infinity$/.test(text)) return { time: text[0] === '-' ? -FOREVER : FOREVER, hasOffset: false };
  const parts = /^(\d{4,})-(\d\d)-(\d\d)(?:[ T]([\d:.]+)(Z|[+-][\d:]+)?)?( BC)?$/.exec(text);
  if (!parts) return undefined;
  const [, year, month, day, clock = '0', offset, era] = parts;
  const start = midnight(era ? 1 - Number(year) : Number(year), Number(month), Number(day));
  return { time: start + parseClock(clock) - parseClock(offset?.replace('Z', '0') ?? '0'), hasOffset: !!offset };
}

function write(time: bigint, afterDay: (clock: bigint) => string): string {
  if (isInfinite(time)) return time < 0n ? '-infinity' : 'infinity';
  const { year, month, day, clock } = fieldsOf(time);
  return `${pad(year > 0 ? year : 1 - year, 4)}-${pad(month)}-${pad(day)}${afterDay(clock)}${year > 0 ? '' : ' BC'}`;
}

export const writeDate = (time: bigint): string => write(time, () => '');
export const writeTimestamp = (time: bigint): string => write(time, (clock) => ` ${writeClock(clock)}`);

export function writeInstant(instant: bigint, zone: string): string {
  const offset = offsetAt(instant, zone);
  const suffix = (offset < 0n ? '-' : '+') + writeClock(offset < 0n ? -offset : offset).replace(/(:00)+$/, '');
  return write(instant + offset, (clock) => ` ${writeClock(clock)}${suffix}`);
}

const formats = new Map<string, Intl.DateTimeFormat>();
const offsets = new Map<string, bigint>();

/** How far east of UTC a zone is. It is a name, or an offset with ISO's sign. */
export function offsetAt(instant: bigint, zone: string): bigint {
  if (isInfinite(instant)) return 0n;
  if (/^[+-]?\d/.test(zone)) return parseClock(zone);
  const key = `${zone} ${instant}`;
  if (!offsets.has(key)) {
    const format = formats.get(zone) ?? new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
    formats.set(zone, format);
    const name = format.format(Number(floorTo(instant, 1000n) / 1000n));
    offsets.set(key, parseClock(/GMT(.+)/.exec(name.replace('−', '-'))?.[1] ?? '0'));
  }
  return offsets.get(key) as bigint;
}

export const localAt = (instant: bigint, zone: string): bigint => instant + offsetAt(instant, zone);

/** As PostgreSQL documents: a skipped time takes the offset before the change, and a repeated one the offset after. */
export function instantOf(local: bigint, zone: string): bigint {
  if (isInfinite(local)) return local;
  const after = offsetAt(local + DAY, zone);
  return local - (offsetAt(local - after, zone) === after ? after : offsetAt(local - DAY, zone));
}

export interface Interval {
  readonly months: number;
  readonly days: number;
  readonly clock: bigint;
}

/** Reads the server's own style, such as `1 year 2 mons -3 days +04:05:06`. */
export function parseInterval(text: string): Interval | undefined {
  const parts = /^(?:(\S+) years? ?)?(?:(\S+) mons? ?)?(?:(\S+) days? ?)?([+-]?\d+:[\d:.]+)?$/.exec(text);
  if (!parts || text === '') return undefined;
  const [, years = 0, months = 0, days = 0, clock = '0'] = parts;
  return { months: Number(years) * 12 + Number(months), days: Number(days), clock: parseClock(clock) };
}

export const scaled = ({ months, days, clock }: Interval, sign: number): Interval => ({
  months: months * sign,
  days: days * sign,
  clock: clock * BigInt(sign),
});

export const joined = (a: Interval, b: Interval): Interval => ({
  months: a.months + b.months,
  days: a.days + b.days,
  clock: a.clock + b.clock,
});

/** Its length, with months of 30 days, by which intervals are compared. */
export const spanOf = ({ months, days, clock }: Interval): bigint => BigInt(months * 30 + days) * DAY + clock;

/** Adds months, which stop at a month's end, then days, then the time. With a zone, the days are that zone's. */
export function shifted(time: bigint, by: Interval, zone = '+00'): bigint {
  if (isInfinite(time)) return time;
  if (by.months !== 0) {
    const { year, month, day, clock } = fieldsOf(localAt(time, zone));
    const target = month + by.months;
    time = instantOf(midnight(year, target, Math.min(day, daysIn(year, target))) + clock, zone);
  }
  if (by.days !== 0) time = instantOf(localAt(time, zone) + BigInt(by.days) * DAY, zone);
  return time + by.clock;
}

/** Subtracts field by field. A borrowed month is as long as the earlier time's. */
export function ageOf(later: bigint, earlier: bigint): Interval {
  const [a, b] = [fieldsOf(later), fieldsOf(earlier)];
  if (later < earlier) return scaled(ageOf(earlier, later), -1);
  const days = a.day - b.day - (a.clock < b.clock ? 1 : 0);
  return {
    months: (a.year - b.year) * 12 + a.month - b.month - (days < 0 ? 1 : 0),
    days: days < 0 ? days + daysIn(b.year, b.month) : days,
    clock: modulo(a.clock - b.clock, DAY),
  };
}
