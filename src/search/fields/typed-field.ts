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
import { DATE, LOCAL_TIMESTAMP, TIMESTAMP } from './times.js';

const PLACE = 'field.of()';

const SCALAR_OF_TYPE: readonly (readonly [RegExp, Scalar])[] = [
  [/^(?:(?:small|big)?(?:int|serial)|integer|int[248])$/, INTEGER],
  [/^(?:numeric|decimal|real|double precision|float[48])$/, DECIMAL],
  [/^(?:text|citext|varchar|char|character(?: varying)?)$/, TEXT],
  [/^bool(?:ean)?$/, BOOLEAN],
  [/^uuid$/, UUID],
  [/^date$/, DATE],
  [/^timestamp(?:tz| with time zone)$/, TIMESTAMP],
  [/^timestamp(?: without time zone)?$/, LOCAL_TIMESTAMP],
];

/** A field that takes its kind from a typed column, but not its `NOT NULL`, which an outer join undoes. */
export function typedField(column: Fragment, options: FieldOptions<Operator> | undefined): ValueField {
  const type = typeOf(requireFragment(column, PLACE));
  if (type === undefined)
    throw badDefinition(PLACE, 'the fragment has no type. Pass a typed column, or use field.text() or another kind.');
  const name = plainName(type);
  if (/^(?:jsonb?|tsvector|point|box)$/.test(name)) {
    throw badDefinition(
      PLACE,
      `a ${name} column has no plain comparisons. Use field.json(), field.fullText() or field.custom().`,
    );
  }
  const known = type.labels ? enumOf(type.labels) : scalarNamed(name);
  if (type.sqlType.endsWith('[]')) {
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

/** A column that holds no instants would be compared with those of the request's zone, and match other days. */
export function requireZoned(column: Column): Column {
  const type = isFragment(column) ? typeOf(column) : undefined;
  const known = type && scalarNamed(plainName(type));
  if (known !== LOCAL_TIMESTAMP && known !== DATE) return column;
  throw badDefinition('field.timestamp()', 'it is for a timestamptz, and this column has no zone. Use field.of().');
}

function plainName({ sqlType }: ExpressionType): string {
  return sqlType.toLowerCase().replace(/\([\d, ]*\)|\[\]/g, '');
}

function scalarNamed(name: string): Scalar | undefined {
  return SCALAR_OF_TYPE.find(([pattern]) => pattern.test(name))?.[1];
}

/** Lets the column's own type judge a value, and say what is sent for it. */
function throughType(type: ExpressionType, isText: boolean): Scalar {
  return scalar({
    schema: TEXT.schema,
    isText,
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
