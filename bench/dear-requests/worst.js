// The dearest recipes that fuzz.js has found, with those that are cheap only by a measure taken against them.
const MANY = 10_000;
const LONG_SORT = 'sort=-q,name,-price,day,-at,brand';

const recipe = (group, key, value, items, times, controls = [], paged = false) => ({
  parts: [{ group, key, value, items, times }],
  controls,
  paged,
});

export const TO_PARSE = {
  'times with no zone': recipe('or.#.', 'seen[in]', 'localTime', 49, 49),
  'times in UTC': recipe('', 'at[in]', 'instant', 20, MANY),
  'local times in a zone': recipe('', 'at[in]', 'localTime', MANY, 1),
  'mistyped labels': recipe('or.#.', 'zone[notIn]', 'typo', 1, 99),
  'distinct numbers': recipe('', 'id[in]', 'number', MANY, 1),
  'one number, repeated': recipe('', 'id[notIn]', 'one', 1000, 300),
  'indexed items': recipe('', 'id[in][#]', 'number', 1, MANY),
  'indexed items, escaped': recipe('', 'id%5Bin%5D%5B#%5D', 'one', 1, MANY),
  'stray percent signs': recipe('', 'city', 'percents', 1, MANY),
  'ignored keys': recipe('', 'utm_[#]', 'one', 1, MANY),
  'blank keys': recipe('', 'x#', 'blank', 1, MANY),
  'blank lists': recipe('and.#.or.1.', 'code[in]', 'blank', 2, MANY),
};

export const TO_PLAN = {
  'short lists of a JSON key': recipe('not.or.#.', 'attrs.weight[in]', 'number', 5, 99, ['sort=-q,price'], true),
  'a long list of a JSON key': recipe('', 'attrs.color[notIn]', 'word', 3000, 1, [LONG_SORT], true),
  'a long list of numbers': recipe('', 'price[notIn]', 'number', MANY, 1, [LONG_SORT], true),
  'accented patterns': recipe('and.#.', 'brand[contains]', 'accented', 1, 66, ['sort=price'], true),
  'long patterns': recipe('or.#.', 'orders.none.buyer[contains]', 'accented', 1000, 10),
  'accented hasAll lists': recipe('and.#.or.0.', 'tags[hasAll]', 'accented', 2, 99, ['sort=price'], true),
  'full-text searches': recipe('', 'q', 'accentedWords', 1, 99, ['sort=price'], true),
  'relations, any of': recipe('not.or.#.', 'orders.some.buyer[startsWith]', 'accentedWords', 1, 99, [LONG_SORT], true),
  'relations, all of': recipe('and.#.', 'orders.some.buyer[in]', 'quoted', 5, 99, ['sort=price'], true),
  'nested relations': recipe('or.#.', 'orders.some.lines.some.maker', 'word', 1, 49, ['sort=price'], true),
};
