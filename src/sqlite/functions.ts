import { globOf, lower, upper } from './glob.js';
import type { Stored } from './values.js';

/** What SQLite lacks. `database()` registers each as `sqlweave_NAME`. They are not called for a NULL. */
export const FUNCTIONS = {
  lower: (text: Stored) => lower(String(text)),
  upper: (text: Stored) => upper(String(text)),
  glob: (pattern: Stored, ignoresCase: Stored) => globOf(String(pattern), ignoresCase === 1n),
  /** SQLite would give NULL for the quotient. */
  divisor(number: Stored): Stored {
    if (Number(number) === 0) throw new RangeError('division by zero');
    return number;
  },
  /** As PostgreSQL does, it rounds the number's shortest decimal, with a half going away from zero. */
  round(number: Stored, places: Stored): Stored {
    if (typeof number !== 'number' || !Number.isFinite(number)) return number;
    const shifted = (value: number, by: number): number => {
      const [digits, exponent] = value.toExponential().split('e');
      return Number(`${digits}e${Number(exponent) + by}`);
    };
    const scaled = shifted(Math.abs(number), Number(places));
    return scaled >= 2 ** 53 ? number : Math.sign(number) * shifted(Math.round(scaled), -Number(places)) || 0;
  },
};
