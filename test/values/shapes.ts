// The JavaScript value that the docs promise for a server's text. It shares no code with `src`.

export type Leaf = 'string' | 'number' | 'bigint' | 'boolean' | 'bytes' | 'date' | 'json';
export type Shape = Leaf | { readonly of: Shape; readonly delimiter: string };

/** A value as the server reads or writes it. */
export type Text = string | null;
type Texts = readonly (Text | Texts)[];

export function leafOf(shape: Shape): Leaf {
  return typeof shape === 'string' ? shape : leafOf(shape.of);
}

export function withLeaf(shape: Shape, leaf: Leaf): Shape {
  return typeof shape === 'string' ? leaf : { ...shape, of: withLeaf(shape.of, leaf) };
}

/** A `timestamptz` must be in ISO form and in UTC. One that no `Date` holds gives an invalid one. */
export function valueOf(shape: Shape, text: Text): unknown {
  if (text === null) return null;
  if (typeof shape === 'string') return READERS[shape](text);
  const read = (item: Text | Texts): unknown =>
    Array.isArray(item) ? item.map(read) : valueOf(shape.of, item as Text);
  return read(splitArray(text, shape.delimiter));
}

const READERS: Record<Leaf, (text: string) => unknown> = {
  string: (text) => text,
  number: Number,
  bigint: BigInt,
  boolean: (text) => text === 't',
  json: (text) => JSON.parse(text),
  bytes: (text) => new Uint8Array(Buffer.from(text.slice(2), 'hex')),
  date(text) {
    const [, year, day, time, fraction = '', bc] = /^(\d+)(-\S+) ([\d:]+)(?:\.(\d+))?\+00( BC)?$/.exec(text) ?? [];
    const signed = bc ? 1 - Number(year) : Number(year);
    const digits = (signed < 0 ? '-' : '+') + String(Math.abs(signed)).padStart(6, '0');
    return new Date(`${digits}${day}T${time}.${fraction.padEnd(3, '0').slice(0, 3)}Z`);
  },
};

export function arrayText(items: Texts, delimiter: string): string {
  const write = (item: Text | Texts): string =>
    item === null
      ? 'NULL'
      : typeof item === 'string'
        ? `"${item.replace(/["\\]/g, '\\$&')}"`
        : arrayText(item, delimiter);
  return `{${items.map(write).join(delimiter)}}`;
}

/** Rewrites an array's text as JSON, without its bounds. */
function splitArray(text: string, delimiter: string): Texts {
  const token = new RegExp(String.raw`"((?:[^"\\]|\\.)*)"|[^{}${delimiter}]+|.`, 'gs');
  const json = text.slice(text.indexOf('{')).replace(token, (whole, quoted?: string) => {
    if (quoted !== undefined) return JSON.stringify(quoted.replace(/\\(.)/gs, '$1'));
    if (whole === delimiter) return ',';
    return whole === '{' ? '[' : whole === '}' ? ']' : whole === 'NULL' ? 'null' : JSON.stringify(whole);
  });
  return JSON.parse(json);
}

/** Whether `JSON.parse` keeps every digit of every number. */
export function parsesExactly(json: string): boolean {
  const digits = (number: string) => number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
  const numbers = json.replace(/"(?:[^"\\]|\\.)*"/g, '').match(/\d[\d.e+-]*/gi) ?? [];
  return numbers.every((number) => digits(number) === digits(Number(number).toExponential()));
}
