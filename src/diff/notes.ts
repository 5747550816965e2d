import { hash } from '../core/internal.js';

// What only the migrated database knows, such as a counter, is noted in a setting before its object is dropped.

export interface Note {
  /** The statement that takes it. */
  readonly taking: string;
  /** Its text, as an expression. It is NULL if there was none, or if an earlier file took it. */
  readonly value: string;
}

/** `query` gives one value, or no row. */
export function noteOf(query: string): Note {
  const name = `'sqlweave.note_${hash(query)}'`;
  return {
    taking: `SELECT set_config(${name}, (${query})::text, false)`,
    value: `nullif(current_setting(${name}, true), '')`,
  };
}
