// The protocol's messages, written into one buffer. `pg` makes a buffer for each, and hands each to the socket.

/** Text, bytes or NULL. */
export type Parameter = string | Uint8Array | null;

const DESCRIBE = 'D\0\0\0\x06P\0';
const EXECUTE = 'E\0\0\0\x09\0\0\0\0\0';
const SYNC = 'S\0\0\0\x04';
const [PARSE, BIND, QUERY] = [0x50, 0x42, 0x51];
let endings: Readonly<Record<'run' | 'describe', Buffer>> | undefined;

export function simpleQuery(text: string): Buffer {
  const size = Buffer.byteLength(text);
  const buffer = Buffer.allocUnsafe(size + 6);
  buffer[0] = QUERY;
  buffer.writeInt32BE(size + 5, 1);
  buffer.write(text, 5);
  buffer[size + 5] = 0;
  return buffer;
}

/** Describes and runs the statement `name`, which is ASCII. With `text`, it is parsed first. */
export function extendedQuery(
  name: string,
  text: string | undefined,
  parameters: readonly Parameter[],
  extent: 'run' | 'describe' = 'run',
): Buffer {
  endings ??= { run: Buffer.from(DESCRIBE + EXECUTE + SYNC), describe: Buffer.from(DESCRIBE + SYNC) };
  const ending = endings[extent];
  const parseSize = text === undefined ? 0 : name.length + Buffer.byteLength(text) + 9;
  let bindSize = name.length + 13 + 6 * parameters.length;
  for (const each of parameters)
    if (each !== null) bindSize += typeof each === 'string' ? Buffer.byteLength(each) : each.length;
  const buffer = Buffer.allocUnsafe(parseSize + bindSize + ending.length);

  if (text !== undefined) {
    buffer[0] = PARSE;
    buffer.writeInt32BE(parseSize - 1, 1);
    buffer.write(text, writeName(buffer, name, 5));
    // The text's end, and no declared types.
    buffer.writeUIntBE(0, parseSize - 3, 3);
  }
  buffer[parseSize] = BIND;
  let at = writeName(buffer, '', buffer.writeInt32BE(bindSize - 1, parseSize + 1));
  at = buffer.writeUInt16BE(parameters.length, writeName(buffer, name, at));
  for (const each of parameters) at = buffer.writeUInt16BE(each === null || typeof each === 'string' ? 0 : 1, at);
  at = buffer.writeUInt16BE(parameters.length, at);
  for (const each of parameters) {
    const size = each === null ? -1 : typeof each === 'string' ? buffer.write(each, at + 4) : each.length;
    if (each !== null && typeof each !== 'string') buffer.set(each, at + 4);
    at = buffer.writeInt32BE(size, at) + Math.max(size, 0);
  }
  // Every column of the result is text.
  buffer.set(ending, buffer.writeUInt16BE(0, at));
  return buffer;
}

function writeName(buffer: Buffer, name: string, at: number): number {
  for (let index = 0; index < name.length; index++) buffer[at + index] = name.charCodeAt(index);
  buffer[at + name.length] = 0;
  return at + name.length + 1;
}
