// Reads and changes the query string.

export const PAGING_KEYS = ['page', 'offset', 'after', 'before'];
export const RANGE_KEYS = ['population[gte]', 'population[lte]'];

const TRACKING_KEY = /^utm_|clid$/;
// Only whole groups of three, so that `1,5` is not taken for 15.
const GROUPED_DIGITS = /^\s*[1-9]\d{0,2}(?:[,.'\s]\d{3})+\s*$/;

/** What a value means on this page, in the words of the API. */
export function meaningOf(key, value) {
  if (RANGE_KEYS.includes(key) && GROUPED_DIGITS.test(value)) return value.replace(/\D/g, '');
  // The API's `country` is the code, which the page does not show.
  if (key === 'sort') return value.replace(/\bcountry\b/, 'countryName');
  return value;
}

/** The parameters that mean something to the search. */
export function readParameters(query) {
  const entries = [...new URLSearchParams(query)].filter(([key, value]) => value !== '' && !TRACKING_KEY.test(key));
  return new URLSearchParams(entries.map(([key, value]) => [key, meaningOf(key, value)]));
}

/** Gives some keys new lists of values. The result leads to the first page, unless they say otherwise. */
export function changed(parameters, changes) {
  const kept = [...parameters].filter(([key]) => !Object.hasOwn(changes, key) && !PAGING_KEYS.includes(key));
  const added = Object.entries(changes).flatMap(([key, values]) => values.map((value) => [key, value]));
  return readParameters([...kept, ...added]);
}

export const addressOf = (parameters) => (parameters.size === 0 ? '/' : `/?${parameters}`);
export const addressWith = (parameters, changes) => addressOf(changed(parameters, changes));
