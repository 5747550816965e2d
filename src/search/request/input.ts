import { exceedsBytes, kindOf, memoize, refusal, tagOf } from '../../core/internal.js';
import type { Limits } from '../definition.js';
import { Fault, invalid } from '../errors.js';
import { keyOf } from './keys.js';

/** A `Request`, a `URL`, `'/path?query'`, a query string, `URLSearchParams`, a parsed query object or a JSON body. */
export type SearchInput = unknown;

/** Takes a request's keys and values one at a time. It may throw, to stop the rest from being read. */
export interface Sink {
  /** `value` is a fault where the input's own form was wrong, and `undefined` for a key with no `=`. */
  take(key: string, value: string | Fault | undefined): void;
}

/** Reads any form of request as the keys and values of a query string. Throws a `Fault` of the request as a whole. */
export function readInput(input: SearchInput, limits: Limits, sink: Sink): void {
  if (typeof input === 'string') return readQueryString(queryOf(input), limits, sink);
  if (isPlainObject(input)) return new ObjectReader(limits, sink).readEntries(Object.entries(input));
  const tag = tagOf(input);
  if (tag === 'Promise') throw refusal('INVALID_VALUE', 'parse()', 'got a promise. Await it first.');
  if (tag === 'URL') return readQueryString((input as URL).search.slice(1), limits, sink);
  if (tag === 'URLSearchParams' || tag === 'FormData')
    return new ObjectReader(limits, sink).readEntries(input as URLSearchParams);
  const { url, body } = Object(input) as { url?: unknown; body?: unknown };
  if (typeof url !== 'string')
    throw new Fault('MALFORMED', `The request is ${kindOf(input)}. Send a query string or a JSON object.`);
  // Reading only the URL would drop the body's filters.
  if (tagOf(body) === 'ReadableStream')
    throw new Fault('MALFORMED', 'The filters of this search go in the URL. Send no body.');
  return readQueryString(queryOfUrl(url), limits, sink);
}

function queryOf(text: string): string {
  if (/^(?:\/|https?:\/\/)/i.test(text)) return queryOfUrl(text);
  return text.startsWith('?') ? text.slice(1) : text;
}

function queryOfUrl(url: string): string {
  const [withoutHash = ''] = url.split('#', 1);
  const mark = withoutHash.indexOf('?');
  return mark < 0 ? '' : withoutHash.slice(mark + 1);
}

function readQueryString(query: string, limits: Limits, sink: Sink): void {
  if (exceedsBytes(query, limits.bytes)) throw tooLarge(limits);
  for (let start = 0; start < query.length;) {
    const ampersand = query.indexOf('&', start);
    const pair = query.slice(start, ampersand < 0 ? undefined : ampersand);
    start += pair.length + 1;
    if (pair === '') continue;
    const equals = pair.indexOf('=');
    const encodedKey = equals < 0 ? pair : pair.slice(0, equals);
    const key = encodedKey.includes('%') || encodedKey.includes('+') ? decodeKey(encodedKey).key : encodedKey;
    if (key instanceof Fault) sink.take(encodedKey, key);
    else sink.take(key, equals < 0 ? undefined : decode(pair.slice(equals + 1)));
  }
}

const decodeKey = memoize((encoded) => ({ key: decode(encoded) }));

const STRAY_PERCENT = /%(?![\da-f]{2})/i;
const STRAY_PERCENTS = /%+(?![\da-f]{2})/gi;

/** As browsers do, it keeps a `%` that starts no escape. Unlike them, it doesn't turn bad bytes into U+FFFD. */
function decode(text: string): string | Fault {
  if (text.includes('+')) text = text.replaceAll('+', ' ');
  if (!text.includes('%')) return text;
  try {
    return decodeURIComponent(
      STRAY_PERCENT.test(text) ? text.replace(STRAY_PERCENTS, (run) => '%25'.repeat(run.length)) : text,
    );
  } catch {
    return new Fault(
      'MALFORMED',
      'The percent-escapes are not UTF-8. Encode the text as UTF-8, and a percent sign as %25.',
    );
  }
}

