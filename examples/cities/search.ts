import { contains, eq, join, sql } from 'sqlweave';
import { defineSearch, field } from 'sqlweave/search';
import { COUNTRY_CODES } from './countries.js';
import { cities, COLUMNS, countries, fold, type City } from './table.js';

const sortable = { sort: true, notNull: true } as const;

/** All that a request may ask. The command, `/cities`, `/cities.csv` and `/openapi.json` share this one definition. */
export const search = defineSearch({
  select: sql<City>`${join(COLUMNS.map((column) => sql.id(column)))}`,
  from: cities,
  fields: {
    id: field.integer('id', sortable),
    name: field.custom('text', (part) => contains('folded_name', fold(sql`${part}`)), {
      trim: true,
      sort: 'name',
      notNull: true,
    }),
    // As an enum, a country is read in any letter case, and `US,GB` is refused where text would just match nothing.
    country: field.enum('country', COUNTRY_CODES, {
      ...sortable,
      facet: true,
      operators: ['eq', 'ne', 'in', 'notIn'],
    }),
    countryName: field.text('country_name', {
      ...sortable,
      fold,
      trim: true,
      join: sql`left join ${countries} on code = country`,
    }),
    admin: field.text('admin', { sort: true }),
    feature: field.custom('text', (code) => eq('feature', code.toUpperCase()), {
      trim: true,
      sort: 'feature',
      notNull: true,
    }),
    population: field.integer('population', sortable),
    latitude: field.decimal('latitude', sortable),
    longitude: field.decimal('longitude', sortable),
  },
  key: ['id'],
  defaultSort: ['-population'],
  limit: { default: 20, max: 100 },
  // What newsletters and social sites add to a link.
  ignore: [/^utm_|clid$/],
});
