import { stringified } from '../errors.js';
import type { Optional } from '../types.js';

const MARKER = Symbol.for('sqlweave.optional');

/** What `optional(x)` gives. A missing value is held as `undefined`. */
export class Marker implements Optional<never> {
  declare readonly '~sqlweave.optional': never;
  declare readonly value: unknown;

  constructor(value: unknown) {
    this.value = value;
  }

  get [MARKER](): true {
    return true;
  }

  get [Symbol.toStringTag](): string {
    return 'optional() value';
  }

  toString(): never {
    throw stringified('An optional() value');
  }
}

export function isMarker(candidate: unknown): candidate is Marker {
  if (typeof candidate !== 'object' || candidate === null) return false;
  return candidate instanceof Marker || (candidate as Partial<Marker>)[MARKER] === true;
}
