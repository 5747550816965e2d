import { parseTypeName } from '../../codecs/internal.js';
import { SqlweaveError, isFragment, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { typeOf } from '../../core/internal.js';
import type { ExpressionType } from '../../core/internal.js';
import { badDefinition, invalid } from '../errors.js';
import { columnResolver, outputText, requireFragment } from '../sql/expressions.js';
import { isBuiltIn, storedTextOf } from '../sql/stored-text.js';
import { arrayField, scalarField } from './column-fields.js';
import type { ScalarOptions } from './column-fields.js';
import type { Facet, ValueField } from './model.js';
import { BOOLEAN, DECIMAL, INTEGER, TEXT, TRIMMED_TEXT, UUID, enumOf, scalar } from './scalars.js';
import type { Scalar } from './scalars.js';
import { DATE, LOCAL_TIMESTAMP, TIMESTAMP, daysOf } from './times.js';

const PLACE = 'field.of()';

/** By the name that `parseTypeName` gives. */
const SCALAR_OF_TYPE: ReadonlyMap<string, Scalar> = new Map(
  Object.entries({
    smallint: INTEGER,
    integer: INTEGER,
    bigint: INTEGER,
    numeric: DECIMAL,
    real: DECIMAL,
    'double precision': DECIMAL,
    text: TEXT,
    citext: TEXT,
    varchar: TEXT,
    bpchar: TEXT,
    boolean: BOOLEAN,
    uuid: UUID,
    date: DATE,
    timestamptz: TIMESTAMP,
    timestamp: LOCAL_TIMESTAMP,
  }),
);

/** A field that takes its kind from a typed column, but not its `NOT NULL`, which an outer join undoes. */
export function typedField(column: Fragment, options: ScalarOptions | undefined): ValueField {
  if (typeof column === 'function')
    throw badDefinition(PLACE, 'a function has no type until it is called. Use field.text() or another kind.');
  const type = typeOf(requireFragment(column, PLACE));
  if (type === undefined)
    throw badDefinition(PLACE, 'the fragment has no type. Pass a typed column, or use field.text() or another kind.');
  const { name, dimensions } = parseTypeName(type.sqlType);
  if (/^(?:jsonb?|tsvector|point|box)$/.test(name)) {
    throw badDefinition(
      PLACE,
      `a ${name} column has no plain comparisons. Use field.json(), field.fullText() or field.custom().`,
    );
  }
  const known = type.labels ? enumOf(type.labels) : SCALAR_OF_TYPE.get(name);
  const resolver = columnResolver(column, PLACE);
  if (dimensions > 0) {
    if (known && known !== TIMESTAMP && known !== LOCAL_TIMESTAMP) return arrayField(resolver, known, options, PLACE);
    throw badDefinition(PLACE, `an array of ${name} is not supported. Use field.custom().`);
  }

  const field = scalarField(
    resolver,
    known && known !== TEXT ? known : throughType(type, known === TEXT),
    options,
    PLACE,
  );
  return field.facet && known !== BOOLEAN ? { ...field, facet: decodedFacet(field.facet, type) } : field;
}

/** Its values are as a row has them, but always such that a request can send them back. */
function decodedFacet(facet: Facet, type: ExpressionType): Facet {
  const { name } = parseTypeName(type.sqlType);
  const mayHoldDays = !type.labels && (/^(?:date|timestamp|ts)/.test(name) || !isBuiltIn(name));
  return {
    ...facet,
    text: (value) =>
      mayHoldDays
        ? sql`CASE WHEN current_setting('DateStyle') ~ '^ISO' OR ${facet.text(value)} = ${value}::text THEN ${outputText(value)} ELSE ${facet.text(value)} END`
        : outputText(value),
    value(text) {
      try {
        return type.decode(text);
      } catch (error) {
        // One `infinity`, which no `Date` holds, should not fail the page.
        if (error instanceof SqlweaveError && error.code === 'UNREADABLE_VALUE') return text;
        throw error;
      }
    },
  };
}

function scalarOfColumn(column: unknown): Scalar | undefined {
  const type = isFragment(column) ? typeOf(column) : undefined;
  return type && SCALAR_OF_TYPE.get(parseTypeName(type.sqlType).name);
}

/** Refuses a `date` or `timestamp` column, which would be compared with instants, and so match the wrong days. */
export function timestampScalar(column: unknown): Scalar {
  const known = scalarOfColumn(column);
  if (known !== LOCAL_TIMESTAMP && known !== DATE) return TIMESTAMP;
  throw badDefinition('field.timestamp()', 'it is for a timestamptz, and this column has no zone. Use field.of().');
}

/** In a typed column of times, a date stands for the whole day, and not for its midnight. */
export function dateScalar(column: unknown, options: ScalarOptions | undefined): Scalar {
  const known = scalarOfColumn(column);
  if (known !== TIMESTAMP && known !== LOCAL_TIMESTAMP) return DATE;
  if (!options?.facet) return daysOf(known);
  throw badDefinition('field.date()', 'this column holds times, so its facet would not count days. Cast it to date.');
}

/** Lets the column's own type judge a value, and say what is sent for it. */
function throughType(type: ExpressionType, isText: boolean): Scalar {
  const { name } = parseTypeName(type.sqlType);
  return scalar({
    schema: isText ? TEXT.schema : { ...TRIMMED_TEXT.schema, description: `A value of the SQL type ${type.sqlType}.` },
    types: isText ? TEXT.types : [],
    keepsSpaces: isText,
    mayBeText: !isBuiltIn(name) || /^(?:name|"?char"?|varbit)$/.test(name),
    needsQuotes: true,
    ...(name === 'money' && { doubtfulComma: DECIMAL.doubtfulComma as RegExp }),
    storedText: storedTextOf(type),
    read(text, zones) {
      TEXT.read(text, zones);
      // The server drops each separator that is not its locale's point, and so reads `1,5` as 15.
      if (name === 'money' && /,/.test(text) && !/^\D*\d{1,3}(?:,\d{3})+\.\d+\D*$/.test(text))
        throw invalid('A comma here may part thousands or cents. Write the amount with a point and no separators.');
      try {
        type.encode(type.decode(text));
        return text;
      } catch {
        throw invalid(`Expected a valid ${type.sqlType} value.`);
      }
    },
    value: (text) => type.encode(type.decode(text)),
  });
}
