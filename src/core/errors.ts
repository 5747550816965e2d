import { BRAND } from './fragment/brand.js';

/** The class of the package's errors. `code` is stable. Our own messages name cause, place and remedy, and hold no value. */
export class SqlweaveError extends Error {
  override readonly name: string = 'SqlweaveError';
  readonly code: string;

  constructor(code: string, message: string, options?: { readonly cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** Makes `instanceof` also accept errors of the same class from the other build, or from another installed copy. */
export function shareAcrossCopies(errorClass: abstract new (...args: never[]) => Error, name: string): void {
  const brand = Symbol.for(`sqlweave.error.${name}`);
  Object.defineProperty(errorClass.prototype, brand, { value: true });
  Object.defineProperty(errorClass, Symbol.hasInstance, {
    value(this: unknown, candidate: unknown): boolean {
      // A subclass inherits this method, and must not claim its parent's instances.
      if (this !== errorClass) return Function.prototype[Symbol.hasInstance].call(this, candidate);
      return typeof candidate === 'object' && candidate !== null && brand in candidate;
    },
  });
}

shareAcrossCopies(SqlweaveError, 'SqlweaveError');

/** Where bad input was met, such as `'limit()'`. Pass a function if the text is slow to make: only an error calls it. */
export type Place = string | (() => string);

/** The error for bad input. `problem` gives the cause, and then the remedy. */
export function refusal(code: string, place: Place, problem: string): SqlweaveError {
  return new SqlweaveError(code, `${typeof place === 'string' ? place : place()}: ${problem}`);
}

/** Names a value's kind, never its content. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value !== 'object') return `a ${typeof value}`;
  if (BRAND in value) return 'a fragment';
  const tag = tagOf(value);
  return tag === 'Object' ? 'an object' : `${/^[aeio]/i.test(tag) ? 'an' : 'a'} ${tag}`;
}

/** Unlike `instanceof`, this knows a `Date` or a `Map` from another realm, such as Jest's sandbox. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** The SQL round an offset, on one line. */
export function excerpt(text: string, offset = 0): string {
  const start = Math.max(0, offset - 40);
  const end = offset + 24;
  const shown = text.slice(start, end).replace(/\s+/g, ' ').replaceAll('\0', '${…}').trim();
  return `\`${start > 0 ? '…' : ''}${shown}${end < text.length ? '…' : ''}\``;
}

export function stringified(subject: string): SqlweaveError {
  return refusal(
    'FRAGMENT_STRINGIFIED',
    `${subject} was turned into a string`,
    'its values would be lost. Use it in a sql`…` template or a helper; to read a query, use debugText().',
  );
}
