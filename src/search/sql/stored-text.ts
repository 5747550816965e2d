import { builtInType, parseTypeName } from '../../codecs/internal.js';
import { join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import type { ExpressionType } from '../../core/internal.js';

// The text of a value that the server reads back as that value, under any `DateStyle` and `TimeZone`. A cast may put
// the day before the month, or name a zone by letters, such as IST, that the server takes for another zone.

type StoredText = (expression: Fragment) => Fragment;

export const castText: StoredText = (expression) => sql`${expression}::text`;

/** For a date or a time, which JSON always spells in ISO 8601. */
export const isoText: StoredText = (expression) => sql`to_json(${expression}) #>> '{}'`;

const ONLY_TIMES = sql.literal('^([][,]|null|"(-?infinity|[0-9]{4,}-[0-9]{2}-[0-9]{2}[0-9T:.+-]*( BC)?)")*$');

/** For a value whose type is not known. Where its JSON holds only times, that is respelt as the value or the array. */
export const anyText: StoredText = (value) => {
  const isRespelt = sql`current_setting('DateStyle') !~ '^ISO' AND to_json(${value})::text ~ ${ONLY_TIMES} AND pg_typeof(COALESCE(${value}, NULL))::text !~ '^json'`;
  const respelt = sql`concat(substring(${value}::text FROM '^[[][^=]*='), translate(to_json(${value})::text, '[]"', '{}'))`;
  return sql`CASE WHEN ${isRespelt} THEN ${respelt} ELSE ${value}::text END`;
};

const rangeText: StoredText = (range) => {
  const [opening, closing] = [
    sql`CASE WHEN lower_inc(${range}) THEN '[' ELSE '(' END`,
    sql`CASE WHEN upper_inc(${range}) THEN ']' ELSE ')' END`,
  ];
  const bounds = sql`concat(${opening}, to_json(lower(${range})), ',', to_json(upper(${range})), ${closing})`;
  return sql`CASE isempty(${range}) WHEN TRUE THEN 'empty' WHEN FALSE THEN ${bounds} END`;
};

const multirangeText: StoredText = (ranges) => {
  const texts = sql`ARRAY(SELECT ${rangeText(sql`sqlweave`)} FROM unnest(${ranges}) AS sqlweave)`;
  return sql`CASE WHEN ${ranges} IS NOT NULL THEN '{' || array_to_string(${texts}, ',') || '}' END`;
};

/** In ISO 8601. Under one `IntervalStyle`, the first sign of `-1 2:00` is also that of the hours. */
const intervalText: StoredText = (interval) => {
  const parts = (['year', 'month', 'day', 'hour', 'minute', 'second'] as const).map(
    (unit) => sql`date_part(${sql.literal(unit)}, ${interval})`,
  );
  return sql`CASE WHEN isfinite(${interval}) THEN format('P%sY%sM%sDT%sH%sM%sS', ${join(parts)}) ELSE ${interval}::text END`;
};

export function storedTextOf(type: ExpressionType | undefined): StoredText {
  if (type === undefined) return anyText;
  const { name, dimensions } = parseTypeName(type.sqlType);
  if (dimensions > 0) return anyText;
  if (/^(?:date|timestamp|timestamptz)$/.test(name)) return isoText;
  if (/^(?:date|ts|tstz)range$/.test(name)) return rangeText;
  if (/^(?:date|ts|tstz)multirange$/.test(name)) return multirangeText;
  if (name === 'interval') return intervalText;
  return type.labels || isBuiltIn(name) ? castText : anyText;
}

export function isBuiltIn(name: string): boolean {
  return builtInType(name) !== undefined || name === 'citext';
}
