const FIRST_PART = /^[^[\]]+/;
const LATER_PART = /\[([^[\]]*)\]|\.([^[\].]+)/y;

/** Splits `a[b][0]`, `a.b` or `a[b][]` into its names; `undefined` if the brackets don't pair up. */
export function segmentsOf(key: string): string[] | undefined {
  const first = FIRST_PART.exec(key)?.[0];
  if (first === undefined) return undefined;
  const segments = first.split('.');
  for (LATER_PART.lastIndex = first.length; LATER_PART.lastIndex < key.length;) {
    const part = LATER_PART.exec(key);
    if (part === null) return undefined;
    for (const segment of (part[1] ?? part[2] ?? '').split('.')) segments.push(segment);
  }
  return segments;
}

/** Whether a segment is a position in a list: a number, or the nothing of `a[]`. */
export function isIndex(segment: string | undefined): boolean {
  return segment !== undefined && /^\d*$/.test(segment);
}

/** The key of `name` inside `prefix`, which is empty at the top. */
export function keyOf(prefix: string, name: string | number): string {
  return prefix === '' ? String(name) : `${prefix}[${name}]`;
}
