import { MAX_NAME_BYTES, exceedsBytes } from '../core/internal.js';

/** What a declaration can't be called: the language's own words, and what the output imports or uses. */
export const RESERVED: readonly string[] =
  `arguments await break case catch class const continue debugger default delete do else enum eval
  export exports extends false finally for function if implements import in instanceof interface let module new null package private
  protected public require return static super switch this throw true try typeof undefined var void while with yield
  check columns foreignKey index primaryKey sql storedFunction storedProcedure t table unique view`.split(/\s+/);

export function camelCase(name: string): string {
  const words = name.normalize('NFC').match(/[\p{L}\p{N}\p{M}]+/gu) ?? [];
  const joined = words
    .map((word, index) => {
      const [first = '', ...rest] = word === word.toUpperCase() ? word.toLowerCase() : word;
      return (index === 0 ? first.toLowerCase() : first.toUpperCase()) + rest.join('');
    })
    .join('');
  // Compilers know different editions of Unicode, but all know the letters of its first plane.
  const safe = joined.replace(/[^\p{ID_Continue}]|[^\0-\uffff]/gu, '');
  return /^\p{ID_Start}/u.test(safe) ? safe : `_${safe}`;
}

/** Hands out names that differ from each other. */
export class Namespace {
  private readonly taken: Set<string>;

  constructor(reserved: readonly string[] = []) {
    this.taken = new Set(reserved);
  }

  /** A key is also an alias in SQL, so it is kept within 63 bytes. */
  claim(wanted: string): string {
    for (let count = 1; ; count++) {
      const suffix = count === 1 ? '' : String(count);
      let stem = wanted;
      while (exceedsBytes(stem + suffix, MAX_NAME_BYTES)) stem = stem.slice(0, -1);
      if (this.taken.size < this.taken.add(stem + suffix).size) return stem + suffix;
    }
  }

  /** One name for each, in order. A name that is already in camelCase keeps it, wherever it stands. */
  claimAll(names: readonly string[]): string[] {
    const exact = names.map((name) =>
      camelCase(name) === name && !this.taken.has(name) ? this.claim(name) : undefined,
    );
    return names.map((name, index) => exact[index] ?? this.claim(camelCase(name)));
  }
}
