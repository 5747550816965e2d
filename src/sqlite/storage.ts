import { parseTypeName, unreadable } from '../codecs/internal.js';
import { hexOf, memoize, refusal, tagOf } from '../core/internal.js';
import type { ExpressionType } from '../core/internal.js';
import { unsupported } from './errors.js';
import { isoText, literalOf, plainOf, storedOf } from './values.js';
import type { Stored } from './values.js';

/** How SQLite holds the values of one of PostgreSQL's types, so that they compare and sort as they do there. */
export interface Storage {
  readonly column: 'INT' | 'REAL' | 'TEXT' | 'BLOB';
  /** Only types of one group can meet. */
  readonly group: string;
  /** An encoded value, in its one stored form. `undefined` if it has none. */
  store(value: unknown): Stored | undefined;
  /** PostgreSQL's text of a stored value, for the type's decoder. `undefined` if it is not in the stored form. */
  text(stored: Stored): string | undefined;
  /** The name and the condition of a constraint that keeps out what the type refuses. `errorOf` knows the names. */
  readonly check?: readonly [name: string, condition: (column: string) => string];
}

const asText = (stored: Stored): string | undefined => (typeof stored === 'object' ? undefined : String(stored));
const ifString = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

function textual(group: string, canonical: (text: string) => string | undefined): Storage {
  const store = (value: unknown): string | undefined =>
    typeof value === 'object' ? undefined : canonical(String(value));
  // What other code stored in another form is refused, as no condition would have found it.
  return { column: 'TEXT', group, store, text: (stored) => (store(stored) === stored ? ifString(stored) : undefined) };
}

/** Keeps out what SQLite's own `current_timestamp` and the like give, which no condition would find. */
function shaped(storage: Storage, shape: string): Storage {
  return {
    ...storage,
    check: [`not a value of the form ${shape}`, (column) => `${column} GLOB '${shape.replaceAll('#', '[0-9]')}'`],
  };
}

function integer(name: string, bits: number): Storage {
  const most = 2 ** (bits - 1);
  return {
    column: 'INT',
    group: 'number',
    store: (value) => (/^[-+]?\d+$/.test(String(value)) ? storedOf(BigInt(value as string)) : undefined),
    text: (stored) => (typeof stored === 'bigint' ? String(stored) : undefined),
    ...(bits < 64 && { check: [`out of range for ${name}`, (column) => `${column} BETWEEN ${-most} AND ${most - 1}`] }),
  };
}

function float(group: string, round: (number: number) => number): Storage {
  return {
    column: 'REAL',
    group,
    // SQLite would store NaN as NULL.
    store: (value) => (value === '' || Number.isNaN(Number(value)) ? undefined : round(Number(value))),
    text: (stored) => (typeof stored === 'string' ? undefined : asText(stored)),
  };
}

/** The shortest decimal that a `real` takes for the same number, which is what PostgreSQL gives back. */
function asReal(number: number): number {
  const real = Math.fround(number);
  for (let digits = 1; ; digits++) {
    const short = Number(real.toPrecision(digits));
    if (Math.fround(short) === real) return short;
  }
}

const CLOCK = /^((?:[01]\d|2[0-3]):[0-5]\d)(:[0-5]\d)?(?:\.(\d{1,6}?)0*)?$/;

function dayOf(text: string): string | undefined {
  const date = new Date(`${text}T00:00Z`);
  return date.toJSON()?.slice(0, 10) === text && isoText(date) ? text : undefined;
}

/** A time with more places than its type is refused, since a column would round it and a condition would not. */
function clockOf(text: string, places: number): string | undefined {
  const [, minute, second = ':00', fraction = '0'] = CLOCK.exec(text) ?? [];
  if (minute === undefined || (fraction !== '0' && fraction.length > places)) return undefined;
  return minute + second + (fraction === '0' ? '' : `.${fraction}`);
}

function stampOf(text: string, places: number): string | undefined {
  const day = dayOf(text.slice(0, 10));
  const clock = text.length === 10 ? '00:00:00' : clockOf(text.slice(10).replace(/^[ T]|Z$/g, ''), places);
  return day && clock && `${day} ${clock}`;
}

function instant(places: number): Storage {
  const stored = textual('timestamptz', (text) => {
    const [, local = '', zone = ''] = /^(.{16,}?)(Z|[-+]\d\d(?::\d\d)?)$/.exec(text) ?? [];
    const stamp = stampOf(local, Math.min(places, 3));
    const date = new Date(`${stamp?.replace(' ', 'T')}${zone.length === 3 ? `${zone}:00` : zone}`);
    return stamp && date.toJSON() ? isoText(date) : undefined;
  });
  return {
    ...stored,
    text: (value) =>
      stored
        .text(value)
        ?.replace('T', ' ')
        .replace(/(?:\.000|(?<=\.\d+?)0*)Z/, '+00'),
  };
}

/** With its keys in one order, equal `jsonb` is equal text. */
function sortedJson(text: string): string {
  return JSON.stringify(JSON.parse(text), (_, value: object) =>
    tagOf(value) === 'Object' ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value,
  );
}

