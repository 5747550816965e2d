import { kindOf, refusal } from './errors.js';
import type { Place } from './errors.js';

/** Refuses options of the wrong shape, and unknown ones: ignoring either would change the result in silence. */
export function checkOptions(options: unknown, known: readonly string[], place: Place, code = 'INVALID_VALUE'): void {
  const problem = options === undefined ? undefined : problemWith(options, known);
  if (problem) throw refusal(code, place, `${problem}. Pass an object with any of: ${known.join(', ')}.`);
}

function problemWith(options: unknown, known: readonly string[]): string | undefined {
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    return `the options are ${kindOf(options)}`;
  for (const key in options) if (!known.includes(key)) return `there is no option \`${key}\``;
  return undefined;
}

/** Plain JavaScript drops an argument too many, and with it a condition. A number is the index that `map` adds. */
export function refuseExtra(extra: readonly unknown[], place: string, remedy: string): void {
  if (typeof extra[0] !== 'number' && extra.some(Boolean))
    throw refusal('INVALID_VALUE', place, `got an argument too many. ${remedy}`);
}

export const COMBINE_CONDITIONS = 'Combine conditions with and().';
