import { isDeepStrictEqual } from 'node:util';
import type { City } from '../../examples/cities/table.js';
import type { Call } from './client.js';
import { countryCounts, csvOf, matching, sorted, type Filter, type Sort } from './oracle.js';

export const KINDS = ['offset', 'first', 'after', 'before', 'facets', 'csv', 'leftMidway', 'leftEarly', 'bad'] as const;

export interface Probe extends Call {
  readonly kind: (typeof KINDS)[number];
  /** Judges the body of a 200 reply. A bad request has none. */
  readonly isRight?: (body: string) => boolean;
  /** What to ask after a right reply. */
  readonly followUp?: (body: string) => Probe | undefined;
}

interface Page {
  readonly rows: City[];
  readonly total?: number;
  readonly facets?: unknown;
  readonly links: Record<'next' | 'previous', string | null>;
}

// Israel and the Maldives have NULLs to sort. Spain and Britain take several fetches and chunks to export.
const COUNTRIES = ['NO', 'IS', 'PT', 'NZ', 'KE', 'CL', 'JP', 'FI', 'IL', 'MV', 'ES', 'GB'];
const BAD = [
  'nmae=',
  'population[gte]=x',
  'country=US,',
  'sort=size',
  'limit=101',
  'name=%00',
  'after=',
  'before=',
  'facets=name',
  'id=9999999999x',
];
const LONGEST_WALK = 6;

const random = (below: number) => Math.floor(Math.random() * below);
const pick = <Item>(items: readonly Item[]) => items[random(items.length)]!;
const pageOf = (body: string) => JSON.parse(body) as Page;

/** The values vary, so that a cache without a bound shows as growth. */
function randomSearch() {
  const filter: Filter = {
    country: pick(COUNTRIES),
    leastPopulation: random(pick([1000, 20_000])),
    namePart: pick(['', 'a', 'o', 'r']),
  };
  const sort: Sort = { column: pick(['population', 'latitude', 'admin']), descending: pick([true, false]) };
  return {
    filter,
    query:
      `country=${filter.country}&population[gte]=${filter.leastPopulation}&name=${filter.namePart}` +
      `&sort=${sort.descending ? '-' : ''}${sort.column}`,
    matches: sorted(matching(filter), sort),
  };
}

export function offsetProbe(): Probe {
  const { query, matches } = randomSearch();
  const [limit, offset] = [1 + random(100), random(10)];
  return {
    kind: 'offset',
    path: `/cities?${query}&limit=${limit}&offset=${offset}&count=true`,
    isRight(body) {
      const { rows, total } = pageOf(body);
      return total === matches.length && isDeepStrictEqual(rows, matches.slice(offset, offset + limit));
    },
  };
}

/** Follows the links of each page, forwards and back. */
function cursorProbe(): Probe {
  const { query, matches } = randomSearch();
  // Few pages, so that many walks reach the last.
  const limit = Math.min(100, 1 + Math.floor(matches.length / (2 + random(3))));

  function step(kind: Probe['kind'], path: string, start: number, stepsLeft: number): Probe {
    const end = start + limit;
    return {
      kind,
      path,
      isRight(body) {
        const { rows, links } = pageOf(body);
        return isDeepStrictEqual(
          [rows, links.previous !== null, links.next !== null],
          [matches.slice(start, end), start > 0, end < matches.length],
        );
      },
      followUp(body) {
        if (stepsLeft === 0) return undefined;
        const { next, previous } = pageOf(body).links;
        if (previous && (!next || random(3) === 0)) return step('before', previous, start - limit, stepsLeft - 1);
        return next ? step('after', next, end, stepsLeft - 1) : undefined;
      },
    };
  }
  return step('first', `/cities?${query}&limit=${limit}`, 0, LONGEST_WALK);
}

function facetProbe(): Probe {
  const { filter, query, matches } = randomSearch();
  return {
    kind: 'facets',
    path: `/cities?${query}&limit=5&facets=country`,
    isRight(body) {
      const { rows, facets } = pageOf(body);
      return isDeepStrictEqual([rows, facets], [matches.slice(0, 5), { country: countryCounts(filter) }]);
    },
  };
}

function exportProbe(): Probe {
  const { query, matches } = randomSearch();
  return { kind: 'csv', path: `/cities.csv?${query}`, isRight: (body) => body === csvOf(matches) };
}

const wholeExport = csvOf(
  sorted(matching({ leastPopulation: 0, namePart: '' }), { column: 'population', descending: true }),
);

/** Hangs up with megabytes still to come, while the service holds a cursor. */
function leftMidwayProbe(): Probe {
  const characters = 1 + random(200_000);
  return {
    kind: 'leftMidway',
    path: '/cities.csv',
    hangUp: { characters },
    isRight: (body) => body.length >= characters && wholeExport.startsWith(body),
  };
}

/** Hangs up at any point from connecting to replying, most often while a query runs. */
function leftEarlyProbe(): Probe {
  return { ...pick([facetProbe, exportProbe])(), kind: 'leftEarly', hangUp: { milliseconds: random(20) } };
}

function badProbe(): Probe {
  return { kind: 'bad', path: `${pick(['/cities', '/cities.csv'])}?${pick(BAD)}${random(1e6)}` };
}

export const randomProbe = (): Probe =>
  pick([offsetProbe, cursorProbe, facetProbe, exportProbe, leftMidwayProbe, leftEarlyProbe, badProbe, badProbe])();
