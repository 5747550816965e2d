import { createTable, from, insertInto, t, table, values } from 'sqlweave/typed';
import { refuses, type Cases } from '../case.js';
import { deepArray, deepObject, longName, longText, nest, times } from '../inputs.js';
import { notes } from '../tables.js';

const rows = () => times(1e6, (id) => ({ id, body: '' }));

export const typed: Cases = {
  'an insert of a million rows': refuses('TOO_MANY_PARAMETERS', '65,535', () => insertInto(notes).values(rows()).text),
  'a source of a million rows': refuses(
    'TOO_MANY_PARAMETERS',
    '65,535',
    () => from(values('given', { id: t.integer(), body: t.text() }, rows())).select().text,
  ),
  'a union doubled 40 times': refuses(
    'QUERY_TOO_LARGE',
    '64 MiB',
    () => nest<any>(40, from(notes).select(), (arm) => arm.union(arm)).text,
  ),
  'a default of 96 MiB': refuses(
    'QUERY_TOO_LARGE',
    '64 MiB',
    () => createTable(table('wordy', { body: t.text().default(longText()) })).text,
  ),
  'a table name of 20 MiB': refuses('INVALID_IDENTIFIER', '63 bytes', () => table(longName(), { id: t.integer() })),
  'a column name of 20 MiB': refuses('INVALID_IDENTIFIER', '63 bytes', () => table('a', { id: t.integer(longName()) })),
  'an array of 100,000 dimensions': refuses(
    'INVALID_VALUE',
    '6 dimensions',
    () => insertInto(notes).values({ id: 1, tags: deepArray() }).text,
  ),
  'JSON of 100,000 levels': refuses(
    'INVALID_VALUE',
    'too deep',
    () => insertInto(notes).values({ id: 1, extra: deepObject() }).text,
  ),
};
