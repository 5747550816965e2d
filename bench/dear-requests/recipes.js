// A recipe is a short description of a long request, which a search can change one piece at a time:
// `{ parts: [{ group, key, value, items, times }], controls, paged }`. A part repeats `times` times, with `#` in its key
// counting up, each time with `items` values of the kind `value`. A paged request is one for the second page.
import { ZONES } from './shop.js';

export const MAX_BYTES = 16 * 1024;

const dayOf = (n) => `${1900 + (n % 199)}-${1 + (n % 9)}-${1 + (n % 7)}`;
const lettersOf = (n) => (n + 10).toString(36);
const wordsOf = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('+');

/** Each gives its `n`th value, as it stands in a query string. */
const VALUES = {
  one: () => '1',
  blank: () => '',
  number: (n) => String(n + 1),
  signed: (n) => `-${n}`,
  long: (n) => `90071992547409${10000 + n}`,
  fraction: (n) => `.${n}`,
  word: lettersOf,
  quoted: (n) => `"${lettersOf(n)}"""`,
  accented: (n) => `é${lettersOf(n)}`,
  percents: (n) => '%'.repeat(20) + n,
  spaces: (n) => `${n}${'+'.repeat(200)}x`,
  words: (n) => wordsOf(20, (index) => lettersOf(n + index)),
  accentedWords: (n) => wordsOf(8, (index) => `é${lettersOf(n + index)}`),
  essay: (n) => wordsOf(240, (index) => lettersOf(n + index)),
  uuid: (n) => String(n).padStart(32, '0'),
  day: dayOf,
  localTime: (n) => `${dayOf(n)}T08:00`,
  instant: (n) => `${dayOf(n)}T08:00Z`,
  zonedTime: (n) => `${dayOf(n)}T08:00[${ZONES[n % 9]}]`,
  unknownZone: (n) => `${dayOf(n)}[A${n}]`,
  label: (n) => ZONES[n % ZONES.length],
  looseLabel: (n) => ZONES[n % ZONES.length].toLowerCase(),
  typo: (n) => `America/Xrgentinx/X${lettersOf(n)}`,
  nearTypo: (n) => `${ZONES[n % ZONES.length]}x`,
  sort: () => 'price:desc',
  facet: () => 'zone',
};

const TEXTS = ['word', 'quoted', 'accented', 'percents', 'spaces', 'essay'];
const NUMBERS = ['number', 'signed', 'long', 'one'];
const TIMES = ['day', 'localTime', 'instant', 'zonedTime', 'unknownZone'];
const SCALAR = ['', '[ne]', '[lt]', '[in]', '[notIn]', '[in][]', '[in][#]'];
const TEXT = [...SCALAR, '[contains]', '[startsWith]'];

/** Each key, with the operators and the values that fit it. */
const KEYS = [
  ...['id', 'orders[some][total]', 'orders.some.lines.some.quantity'].map((key) => [key, SCALAR, NUMBERS]),
  ...['price', 'cost', 'attrs.weight'].map((key) => [key, SCALAR, [...NUMBERS, 'fraction']]),
  ...['name', 'city', 'brand', 'attrs.color'].map((key) => [key, TEXT, TEXTS]),
  ...['orders.some.buyer', 'orders.none.buyer', 'orders.some.lines.some.maker'].map((key) => [key, TEXT, TEXTS]),
  ...['day', 'at', 'seen'].map((key) => [key, SCALAR, TIMES]),
  ['code', SCALAR, ['uuid']],
  ['zone', SCALAR, ['label', 'looseLabel', 'typo', 'nearTypo']],
  ['tags', ['[has]', '[hasAny]', '[hasAll]'], TEXTS],
  ['q', ['', '[ne]'], ['word', 'accented', 'words', 'accentedWords', 'essay']],
  ['owner', ['', '[in]', '[notIn]'], NUMBERS],
  ['sort', [''], ['sort', 'word']],
  ['facets', [''], ['facet', 'word']],
  ...[
    'x#',
    'x#[in][]',
    'utm_#',
    'utm_[#]',
    'id%5Bin%5D%5B#%5D',
    'nam#',
    'attrs.c#',
    'id[l#]',
    `${'a.'.repeat(400)}#`,
  ].map((key) => [key, [''], ['one', 'blank']]),
];
const GROUPS = ['', '', 'or.#.', 'and.#.', 'not.or.#.', 'or.#.not.', 'or.#.and.#.or.#.', 'and.#.or.0.', 'and.#.or.1.'];
const SORTS = ['', 'sort=price', 'q=lamp&sort=-q', 'sort=-q,price', 'sort=-q,name,-price,day,-at,brand'];
const COUNTS = ['', 'count=true', 'count=true&facets=zone,tags,orders.lines.maker'];
const SIZES = [1, 1, 2, 3, 5, 10, 20, 33, 49, 66, 99, 300, 1000, 3000, 10_000];

/** The query string of a recipe. It ends where the next value would not fit. */
export function requestOf({ parts, controls }) {
  // A cursor needs some room too.
  let room = MAX_BYTES - 300;
  let request = controls.filter(Boolean).join('&');
  let serial = 0;
  const add = (text) => {
    room -= Buffer.byteLength(text);
    if (room >= 0) request += text;
  };
  for (const { group, key, value, items, times } of parts) {
    for (let time = 0; time < times && room > 0; time++) {
      add(`&${(group + key).replaceAll('#', time)}=${VALUES[value](serial++)}`);
      for (let item = 1; item < items && room > 0; item++) add(`,${VALUES[value](serial++)}`);
    }
  }
  return request;
}

/** Makes and changes recipes, the same ones for the same seed. */
export function cook(seed) {
  let state = seed;
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = (choices) => choices[below(choices.length)];
  const filter = () => {
    const [name, operators, values] = pick(KEYS);
    const key = name + pick(operators);
    const isList = /\[(?:in|notIn|hasAny|hasAll)\]$|^sort|^facets/.test(key);
    return { key, value: pick(below(10) === 0 ? Object.keys(VALUES) : values), items: isList ? pick(SIZES) : 1 };
  };
  const part = () => ({ group: pick(GROUPS), ...filter(), times: pick(SIZES) });
  const rest = () => ({ controls: [pick(SORTS), pick(COUNTS)], paged: below(2) === 0 });
  const partChanges = [
    filter,
    () => ({ group: pick(GROUPS) }),
    () => ({ items: pick(SIZES) }),
    () => ({ times: pick(SIZES) }),
    () => ({ value: pick(Object.keys(VALUES)) }),
  ];
  const changes = [
    rest,
    ({ parts }) => ({ parts: parts.toSpliced(below(parts.length + 1), 0, part()) }),
    ({ parts }) => ({ parts: parts.length > 1 ? parts.toSpliced(below(parts.length), 1) : parts }),
    ...partChanges.map((change) => ({ parts }) => {
      const index = below(parts.length);
      return { parts: parts.with(index, { ...parts[index], ...change() }) };
    }),
  ];
  return {
    pick,
    fresh: () => ({ parts: [part()], ...rest() }),
    changed: (recipe) => ({ ...recipe, ...pick(changes)(recipe) }),
  };
}
