import { refusal } from './errors.js';

/**
 * Throws for arguments past a function's last, since to ignore one could drop a condition. It allows them if the first
 * is a number, as in `array.map(fn)`.
 */
export function refuseExtra(extra: readonly unknown[], place: string, remedy: string): void {
  if (typeof extra[0] !== 'number' && extra.some(Boolean))
    throw refusal('INVALID_VALUE', place, `got more arguments than it takes. ${remedy}`);
}

export const COMBINE_CONDITIONS = 'Combine conditions with and().';
