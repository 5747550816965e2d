import { sql, type Fragment } from 'sqlweave';

/** The example keeps to a schema of its own, so it can share a database. */
export const SCHEMA = 'sqlweave_cities';
export const TABLE = 'cities';
export const cities = sql.id(SCHEMA, TABLE);
export const countries = sql.id(SCHEMA, 'countries');

/** The text in lower case, with no accents and with plain apostrophes. Each city has this as its `folded_name`. */
export const fold = (text: Fragment) => sql<string>`${sql.id(SCHEMA, 'fold')}(${text})`;

export interface City {
  /** The GeoNames id. */
  readonly id: number;
  readonly name: string;
  /** ISO 3166 two-letter code. */
  readonly country: string;
  /** The state or province, where GeoNames gives one. */
  readonly admin: string | null;
  /** The GeoNames feature code, such as `PPLC` for a capital. */
  readonly feature: string;
  readonly population: number;
  readonly latitude: number;
  readonly longitude: number;
}

export const COLUMNS = [
  'id',
  'name',
  'country',
  'admin',
  'feature',
  'population',
  'latitude',
  'longitude',
] as const satisfies readonly (keyof City)[];
