import { sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { kindOf, tagOf } from '../../core/internal.js';
import { badDefinition } from '../errors.js';
import { SCALAR_OPERATORS, TEXT_OPERATORS } from '../request/request.js';
import type { Operator } from '../request/request.js';
import { mapped } from '../sql/contextual.js';
import type { Resolver } from '../sql/contextual.js';
import { atom, predicate } from '../sql/expressions.js';
import { isText, scalarField, scalarRules } from './column-fields.js';
import type { ScalarOptions } from './column-fields.js';
import { TEXT_OPTIONS, checkName, readSettings, scalarOf } from './field-options.js';
import { leavesOf } from './model.js';
import type { FieldModel, ObjectField, ValueField } from './model.js';
import { BOOLEAN, DECIMAL, INTEGER, TEXT } from './scalars.js';
import type { Scalar } from './scalars.js';
import { inEachForm } from './text.js';

/** The keys of a JSON object that a request may use: each a kind, an enum's labels, or an object in turn. */
export interface JsonShape {
  readonly [key: string]: 'text' | 'integer' | 'decimal' | 'boolean' | readonly string[] | JsonShape;
}

const PLACE = 'field.json()';
/** The planner tries each value that it can see on all of the column's statistics. A subquery hides them. */
const MAX_PLANNED_VALUES = 5;

export function jsonField(document: Resolver<Fragment>, shape: unknown, given: ScalarOptions | undefined): ObjectField {
  const options = readSettings(given, scalarRules(TEXT_OPERATORS, true), PLACE);
  const field = objectField(document, shape, options, []);
  const idle = Object.entries(options).find(([name, value]) => name in TEXT_OPTIONS && value !== undefined)?.[0];
  if (idle === undefined || leavesOf(field.fields).some((leaf) => isText(leaf.field.scalar))) return field;
  throw badDefinition(PLACE, `\`${idle}\` has no effect, as no key is text. Drop it.`);
}

function objectField(
  document: Resolver<Fragment>,
  shape: unknown,
  options: ScalarOptions,
  path: readonly string[],
): ObjectField {
  if (tagOf(shape) !== 'Object')
    throw badDefinition(PLACE, `the keys are ${kindOf(shape)}. Pass an object such as { color: 'text' }.`);
  const fields = Object.entries(shape as object).map(([key, kind]: [string, unknown]): [string, FieldModel] => {
    checkName(key, PLACE);
    if (tagOf(kind) === 'Object') return [key, objectField(document, kind, options, [...path, key])];
    const scalar = scalarOf(kind, ['text', 'integer', 'decimal', 'boolean'], `Key \`${key}\` of ${PLACE}`);
    return [key, keyField(document, [...path, key], scalar, options)];
  });
  return { kind: 'object', fields: new Map(fields) };
}

function keyField(
  document: Resolver<Fragment>,
  path: readonly string[],
  scalar: Scalar,
  options: ScalarOptions,
): ValueField {
  const jsonType = scalar === BOOLEAN ? 'boolean' : scalar === INTEGER || scalar === DECIMAL ? 'number' : 'string';
  const applying = Object.entries(options).filter(([name]) => scalar === TEXT || !(name in TEXT_OPTIONS));
  const value = mapped(document, (each) => valueAt(each, path, jsonType));
  const field = scalarField(value, scalar, Object.fromEntries(applying), PLACE, TEXT_OPERATORS);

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
    claim: { maker: PLACE, expression: document, types: ['jsonb'] },
    condition(test, values, setting) {
      if (test !== 'eq' || (scalar === TEXT && options.fold)) return field.condition(test, values, setting);
      // Equality is containment, so that a GIN index serves.
      const objects = (scalar === TEXT ? inEachForm(values) : values).map(holding);
      const stored = document(setting.context);
      return predicate(
        objects.length === 1
          ? sql`${stored} @> ${objects[0] as string}::jsonb`
          : objects.length > MAX_PLANNED_VALUES
            ? sql`${stored} @> ANY((SELECT ${objects}::jsonb[])::jsonb[])`
            : sql`${stored} @> ANY(${objects}::jsonb[])`,
      );
    },
  };
}

function valueAt(document: Fragment, path: readonly string[], jsonType: 'string' | 'number' | 'boolean'): Fragment {
  const stored = path.reduce((parent, key) => sql`${parent} -> ${sql.literal(key)}`, document);
  const value = {
    string: sql`${stored} #>> '{}'`,
    number: sql`(${stored})::numeric`,
    boolean: sql`(${stored})::boolean`,
  }[jsonType];
  // A stored value of another type counts as NULL, where a bare cast would fail the whole query.
  return atom(sql`(CASE WHEN jsonb_typeof(${stored}) = ${sql.literal(jsonType)} THEN ${value} END)`);
}
