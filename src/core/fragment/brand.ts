/** The key under which every fragment holds its revision. Parsed JSON can't have a symbol, so it can't pass for one. */
export const BRAND = Symbol.for('sqlweave.fragment');

/** An object that holds a fragment under this key is spliced as that fragment. */
export const NAME = Symbol.for('sqlweave.name');

/** A typed statement holds what it selects or returns under this key, as pairs of a key and an expression. */
export const ITEMS = /* @__PURE__ */ Symbol.for('sqlweave.items');
