// Exact arithmetic, on fractions of BigInts.

/** `d` is positive. */
export interface Ratio {
  readonly n: bigint;
  readonly d: bigint;
}

export const whole = (n: bigint | number): Ratio => ({ n: BigInt(n), d: 1n });
export const ZERO = whole(0);

/** Reads a decimal, which may have an exponent or be written as money. */
export function parseRatio(text: string): Ratio | undefined {
  const parts = /^(-?)(\d+)(?:\.(\d*))?(?:e([+-]?\d+))?$/.exec(text.replace(/[$,]/g, ''));
  if (!parts) return undefined;
  const [, sign, digits, fraction = '', exponent = '0'] = parts;
  const shift = Number(exponent) - fraction.length;
  const n = BigInt(`${sign}${digits}${fraction}`);
  return shift < 0 ? { n, d: 10n ** BigInt(-shift) } : whole(n * 10n ** BigInt(shift));
}

/** The very value of a finite double. */
export function ofDouble(value: number): Ratio {
  let d = 1n;
  for (; !Number.isInteger(value); value *= 2) d *= 2n;
  return { n: BigInt(value), d };
}

export function toDouble({ n, d }: Ratio): number {
  const shift = Math.max(0, 40 - String(n).length + String(d).length);
  return Number(`${(n * 10n ** BigInt(shift)) / d}e-${shift}`);
}

export const negated = ({ n, d }: Ratio): Ratio => ({ n: -n, d });
export const magnitude = (a: Ratio): Ratio => (a.n < 0n ? negated(a) : a);
export const plus = (a: Ratio, b: Ratio): Ratio => ({ n: a.n * b.d + b.n * a.d, d: a.d * b.d });
export const minus = (a: Ratio, b: Ratio): Ratio => plus(a, negated(b));
export const times = (a: Ratio, b: Ratio): Ratio => ({ n: a.n * b.n, d: a.d * b.d });
export const over = (a: Ratio, b: Ratio): Ratio => times(a, b.n < 0n ? { n: -b.d, d: -b.n } : { n: b.d, d: b.n });
export const remainder = (a: Ratio, b: Ratio): Ratio => minus(a, times(b, truncated(over(a, b))));
export const compareRatios = (a: Ratio, b: Ratio): number => Math.sign(Number(minus(a, b).n));
export const isWhole = ({ n, d }: Ratio): boolean => n % d === 0n;

export const truncated = ({ n, d }: Ratio): Ratio => whole(n / d);
export const floored = ({ n, d }: Ratio): Ratio => whole(n / d - (n % d < 0n ? 1n : 0n));
export const ceiled = (a: Ratio): Ratio => negated(floored(negated(a)));
/** A half goes away from zero. */
export const rounded = (a: Ratio): Ratio => truncated(plus(a, { n: a.n < 0n ? -1n : 1n, d: 2n }));

export function toDecimal(a: Ratio, places = 24): string {
  const digits = String((magnitude(a).n * 10n ** BigInt(places)) / a.d).padStart(places + 1, '0');
  return `${a.n < 0n ? '-' : ''}${digits.slice(0, -places)}.${digits.slice(-places)}`.replace(/\.?0*$/, '');
}
