/**
 * State that every copy of the package in this process must share, as the ESM and CJS builds do when they work on one
 * client. Copies call each other's objects through it, so give a new name to whatever changes its members.
 */
export function shared<State>(name: string, make: () => State): State {
  const holder = globalThis as Record<symbol, State | undefined>;
  return (holder[Symbol.for(`sqlweave.shared.${name}`)] ??= make());
}
