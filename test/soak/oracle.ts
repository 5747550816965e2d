// What the service should answer, worked out from the data set with no database and no sqlweave.
import { readGeoNames } from '../../examples/cities/load.js';
import type { City } from '../../examples/cities/table.js';
import { plain } from '../examples/cities-names.js';

export interface Filter {
  readonly country?: string;
  readonly leastPopulation: number;
  readonly namePart: string;
}

export interface Sort {
  readonly column: 'population' | 'latitude' | 'admin';
  readonly descending: boolean;
}

const cities = readGeoNames().map(({ cityId, name, country, adminCode, featureCode, population, loc }): City => {
  const [longitude, latitude] = loc.coordinates;
  return { id: cityId, name, country, admin: adminCode || null, feature: featureCode, population, latitude, longitude };
});

export function matching({ country, leastPopulation, namePart }: Filter): City[] {
  return cities.filter(
    (city) =>
      (country === undefined || city.country === country) &&
      city.population >= leastPopulation &&
      plain(city.name).includes(namePart),
  );
}

/** NULL is the largest value. */
function compare(left: string | number | null, right: string | number | null): number {
  if (left === right) return 0;
  return left === null || (right !== null && left > right) ? 1 : -1;
}

/** The id breaks ties, in the same direction. */
export function sorted(rows: readonly City[], { column, descending }: Sort): City[] {
  return [...rows].sort((a, b) => (descending ? -1 : 1) * (compare(a[column], b[column]) || a.id - b.id));
}

/** A facet leaves out its own field's filter. The commonest come first. */
export function countryCounts(filter: Filter): { value: string; count: number }[] {
  const counts = new Map<string, number>();
  for (const { country } of matching({ ...filter, country: undefined })) {
    counts.set(country, (counts.get(country) ?? 0) + 1);
  }
  return [...counts]
    .map(([value, count]) => ({ value, count }))
    .sort((a, b) => b.count - a.count || compare(a.value, b.value));
}

/** No text in the data set starts like a formula, so none needs the guard. */
export function csvOf(rows: readonly City[]): string {
  const cell = (value: unknown) => {
    const text = String(value ?? '');
    return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const lines = [Object.keys(cities[0]!), ...rows.map((row) => Object.values(row))];
  return `\uFEFF${lines.map((cells) => `${cells.map(cell).join(',')}\r\n`).join('')}`;
}
