import { kindOf, refusal } from '../core/internal.js';

// The bytes of a text file, as the server can load them.

const PLACE = 'copyFrom()';
const [LF, CR, SPACE, END_OF_FILE] = [10, 13, 32, 26];
/** A tail or a first line past this size is no padding, and no header. */
export const MAX_LINE = 1_048_576;

export type Bytes = AsyncGenerator<Buffer, void, undefined>;

/** Text goes as UTF-8. `refuseText` is thrown for it if the bytes are meant to be something else. */
export async function* bytesOf(source: AsyncIterable<unknown>, refuseText: (() => Error) | undefined): Bytes {
  let half = '';
  for await (const chunk of source) {
    if (ArrayBuffer.isView(chunk) && half === '') {
      yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
      continue;
    }
    if (typeof chunk !== 'string')
      throw refusal(
        'INVALID_VALUE',
        PLACE,
        `its source gave ${kindOf(chunk)}. Give text or bytes; for rows, use insertMany().`,
      );
    if (refuseText) throw refuseText();
    // A cut may fall between the halves of a character.
    const text = half + chunk;
    half = /[\uD800-\uDBFF]/.test(text.slice(-1)) ? text.slice(-1) : '';
    const whole = half === '' ? text : text.slice(0, -1);
    if (!whole.isWellFormed()) throw halfCharacter();
    yield Buffer.from(whole);
  }
  if (half !== '') throw halfCharacter();
}

function halfCharacter(): Error {
  return refusal(
    'INVALID_VALUE',
    PLACE,
    'its text has half of a surrogate pair, which would be stored as U+FFFD. Mend the text.',
  );
}

/** Reads until `isEnough`, or the end. */
export async function peek(bytes: Bytes, isEnough: (start: Buffer) => boolean): Promise<Buffer> {
  let start: Buffer = Buffer.alloc(0);
  while (!isEnough(start)) {
    const { done, value } = await bytes.next();
    if (done) break;
    start = Buffer.concat([start, value]);
  }
  return start;
}

export async function* startingWith(start: Buffer, rest: Bytes): Bytes {
  try {
    yield start;
    yield* rest;
  } finally {
    await rest.return();
  }
}

/** Takes a byte order mark off. `isUtf8` says that there was one, which outranks any `encoding`. */
export async function withoutMark(bytes: Bytes): Promise<{ bytes: Bytes; isUtf8: boolean }> {
  const start = await peek(bytes, ({ length }) => length >= 3);
  const mark = start.toString('hex', 0, 3);
  if (mark === 'efbbbf') return { bytes: startingWith(start.subarray(3), bytes), isUtf8: true };
  const utf16 = mark.startsWith('fffe') ? 'utf-16le' : mark.startsWith('feff') ? 'utf-16be' : undefined;
  const whole = startingWith(start, bytes);
  return { bytes: utf16 ? asUtf8(whole, utf16) : whole, isUtf8: utf16 !== undefined };
}

async function* asUtf8(bytes: Bytes, encoding: string): Bytes {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (chunk?: Buffer): Buffer => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw refusal('INVALID_VALUE', PLACE, 'the file starts as UTF-16, but is not valid as that. Save it as UTF-8.');
    }
  };
  for await (const chunk of bytes) yield decode(chunk);
  yield decode();
}

export interface Ending {
  readonly isCsv: boolean;
  /** If given, a last row of nothing but this is refused. */
  readonly delimiter: string | undefined;
  /** A blank line is a row, also at the end. */
  readonly hasBlankRows: boolean;
}

/** Enough for a row of empty cells. */
const TAIL = 2048;
/** In CSV the marker is a whole line. In text it may also end one, unless its backslash is itself escaped. */
const END_MARKERS = { csv: /[\r\n]\\\.[\r\n]/, text: /(?<!\\)(?:\\\\)*\\\.[\r\n]/ };
/** What may be the start of one, with all the backslashes before it. */
const MARKER_START = /(?:^|[^\\])\\*\.?$/;

/** Drops the blank lines at the end, and refuses a line at which the server would stop reading without a word. */
export async function* trimmed(bytes: Bytes, { isCsv, delimiter, hasBlankRows }: Ending): Bytes {
  /** The blanks that follow the last content. They are sent only if more content comes. */
  let held: Buffer = Buffer.alloc(0);
  /** The end of the last content, which is enough to see a marker across a cut. */
  let tail = '\n';
  for await (const chunk of bytes) {
    let end = chunk.length;
    while (end > 0 && isBlank(chunk[end - 1] as number)) end--;
    if (end > 0 || held.length > MAX_LINE) {
      const content = held.length > 0 ? Buffer.concat([held, chunk.subarray(0, end)]) : chunk.subarray(0, end);
      const [begun = ''] = MARKER_START.exec(tail) ?? [];
      const window = begun + content.toString('latin1', 0, content.includes('\\.') ? undefined : 4);
      if (window.includes('\\.') && END_MARKERS[isCsv ? 'csv' : 'text'].test(window)) throw endMarker();
      tail = (tail + content.toString('latin1', Math.max(0, content.length - TAIL))).slice(-TAIL);
      held = Buffer.alloc(0);
      yield content;
    }
    held = Buffer.concat([held, chunk.subarray(end)]);
  }
  // pg_dump ends its text with the marker.
  if (isCsv && END_MARKERS.csv.test(`${tail}\n`)) throw endMarker();
  if (hasBlankRows) return yield held;
  // What stands before the last line's end belongs to its last cell.
  const [rest = ''] = /^[^\r\n]*(?:\r\n?|\n)?/.exec(held.toString('latin1')) ?? [];
  const lastLine = (tail + rest)
    .replace(/[\r\n]+$/, '')
    .split(/[\r\n]/)
    .at(-1) as string;
  if (
    delimiter !== undefined &&
    lastLine !== '' &&
    lastLine.replaceAll(delimiter, '').trim() === '' &&
    lastLine.includes(delimiter)
  ) {
    const problem =
      'its last row has only empty cells, as a spreadsheet leaves below its data. Remove such rows, or mark NULL with `null`.';
    throw refusal('INVALID_VALUE', PLACE, problem);
  }
  if (tail !== '\n') yield Buffer.from(rest, 'latin1');
}

function isBlank(byte: number): boolean {
  return byte === LF || byte === CR || byte === SPACE || byte === END_OF_FILE;
}

function endMarker(): Error {
  const problem =
    'a line ends the data with `\\.`, where the server would stop and drop the rest. Remove it, or quote or escape that value.';
  return refusal('INVALID_VALUE', PLACE, problem);
}
