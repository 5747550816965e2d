import { refusal } from '../../core/internal.js';

/** A part of a definition, or a function that gives it for the caller's context. */
export type Contextual<Part, Context> = Part | ((context: Context) => Part);

/** A checked part. It is `isFixed` if every context gives the same. */
export interface Resolver<Part> {
  (context: unknown): Part;
  readonly isFixed: boolean;
}

/** Checks a fixed part at once, and what a function gives each time that it is called. */
export function resolverOf<Part>(given: unknown, place: string, read: (part: unknown) => Part): Resolver<Part> {
  if (typeof given !== 'function') return fixed(read(given));
  const resolve = (context: unknown): Part => {
    if (given.length > 0) requireContext(context, place);
    return read((given as (context: unknown) => unknown)(context));
  };
  return Object.assign(resolve, { isFixed: false });
}

export function fixed<Part>(part: Part): Resolver<Part> {
  return Object.assign(() => part, { isFixed: true });
}

export function mapped<From, To>(resolver: Resolver<From>, map: (part: From) => To): Resolver<To> {
  if (resolver.isFixed) return fixed(map(resolver(undefined)));
  return Object.assign((context: unknown) => map(resolver(context)), { isFixed: false });
}

export function requireContext(context: unknown, place: string): void {
  if (context === undefined || context === null) {
    throw refusal('MISSING_CONDITION', place, 'it needs a context, and got none. Pass { context }.');
  }
}
