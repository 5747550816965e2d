import { excerpt, refusal } from '../errors.js';
import { form, withMeaning } from '../fragment/form.js';
import { branch, leaf } from '../fragment/node.js';
import type { Node } from '../fragment/node.js';
import { arrayLiteral } from '../text/value-text.js';
import type { Fragment, Value } from '../types.js';
import { checkValue, unexpected } from '../values.js';
import { quoteName } from './identifiers.js';
import { stringifyJson } from './json.js';
import { entriesOf } from './records.js';

/** A type's name, without its size or an interval's fields, and its dimensions. */
const TYPE =
  /^\s*((?:(?:[a-z_][\w$]*|"(?:[^"\0]|"")+")\.)?(?:[a-z_][\w$]*|"(?:[^"\0]|"")+")(?: precision| varying)?)(?: (?:year|month|day|hour|minute|second|to))*\s*(?:\([\w\s,-]+\))?( with(?:out)? time zone)?\s*((?:\[\d*\])*)\s*$/i;

/** With no size these mean one character, or one bit. */
const UNCUT: Readonly<Record<string, string>> = { char: 'bpchar', character: 'bpchar', nchar: 'bpchar', bit: 'varbit' };
/** The items of their arrays are parted by a semicolon, and by a colon. */
const BOX = /^(?:pg_catalog\.)?"?box"?$/i;
const POSTGIS = /(?:^|\.)"?geo(?:metr|graph)y"?$/i;

/** A cell can be neither left out nor a fragment. */
const REMEDIES = { missing: 'give it a value', json: "give the column the type 'jsonb'" };

const SELECT = /* @__PURE__ */ withMeaning(
  ['postgres', 'tableOf()'],
  /* @__PURE__ */ form('query', 'SELECT ', ', ', ''),
);

/**
 * Rows as a table, with one array parameter for each column, however many rows there are. `types` names the columns and
 * gives their SQL types. A size in one is dropped, since a cast would cut a value to it.
 *
 * @example
 * sql`update t set n = v.n from ${tableOf(rows, { id: 'integer', n: 'text' })} v where t.id = v.id`;
 */
export function tableOf<Column extends string>(
  rows: readonly { readonly [Name in NoInfer<Column>]: unknown }[],
  types: { readonly [Name in Column]: string },
): Fragment<unknown, never> {
  if (!Array.isArray(rows)) throw unexpected(rows, 'tableOf()', 'an array of rows');
  const columns = entriesOf(types, 'The types of tableOf()');
  if (columns.length === 0)
    throw refusal('INVALID_VALUE', 'tableOf()', "it has no column. Pass types, such as { id: 'integer' }.");
  return branch(
    SELECT,
    columns.map(([name, type]) => columnOf(rows, name, type)),
  );
}

function columnOf(rows: readonly unknown[], name: string, type: unknown): Node {
  const [, given, zone = '', dimensions] = (typeof type === 'string' && TYPE.exec(type)) || [];
  if (given === undefined) {
    const problem = "it is no name of a type. Pass one such as 'integer', 'text[]' or 'app.mood'.";
    throw refusal('INVALID_VALUE', `The type of ${excerpt(name)} in tableOf()`, problem);
  }
  const base = (Object.hasOwn(UNCUT, given.toLowerCase()) ? UNCUT[given.toLowerCase()] : given) + zone;
  const isJson = /^(?:pg_catalog\.)?"?jsonb?"?$/i.test(base);
  const delimiter = BOX.test(base) ? ';' : POSTGIS.test(base) ? ':' : ',';

  const cells = Array.from(rows, (row, index): Value => {
    const place = (): string => `Key ${excerpt(name)} in row ${index + 1} of tableOf()`;
    const cell = entriesOf(row, () => `Row ${index + 1} of tableOf()`, [name])[0]?.[1];
    const encoded = (value: unknown): unknown =>
      isJson && value !== null && value !== undefined ? stringifyJson(value, place) : value;
    const value = checkValue(dimensions && Array.isArray(cell) ? cell.map(encoded) : encoded(cell), place, REMEDIES);
    // As an item of the column's array, an array would be one more dimension.
    return Array.isArray(value) ? arrayLiteral(value, place, delimiter) : value;
  });
  // A type's input function reads each cell, and that refuses what a cast would cut, as for a domain with a size.
  const after = dimensions || delimiter !== ',' ? `::text[])::${base}${dimensions && '[]'}` : `::${base}[])`;
  return leaf(form('unknown', 'unnest(', `${after} AS ${quoteName(name, 'A column of tableOf()')}`), cells);
}
