// Just enough of PostgreSQL's wire protocol to tell where each message ends, and what to call it.

export type Sender = 'client' | 'server';

export interface Message {
  readonly name: string;
  readonly bytes: Buffer;
}

const CANCEL_REQUEST_CODE = 80877102;

const NAMES: Record<Sender, Record<string, string>> = {
  client: {
    B: 'Bind',
    C: 'Close',
    c: 'CopyDone',
    D: 'Describe',
    d: 'CopyData',
    f: 'CopyFail',
    E: 'Execute',
    H: 'Flush',
    P: 'Parse',
    p: 'Password',
    Q: 'Query',
    S: 'Sync',
    X: 'Terminate',
  },
  server: {
    1: 'ParseComplete',
    2: 'BindComplete',
    3: 'CloseComplete',
    C: 'CommandComplete',
    c: 'CopyDone',
    D: 'DataRow',
    d: 'CopyData',
    G: 'CopyInResponse',
    H: 'CopyOutResponse',
    E: 'ErrorResponse',
    K: 'BackendKeyData',
    N: 'NoticeResponse',
    n: 'NoData',
    R: 'Authentication',
    S: 'ParameterStatus',
    T: 'RowDescription',
    Z: 'ReadyForQuery',
  },
};

const HOLD_TEXT = new Set(['Parse', 'Query', 'CommandComplete', 'ReadyForQuery']);

/** Gives a function that takes one side's bytes as they come, and gives the messages that they complete. */
export function messageReader(sender: Sender): (chunk: Buffer) => Message[] {
  let rest: Buffer = Buffer.alloc(0);
  // A client's first message has no byte for its type.
  let lengthAt = sender === 'client' ? 0 : 1;
  return (chunk) => {
    const messages: Message[] = [];
    rest = Buffer.concat([rest, chunk]);
    while (rest.length >= lengthAt + 4) {
      const end = lengthAt + rest.readInt32BE(lengthAt);
      if (rest.length < end) break;
      const bytes = rest.subarray(0, end);
      messages.push({ name: lengthAt === 0 ? openingName(bytes) : typedName(sender, bytes), bytes });
      rest = rest.subarray(end);
      lengthAt = 1;
    }
    return messages;
  };
}

export function describeMessage(sender: Sender, { name, bytes }: Message): string {
  const text = HOLD_TEXT.has(name) ? bytes.toString('utf8', 5, 85).replace(/[\0\s]+/g, ' ') : '';
  return `${sender} ${name} ${text.trim()}`.trim();
}

function openingName(bytes: Buffer): string {
  return bytes.readInt32BE(4) === CANCEL_REQUEST_CODE ? 'CancelRequest' : 'Startup';
}

function typedName(sender: Sender, bytes: Buffer): string {
  const type = bytes.toString('latin1', 0, 1);
  return NAMES[sender][type] ?? type;
}