class ObjectReader {
  private bytes = 0;

  constructor(
    private readonly limits: Limits,
    private readonly sink: Sink,
  ) {}

  readEntries(entries: Iterable<readonly [string, unknown]>): void {
    for (const [key, value] of entries) {
      this.spend(key);
      // A parser that leaves brackets in a key gives an array when that key repeats.
      const isRepeated = Array.isArray(value) && value.length > 0 && key.includes('[');
      for (const each of isRepeated ? (value as unknown[]) : [value]) this.read(key, each, 0);
    }
  }

  private read(key: string, value: unknown, depth: number): void {
    if (!Array.isArray(value) && !isPlainObject(value)) {
      const text = value === null && /\[(?:eq|neq?)\]$/i.test(key) ? NULL_VALUE : textOf(value);
      this.spend(typeof text === 'string' ? text : '');
      return this.sink.take(key, text);
    }
    // A level of grouping takes two segments, and a filter a few more. This also ends an object that holds itself.
    if (depth > 2 * this.limits.depth + 16) return this.sink.take(key, tooDeep(this.limits));
    this.spend('');
    if ((Array.isArray(value) ? value : Object.keys(value)).length === 0) {
      this.sink.take(key, EMPTY_LIST);
    } else if (!Array.isArray(value)) {
      for (const name of Object.keys(value)) {
        this.spend(name);
        this.read(nested(key, name), value[name], depth + 1);
      }
    } else {
      for (let index = 0; index < value.length; index++) {
        if (value[index] === null) this.sink.take(keyOf(key, index), NULL_VALUE);
        else if (value[index] === undefined) this.sink.take(keyOf(key, index), undefined);
        else this.read(keyOf(key, index), value[index], depth + 1);
      }
    }
  }

  private spend(text: string): void {
    this.bytes +=
      1 +
      (text.length > this.limits.bytes || !/[^\0-\x7f]/.test(text)
        ? text.length
        : new TextEncoder().encode(text).length);
    if (this.bytes > this.limits.bytes) throw tooLarge(this.limits);
  }
}

const NULL_VALUE = invalid('null is no value to compare with. Use the null operator.');

/** An empty list could mean no filter or no row, so a filter refuses it. A control word takes it as not given. */
export const EMPTY_LIST: Fault = invalid('The list or object is empty. Give at least one value, or leave the key out.');

/** A parser that stops at some depth leaves the rest of the key in brackets, and a JSON body may hold some too. */
function nested(key: string, name: string): string {
  const bracket = name.indexOf('[');
  if (bracket < 0) return `${key}[${name}]`;
  return bracket === 0 ? key + name : `${key}[${name.slice(0, bracket)}]${name.slice(bracket)}`;
}

function textOf(value: unknown): string | Fault {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined) return '';
  if (typeof value === 'number' && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) {
    return invalid('The number is too large to be exact, or is no number. Send it as a string.');
  }
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  const instant = tagOf(value) === 'Date' ? ((value as Date).toJSON() as string | null) : null;
  return instant ?? invalid(`Got ${kindOf(value)} that is no value. Send text, a number or a boolean.`);
}

/** Query parsers make objects with no prototype, or with an empty one. */
function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (tagOf(value) !== 'Object') return false;
  const maker = (Object.getPrototypeOf(value) as { constructor?: { name?: string } } | null)?.constructor;
  return maker === undefined || maker.name === 'Object' || !('url' in (value as object));
}

function tooLarge({ bytes }: Limits): Fault {
  return new Fault('LIMIT_EXCEEDED', `The request is too large. Keep it to ${bytes} bytes.`);
}

export function tooDeep({ depth }: Limits): Fault {
  return new Fault('LIMIT_EXCEEDED', `The groups are nested too deeply. Keep to ${depth} levels.`);
}
