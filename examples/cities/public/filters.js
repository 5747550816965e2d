// Draws the controls that narrow the search.
import { addressWith, meaningOf, PAGING_KEYS, RANGE_KEYS } from './address.js';
import { COUNTRY_NAMES } from './countries.js';
import { byId, element, fill } from './dom.js';

const controls = byId('filters').elements;

const chosenCountries = (parameters) =>
  parameters
    .getAll('country')
    .map((code) => code.trim().toUpperCase())
    .filter(Boolean);

/** A box that already means its parameter keeps what was typed in it, such as `10,000`. */
export function showControls(parameters) {
  for (const control of controls) {
    const value = parameters.get(control.name) ?? '';
    if (control.type === 'checkbox') control.checked = chosenCountries(parameters).includes(control.value);
    else if (control.name && meaningOf(control.name, control.value) !== value) control.value = value;
  }
}

/** Each parameter has a chip, so that one with no control can be seen and removed too. */
export function showChips(parameters) {
  const chips = [...parameters]
    .filter(([key]) => !PAGING_KEYS.includes(key))
    .map(([key, value]) => {
      const href = addressWith(parameters, { [key]: parameters.getAll(key).filter((other) => other !== value) });
      return element('a', { href, ariaLabel: `Remove ${key}=${value}` }, `${key}=${value}`);
    });
  // To replace a chip while it is pressed would lose the click.
  const shown = byId('chips').children;
  const isSame = chips.length === shown.length && chips.every((chip, index) => chip.isEqualNode(shown[index]));
  if (!isSame) fill('chips', chips);
}

/** Says beside the population's boxes what is wrong with them. */
export function showRangeFaults(parameters, issues = []) {
  const refused = RANGE_KEYS.filter((key) => issues.some(({ path }) => path === key));
  const [least, greatest] = RANGE_KEYS.map((key) => parseFloat(parameters.get(key)));
  const isReversed = refused.length === 0 && least > greatest;

  for (const key of RANGE_KEYS) controls[key].ariaInvalid = String(isReversed || refused.includes(key));
  byId('range-note').textContent = isReversed
    ? 'From is greater than To, so no city fits.'
    : refused.map((key) => `${controls[key].placeholder} takes a whole number.`).join(' ');
}

/** A chosen country stays in the list even with no match, or it could not be unticked. */
export function showCountries(facet, parameters) {
  const chosen = chosenCountries(parameters);
  const counts = new Map(facet.map(({ value, count }) => [value, count]));
  const options = [...new Set([...counts.keys(), ...chosen])].map((code) =>
    element(
      'label',
      {},
      element('input', {
        id: `country-${code}`,
        type: 'checkbox',
        name: 'country',
        value: code,
        checked: chosen.includes(code),
      }),
      element('span', {}, COUNTRY_NAMES[code] ?? code),
      element('small', {}, (counts.get(code) ?? 0).toLocaleString('en')),
    ),
  );
  fill('countries', options);
  narrowCountries();
}

const lettersOf = (text) => text.normalize('NFKD').replace(/\P{L}/gu, '').toLowerCase();

/** Shows only the countries whose name holds, or whose code is, what the box above them says. */
export function narrowCountries() {
  const wanted = lettersOf(byId('country-filter').value);
  const options = [...byId('countries').children];
  for (const option of options) {
    option.hidden = !lettersOf(option.textContent).includes(wanted) && lettersOf(option.control.value) !== wanted;
  }
  byId('no-country').hidden = wanted === '' || options.some((option) => !option.hidden);
}
