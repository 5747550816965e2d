const LETTERS = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];
const regions = new Intl.DisplayNames('en', { type: 'region', fallback: 'code' });

export const COUNTRY_CODES = LETTERS.flatMap((first) => LETTERS.map((second) => first + second));

/** The English name for each code, or else the code. Browsers differ on some names, so the page shows these too. */
export const COUNTRY_NAMES = Object.fromEntries(COUNTRY_CODES.map((code) => [code, regions.of(code)!]));
