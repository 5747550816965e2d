import { sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { kindOf, tagOf } from '../../core/internal.js';
import { badDefinition } from '../errors.js';
import { SCALAR_OPERATORS, TEXT_OPERATORS } from '../request/request.js';
import type { Operator } from '../request/request.js';
import { atom, predicate } from '../sql/expressions.js';
import { scalarField } from './column-fields.js';
import { checkName, scalarOf } from './field-options.js';
import type { FieldOptions } from './field-options.js';
import type { FieldModel, ObjectField, ValueField } from './model.js';
import { BOOLEAN, DECIMAL, INTEGER, TEXT } from './scalars.js';
import type { Scalar } from './scalars.js';

/** The keys of a JSON object that a request may use: each a kind, an enum's labels, or an object in turn. */
export interface JsonShape {
  readonly [key: string]: 'text' | 'integer' | 'decimal' | 'boolean' | readonly string[] | JsonShape;
}

const PLACE = 'field.json()';

export function jsonField(
  document: Fragment,
  shape: unknown,
  options: FieldOptions<Operator> | undefined,
  path: readonly string[] = [],
): ObjectField {
  if (tagOf(shape) !== 'Object')
    throw badDefinition(PLACE, `the keys are ${kindOf(shape)}. Pass an object such as { color: 'text' }.`);
  const fields = Object.entries(shape as object).map(([key, kind]: [string, unknown]): [string, FieldModel] => {
    checkName(key, PLACE);
    if (tagOf(kind) === 'Object') return [key, jsonField(document, kind, options, [...path, key])];
    const scalar = scalarOf(kind, ['text', 'integer', 'decimal', 'boolean'], `Key \`${key}\` of ${PLACE}`);
    return [key, keyField(document, [...path, key], scalar, options)];
  });
  return { kind: 'object', fields: new Map(fields) };
}

function keyField(
  document: Fragment,
  path: readonly string[],
  scalar: Scalar,
  options: FieldOptions<Operator> | undefined,
): ValueField {
  const jsonType = scalar === BOOLEAN ? 'boolean' : scalar === INTEGER || scalar === DECIMAL ? 'number' : 'string';
  const stored = path.reduce((parent, key) => sql`${parent} -> ${sql.literal(key)}`, document);
  const value = {
    string: sql`${stored} #>> '{}'`,
    number: sql`(${stored})::numeric`,
    boolean: sql`(${stored})::boolean`,
  }[jsonType];
  // A stored value of another type counts as NULL, where a bare cast would fail the whole query.
  const expression = atom(sql`(CASE WHEN jsonb_typeof(${stored}) = ${sql.literal(jsonType)} THEN ${value} END)`);
  const field = scalarField(expression, scalar, options, PLACE, TEXT_OPERATORS);

  // Built as text, since a number may have more digits than JavaScript keeps.
  const holding = (text: string): string =>
    path.reduceRight(
      (inner, key) => `{${JSON.stringify(key)}:${inner}}`,
      jsonType === 'string' ? JSON.stringify(text) : text,
    );
  return {
    ...field,
    operators: field.operators.filter(
      (operator) => scalar === TEXT || (SCALAR_OPERATORS as readonly Operator[]).includes(operator),
    ),
    condition(test, values, setting) {
      if (test !== 'eq') return field.condition(test, values, setting);
      // Equality is containment, so that a GIN index serves.
      const objects = values.map(holding);
      return predicate(
        objects.length === 1
          ? sql`${document} @> ${objects[0] as string}::jsonb`
          : sql`${document} @> ANY(${objects}::jsonb[])`,
      );
    },
  };
}
