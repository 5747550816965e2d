const FIRST_PART = /^[^[\]]+/;
const LATER_PART = /\[([^[\]]*)\]|\.([^[\].]+)/y;

/** Splits `a[b][0]`, `a.b` or `a[b][]` into its names; `undefined` if the brackets don't pair up. */
export function segmentsOf(key: string): string[] | undefined {
  if (!key.includes('[') && !key.includes(']')) return key === '' ? undefined : key.split('.');
  const first = FIRST_PART.exec(key)?.[0];
  if (first === undefined) return undefined;
  const segments = first.split('.');
  for (LATER_PART.lastIndex = first.length; LATER_PART.lastIndex < key.length;) {
    const part = LATER_PART.exec(key);
    if (part === null) return undefined;
    const name = part[1] ?? part[2] ?? '';
    if (name.includes('.')) segments.push(...name.split('.'));
    else segments.push(name);
  }
  return segments;
}

/** `a` for `a[b]` or `a.b`. */
export function firstName(key: string): string {
  const end = key.search(/[.[]/);
  return end < 0 ? key : key.slice(0, end);
}

/** Whether a segment is a position in a list: a number, or the nothing of `a[]`. */
export function isIndex(segment: string | undefined): boolean {
  return segment !== undefined && /^\d*$/.test(segment);
}

/** `a[]` for `a[5]` or `a.5`, which is the same for each item of a list; `undefined` for a key with no such end. */
export function withoutIndex(key: string): string | undefined {
  const end = key.endsWith(']') ? key.length - 1 : key.length;
  let start = end;
  while (key.charCodeAt(start - 1) >= 48 && key.charCodeAt(start - 1) <= 57) start--;
  return start < end && key[start - 1] === (end < key.length ? '[' : '.') ? `${key.slice(0, start - 1)}[]` : undefined;
}

/** The key of `name` inside `prefix`, which is empty at the top. */
export function keyOf(prefix: string, name: string | number): string {
  return prefix === '' ? String(name) : `${prefix}[${name}]`;
}
