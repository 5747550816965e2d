// Draws the rows, their links and their SQL, or the problem in their place.
import { addressOf, addressWith, changed, RANGE_KEYS } from './address.js';
import { COUNTRY_NAMES } from './countries.js';
import { byId, element, fill, setLink } from './dom.js';

const DEFAULT_SORT = '-population';

const whole = (number) => number.toLocaleString('en');
const degrees = (number) => number.toFixed(2);

const COLUMNS = [
  { key: 'name', title: 'Name', cell: (city) => [city.name] },
  { key: 'countryName', title: 'Country', cell: (city) => [COUNTRY_NAMES[city.country], ...state(city)] },
  {
    key: 'population',
    title: 'Population',
    cell: (city) => [whole(city.population)],
    className: 'number',
    startsDescending: true,
  },
  { key: 'latitude', title: 'Lat.', cell: (city) => [degrees(city.latitude)], className: 'number minor' },
  { key: 'longitude', title: 'Long.', cell: (city) => [degrees(city.longitude)], className: 'number minor' },
];

/** GeoNames has letters for the states of some countries and numbers for the rest, with 00 for none. */
function state({ admin }) {
  if (!admin || admin === '00') return [];
  return [' ', element('small', { title: 'State or province' }, /^\d/.test(admin) ? `region ${admin}` : admin)];
}

// The headings are made once: to replace one while it is pressed would lose the click.
fill(
  'columns',
  COLUMNS.map(({ key, title, className = '' }) =>
    element('th', { scope: 'col', className }, element('a', { id: `sort-${key}` }, title)),
  ),
);

/** Points every link at the search that is on its way, so that a click before the reply keeps it. */
export function showLoading(parameters) {
  byId('results').ariaBusy = 'true';
  if (byId('table').hidden) byId('total').textContent = 'Loading…';
  for (const column of COLUMNS) showHeading(column, parameters);
  setLink('json', `/cities?${parameters}`);
  setLink('csv', `/cities.csv?${changed(parameters, {})}`);
  setLink('first', addressWith(parameters, {}));
  // The cursors at hand belong to the rows that are about to go.
  for (const link of byId('paging').querySelectorAll('[href]')) link.href = addressOf(parameters);
}

export function showPage({ rows, total, next, previous, sql }, parameters) {
  showFaults([]);
  byId('total').textContent = total === 1 ? '1 city' : `${whole(total)} cities`;
  byId('empty').hidden = total > 0;
  byId('past-end').hidden = total === 0 || rows.length > 0;
  fill('rows', rows.map(row));
  setLink('previous', previous && addressWith(parameters, { before: [previous] }));
  setLink('next', next && addressWith(parameters, { after: [next] }));
  showSql(sql);
}

/** Takes RFC 9457 problem details. Each fault comes with a way on. */
export function showProblem({ detail, issues }, parameters) {
  byId('total').textContent = '';
  setLink('csv', null);
  const retry = element('a', { href: addressOf(parameters) }, 'Try again');
  showFaults(issues?.map((issue) => fault(issue, parameters)) ?? [[detail, ' ', retry]]);
}

function fault({ path, message }, parameters) {
  const name = RANGE_KEYS.includes(path)
    ? element('b', {}, `Population, ${byId('filters').elements[path].placeholder}:`)
    : element('code', {}, path);
  const wayOn = parameters.has(path)
    ? element('a', { href: addressWith(parameters, { [path]: [] }) }, 'Search without it')
    : element('a', { href: '/' }, 'Start again');
  return [name, ' ', message, ' ', wayOn];
}

function showFaults(faults) {
  fill(
    'problem',
    faults.map((parts) => element('p', {}, ...parts)),
  );
  for (const id of ['table', 'paging', 'query']) byId(id).hidden = faults.length > 0;
  byId('results').ariaBusy = 'false';
}

function showHeading({ key, startsDescending }, parameters) {
  const [leading] = (parameters.get('sort') || DEFAULT_SORT).split(',');
  const isSorted = leading.trim().replace(/^[+-]/, '') === key;
  const isDescending = leading.trim().startsWith('-');
  const descends = isSorted ? !isDescending : startsDescending;
  const link = byId(`sort-${key}`);
  link.href = addressWith(parameters, { sort: [descends ? `-${key}` : key] });
  link.parentElement.ariaSort = isSorted ? (isDescending ? 'descending' : 'ascending') : null;
}

function row(city) {
  return element('tr', {}, ...COLUMNS.map(({ cell, className = '' }) => element('td', { className }, ...cell(city))));
}

function showSql({ text, values }) {
  const pieces = text.split(/(\$\d+)/).map((piece, index) => (index % 2 ? element('b', {}, piece) : piece));
  fill('sql', pieces);
  const entries = values.flatMap((value, index) => [
    element('dt', {}, `$${index + 1}`),
    element('dd', {}, JSON.stringify(value)),
  ]);
  fill('values', entries);
}
