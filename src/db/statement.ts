import { isFragment } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import {
  controlOf,
  excerpt,
  hexOf,
  isWrite,
  kindOf,
  memoize,
  refusal,
  splitStatements,
  tagOf,
  utcText,
} from '../core/internal.js';
import type { Exchange, TypeParsers } from '../driver/internal.js';

/** A fragment, checked and ready to send. */
export interface Statement {
  readonly text: string;
  readonly values: readonly unknown[];
  /** The fragment. Read its `types` anew for each query: each read gives decoders that count columns from the first. */
  readonly source: { readonly types?: TypeParsers };
  /** How it is sent, if not as a plain query. */
  readonly exchange?: Exchange;
}

/** `prefix` is SQL that leads up to the statement, such as `EXPLAIN`. */
export function statementOf(query: Fragment, caller: string, prefix = ''): Statement {
  if (!isFragment(query)) {
    throw refusal(
      'INVALID_QUERY',
      caller,
      `got ${kindOf(query)}. Pass a sql\`…\` fragment, or use sql.raw(text, values).`,
    );
  }
  const { text, values } = query;
  const { count, steers } = outlineOf(text);
  if (count !== 1) {
    const problem =
      count === 0
        ? 'the fragment is empty. Pass a statement.'
        : 'it holds several statements. Run each alone, or use pipeline().';
    throw refusal('INVALID_QUERY', `${caller} of ${excerpt(text)}`, problem);
  }
  if (steers) throw steersTransaction(`${caller} of ${excerpt(text)}`);
  return {
    text: prefix + text,
    values: values.some(isObject) ? values.map((value) => portable(value, false)) : values,
    source: query as object,
  };
}

/** A statement without the comments and the `;` round it, so that it can stand in parentheses. */
export function bodyOf(text: string): string {
  return splitStatements(text)[0]?.text ?? text;
}

export function steersTransaction(place: string): Error {
  return refusal(
    'INVALID_QUERY',
    place,
    'it would start or end a transaction that db does not know of. Use transaction() for that.',
  );
}

/** How many statements a text holds, and what they do to a transaction. */
interface Outline {
  readonly count: number;
  /** It starts or ends a transaction. */
  readonly steers: boolean;
  /** A transaction that it starts is still open after it. */
  readonly leavesOpen: boolean;
}

const PLAIN: Outline = { count: 1, steers: false, leavesOpen: false };

export function outlineOf(text: string): Outline {
  return /^\s*(?:select|insert|update|delete|with|\()/i.test(text) && !text.includes(';') ? PLAIN : lexOutline(text);
}

const lexOutline = memoize((text): Outline => {
  const statements = splitStatements(text);
  const controls = statements
    .map(controlOf)
    .filter((control) => control && control !== 'SAVEPOINT' && control !== 'SET');
  return {
    count: statements.length,
    steers: controls.length > 0,
    leavesOpen: controls.at(-1) === 'BEGIN' || statements.some(({ head }) => / and chain$/.test(head)),
  };
});

const COPY_OF_QUERY = 'COPY (';

/** As far as its text shows: a function that a `SELECT` calls may write all the same. */
export function onlyReads(text: string): boolean {
  if (text.startsWith(COPY_OF_QUERY)) return onlyReads(text.slice(COPY_OF_QUERY.length));
  const head = splitStatements(text)[0]?.head ?? '';
  return (
    /^(?:\(|select|values|table|with|show|explain|declare|fetch|close|set|reset)(?: |$)/.test(head) && !isWrite(text)
  );
}

function isObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null;
}

/** Makes what is sent the same under any `TZ`, and with any `pg`: older ones garble plain bytes inside an array. */
function portable(value: unknown, isElement: boolean): unknown {
  if (!isObject(value)) return value;
  if (Array.isArray(value)) return value.some(isObject) ? value.map((item) => portable(item, true)) : value;
  if (ArrayBuffer.isView(value)) return isElement ? `\\x${hexOf(value as Uint8Array)}` : value;
  return tagOf(value) === 'Date' ? utcText(value as Date) : value;
}
