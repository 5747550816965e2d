/** What a clock shows. The month counts from 0, and the year 0 is 1 BC, as in a `Date`. */
type Reading = readonly [year: number, month: number, day: number, hours: number, minutes: number, seconds: number];

const DAY = 86_400_000;

/**
 * An instant as the server reads it under any `TZ` and `TimeZone`. `fraction`, such as `'.123456'` or `''`, takes the
 * place of the date's milliseconds.
 */
export function utcText(date: Date, fraction?: string): string {
  // Each getter of a date is dear, so the clock is worked out.
  const clock = date.getTime() - Math.floor(date.getTime() / DAY) * DAY;
  const [hours, minutes, seconds] = [clock / 3_600_000, (clock / 60_000) % 60, (clock / 1000) % 60];
  return timeText(
    [date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate(), hours, minutes, seconds],
    `${fraction ?? fractionOf(clock % 1000)}Z`,
  );
}

/** A `Date` as `pg` writes it: in the process's zone, which matters against a `date` or `timestamp` column. */
export function localText(date: Date): string {
  const west = date.getTimezoneOffset();
  const zone = `${west > 0 ? '-' : '+'}${pad(Math.abs(west) / 60)}:${pad(Math.abs(west) % 60)}`;
  const day = [date.getFullYear(), date.getMonth(), date.getDate()] as const;
  return timeText(
    [...day, date.getHours(), date.getMinutes(), date.getSeconds()],
    fractionOf(date.getMilliseconds()) + zone,
  );
}

/** `toISOString` is slower, and the server refuses its spelling of a year outside 1 to 9999. */
function timeText([year, month, day, hours, minutes, seconds]: Reading, suffix: string): string {
  const date = `${pad(year < 1 ? 1 - year : year, 4)}-${pad(month + 1)}-${pad(day)}`;
  return `${date}T${pad(hours)}:${pad(minutes)}:${pad(seconds)}${suffix}${year < 1 ? ' BC' : ''}`;
}

function fractionOf(milliseconds: number): string {
  return `.${pad(milliseconds, 3)}`;
}

function pad(number: number, width = 2): string {
  const digits = `${Math.trunc(number)}`;
  return digits.length < width ? '000'.slice(0, width - digits.length) + digits : digits;
}
