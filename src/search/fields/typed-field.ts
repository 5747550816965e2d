import { parseTypeName } from '../../codecs/internal.js';
import { isFragment } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { typeOf } from '../../core/internal.js';
import type { ExpressionType } from '../../core/internal.js';
import { badDefinition, invalid } from '../errors.js';
import { SCALAR_OPERATORS, TEXT_OPERATORS } from '../request/request.js';
import type { Operator } from '../request/request.js';
import { outputText, requireFragment } from '../sql/expressions.js';
import type { Column } from '../sql/expressions.js';
import { arrayField, scalarField } from './column-fields.js';
import type { FieldOptions } from './field-options.js';
import type { ValueField } from './model.js';
import { BOOLEAN, DECIMAL, INTEGER, TEXT, UUID, enumOf, scalar } from './scalars.js';
import type { Scalar } from './scalars.js';
import { DATE, LOCAL_TIMESTAMP, TIMESTAMP, isoMultirangeText, isoRangeText } from './times.js';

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
export function typedField(column: Fragment, options: FieldOptions<Operator> | undefined): ValueField {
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
  if (dimensions > 0) {
    if (known && known !== TIMESTAMP && known !== LOCAL_TIMESTAMP) return arrayField(column, known, options, PLACE);
    throw badDefinition(PLACE, `an array of ${name} is not supported. Use field.custom().`);
  }

  const field = scalarField(
    column,
    known && known !== TEXT ? known : throughType(type, known === TEXT),
    options,
    PLACE,
    known === TEXT ? TEXT_OPERATORS : SCALAR_OPERATORS,
  );
  const { facet } = field;
  return {
    ...field,
    facet: facet && { ...facet, text: outputText(facet.expression), value: (text) => type.decode(text) },
  };
}

/** Refuses a `date` or `timestamp` column, which would be compared with instants, and so match the wrong days. */
export function requireZoned(column: Column): Column {
  const type = isFragment(column) ? typeOf(column) : undefined;
  const known = type && SCALAR_OF_TYPE.get(parseTypeName(type.sqlType).name);
  if (known !== LOCAL_TIMESTAMP && known !== DATE) return column;
  throw badDefinition('field.timestamp()', 'it is for a timestamptz, and this column has no zone. Use field.of().');
}

/** Lets the column's own type judge a value, and say what is sent for it. */
function throughType(type: ExpressionType, isText: boolean): Scalar {
  const { name } = parseTypeName(type.sqlType);
  return scalar({
    schema: TEXT.schema,
    isText,
    storedText: name === 'tstzrange' ? isoRangeText : name === 'tstzmultirange' ? isoMultirangeText : TEXT.storedText,
    read(text, zones) {
      TEXT.read(text, zones);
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
