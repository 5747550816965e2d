import type { Schema } from './validation.js';

/** The row of a fragment that states no row type is still an object. */
export type RowOf<T> = unknown extends T ? Record<string, unknown> : T;
/** The type of a row's only column. In sql<number>`…`, which states no row, it is the stated type itself. */
export type ColumnOf<T> = T extends Date | Uint8Array | readonly unknown[] ? T : T extends object ? T[keyof T] : T;
export type Checked<Output> = { readonly schema: Schema<Output> };
