import { field } from 'sqlweave/search';
import { expect, test } from 'vitest';
import { expectIssue, searchOf, spellingOf, whereOf } from '../outcomes.js';

const fields = { at: field.timestamp('at') };
const search = searchOf(fields);
const boundsOf = (value: string) => search.where(search.parse({ at: value })).values;

test.each([
  ['2024-03-10T08:09:10.5', '2024-03-10T08:09:10.5Z'],
  ['2024-03-10T08:00+05:45', '2024-03-10T02:15:00Z'],
  ['2024-03-10T08:00-03:30', '2024-03-10T11:30:00Z'],
  ['2024-03-31T01:59[Europe/Oslo]', '2024-03-31T00:59:00Z'],
  ['2024-03-31T03:00[Europe/Oslo]', '2024-03-31T01:00:00Z'],
  ['2024-10-27T03:00[europe/oslo]', '2024-10-27T02:00:00Z'],
  ['2024-01-10T08:00[America/St_Johns]', '2024-01-10T11:30:00Z'],
  ['2024-01-10T08:00[Etc/GMT+10]', '2024-01-10T18:00:00Z'],
  ['2024-01-10T08:00[Europe/London]', '2024-01-10T08:00:00Z'],
  // Liberia kept an offset of 44 minutes and 30 seconds.
  ['1960-01-01T00:00[Africa/Monrovia]', '1960-01-01T00:44:30Z'],
  ['0050-06-01T12:00', '0050-06-01T12:00:00Z'],
  ['0001-01-01T00:00+01:00', '0001-12-31T23:00:00Z BC'],
  ['9999-12-31T23:00-02:00', '10000-01-01T01:00:00Z'],
])('%s is the instant %s', (value, instant) => {
  expect(boundsOf(value)).toEqual([instant]);
});

test.each([
  ['2024-03-31[Europe/Oslo]', '2024-03-30T23:00:00Z', '2024-03-31T22:00:00Z'],
  ['2024-10-27[Europe/Oslo]', '2024-10-26T22:00:00Z', '2024-10-27T23:00:00Z'],
  // Cuba skips midnight in March, and has it twice in November.
  ['2024-03-10[America/Havana]', '2024-03-10T05:00:00Z', '2024-03-11T04:00:00Z'],
  ['2024-11-03[America/Havana]', '2024-11-03T04:00:00Z', '2024-11-04T05:00:00Z'],
])('%s lasts from %s to %s', (day, start, end) => {
  expect(boundsOf(day)).toEqual([start, end]);
});

test.each([
  [
    'at[in]=2024-03-12,2024-03-10T08:00Z,2024-03-11',
    `WHERE ("at" = $1 OR ("at" >= $2 AND "at" < $3)) -- ['2024-03-10T08:00:00Z','2024-03-11T00:00:00Z','2024-03-13T00:00:00Z']`,
  ],
  [
    'at[in]=2024-03-12T08:00Z,2024-03-10T08:00Z',
    "WHERE \"at\" = ANY($1) -- [['2024-03-12T08:00:00Z','2024-03-10T08:00:00Z']]",
  ],
])('%s has no parameter for each item', (input, clause) => {
  expect(whereOf(search, input)).toBe(clause);
});

test.each([
  ['9999-12-31,2024-03-10,0001-01-01[Asia/Tokyo],0001-01-01', /BC$/, /^10000-/],
  ['0001-01-01[Asia/Tokyo],1999-01-01,9999-12-31', /BC$/, /^10000-/],
])('the outer bounds of %s hold every item', (list, first, last) => {
  const { values } = search.where(search.parse({ 'at[in]': list }));
  expect(values.slice(0, 2)).toEqual([expect.stringMatching(first), expect.stringMatching(last)]);
});

test('a link names the zone of its request, unless that is the definition’s', () => {
  const inOslo = searchOf(fields, { timeZone: 'Europe/Oslo' });
  expect(spellingOf(inOslo, 'at=2024-03-10')).toBe('at=2024-03-10');
  expect(spellingOf(inOslo, 'at=2024-03-10', 'Asia/Tokyo')).toBe('at=2024-03-10[Asia/Tokyo]');
  expect(spellingOf(inOslo, 'at=2024-03-10T08:00Z', 'Asia/Tokyo')).toBe('at=2024-03-10T08:00:00Z');
  expect(inOslo.where(inOslo.parse('at[gte]=2024-03-10')).values).toEqual(['2024-03-09T23:00:00Z']);
});

test.each<unknown>(['+01:00', 'Mars/Base', ' UTC', ['UTC']])('the zone %j is refused', (timeZone) => {
  expectIssue(() => search.parse('', { timeZone: timeZone as string }), 'INVALID_VALUE', 'timeZone', 'IANA');
});