function uuidOf(text: string): string | undefined {
  const parts = /^(\w{8})-?(\w{4})-?(\w{4})-?(\w{4})-?(\w{12})$/.exec(text.toLowerCase());
  return parts && /^[\da-f-]+$/.test(parts[0]) ? parts.slice(1).join('-') : undefined;
}

const TEXT: Storage = { ...textual('text', (text) => text), text: asText };

/** By the type's name. Each takes the number in its parentheses. */
const STORAGES: Readonly<Record<string, (size: number | undefined) => Storage>> = {
  smallint: () => integer('smallint', 16),
  integer: () => integer('integer', 32),
  bigint: () => integer('bigint', 64),
  'double precision': () => float('number', (number) => number),
  real: () => float('real', asReal),
  boolean: () => ({
    column: 'INT',
    group: 'boolean',
    store: (value) => (typeof value === 'boolean' ? storedOf(value) : undefined),
    text: (stored) => (stored === 1n ? 't' : stored === 0n ? 'f' : undefined),
    check: ['not a value of boolean', (column) => `${column} IN (0, 1)`],
  }),
  text: () => TEXT,
  varchar: (size) =>
    size ? { ...TEXT, check: [`too long for varchar(${size})`, (column) => `length(${column}) <= ${size}`] } : TEXT,
  uuid: () => textual('uuid', uuidOf),
  bytea: () => ({
    column: 'BLOB',
    group: 'bytea',
    store: (value) => (ArrayBuffer.isView(value) ? storedOf(value) : undefined),
    text: (stored) => (ArrayBuffer.isView(stored) ? `\\x${hexOf(stored)}` : undefined),
  }),
  date: () =>
    shaped(
      textual('date', (text) => dayOf(text.replace(/T[\d:.]+Z$/, ''))),
      '####-##-##',
    ),
  time: (places = 6) =>
    shaped(
      textual('time', (text) => clockOf(text, places)),
      '##:##:##*',
    ),
  timestamp: (places = 6) =>
    shaped(
      textual('timestamp', (text) => stampOf(text, places)),
      '####-##-## ##:##:##*',
    ),
  timestamptz: (places = 6) => shaped(instant(places), '####-##-##T##:##:##.###Z'),
  json: () => ({ ...TEXT, group: 'json' }),
  jsonb: () => ({ ...textual('json', sortedJson), text: asText }),
};

const storageNamed = memoize((sqlType): Storage => {
  const { name, size, dimensions } = parseTypeName(sqlType);
  const make = dimensions === 0 && Object.hasOwn(STORAGES, name) ? STORAGES[name] : undefined;
  if (make) return make(size[0] === undefined ? undefined : Number(size[0]));
  throw unsupported(`The type ${sqlType}`, `Use an enum, or one of: ${Object.keys(STORAGES).join(', ')}.`);
});

/** @throws `UNSUPPORTED` for a type that SQLite can't hold. */
export function storageOf(type: ExpressionType & { readonly column?: unknown }): Storage {
  const { sqlType, labels } = type;
  if (labels && !sqlType.endsWith(']')) {
    const isLabel = (column: string): string => `${column} IN (${labels.map(literalOf).join(', ')})`;
    return { ...TEXT, group: 'enum', check: ['not a value of its enum', isLabel] };
  }
  // The two databases write a float's digits in different ways.
  if (sqlType === 'double precision' && !type.column && typeof type.decode('1') === 'string')
    throw unsupported('A float that is read as text', 'Declare its operands as numbers.');
  // A sum or an average of other numbers is a `numeric` to PostgreSQL, but is read as a number or a bigint.
  const scriptType = sqlType === 'numeric' && !type.column ? typeof type.decode('1') : undefined;
  return storageNamed(scriptType === 'number' ? 'double precision' : scriptType === 'bigint' ? 'bigint' : sqlType);
}

/** A value that its type has encoded, as it is stored. */
export function store(value: unknown, type: ExpressionType): Stored {
  const stored = value === null ? null : storageOf(type).store(tagOf(value) === 'Date' ? storedOf(value) : value);
  if (stored !== undefined) return stored;
  throw refusal(
    'UNSUPPORTED',
    `A value of type ${type.sqlType}`,
    'SQLite has no exact form for it. Pass a value of that type in its usual form: no NaN, and a time in ISO form, with no more places than the type keeps.',
  );
}

/** Reads the values of a result's column that are not NULL. */
export function readerOf(type: ExpressionType & { readonly isCustom?: boolean }): (stored: Stored) => unknown {
  const storage = storageOf(type);
  return (stored) => {
    if (storage.column === 'BLOB' && !type.isCustom && ArrayBuffer.isView(stored)) return plainOf(stored);
    const text = storage.text(stored);
    if (text !== undefined) return type.decode(text);
    throw unreadable(
      type.sqlType,
      'SQLite holds it in another form. Convert the data, or declare the type that it has.',
    );
  };
}
