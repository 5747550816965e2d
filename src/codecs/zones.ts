import { refusal } from '../core/internal.js';

const OFFSET = /^([+-])(\d\d?)(?::?([0-5]\d)(:[0-5]\d)?)?$/;
const NAMED_OFFSET = /^(?:utc|gmt|z)?\s*[+-]?[0:]*[1-9][\d:]*$/i;

/**
 * A time zone as the server must be given it. To people `+02:00` is east of Greenwich, as in a timestamp, but as a zone
 * the server reads it by POSIX's rule, as west.
 */
export function serverZone(zone: string, place: string): string {
  const [, sign, hours = '', minutes = '00', seconds = ''] = OFFSET.exec(zone.trim()) ?? [];
  const offset = `${hours.padStart(2, '0')}:${minutes}${seconds}`;
  if (sign) return `<${sign}${offset}>${sign === '+' ? '-' : '+'}${offset}`;
  if (!NAMED_OFFSET.test(zone.trim())) return zone;
  throw refusal(
    'INVALID_VALUE',
    place,
    "the server reads a zone such as 'UTC+2', or '2', as west of Greenwich. Pass a name, such as 'Europe/Athens', or an offset, such as '+02:00'.",
  );
}
