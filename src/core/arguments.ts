import { refusal } from './errors.js';

/**
 * Refuses arguments past a function's last, which JavaScript would drop, and a condition with them. It lets through what
 * `Array#map` adds, which starts with an index.
 */
export function refuseExtra(extra: readonly unknown[], place: string, remedy: string): void {
  if (typeof extra[0] !== 'number' && extra.some(Boolean))
    throw refusal('INVALID_VALUE', place, `got more arguments than it takes. ${remedy}`);
}

export const COMBINE_CONDITIONS = 'Combine conditions with and().';
