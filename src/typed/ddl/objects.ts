import { parseTypeName } from '../../codecs/internal.js';
import { join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { ANY_STRING, readOptions } from '../../core/internal.js';
import { keyword } from '../expression.js';
import type { Column } from '../expression.js';
import { specOf } from '../schema/column-builder.js';
import type { ColumnOf } from '../schema/column-builder.js';
import { badSchema } from '../schema/errors.js';
import { asColumn } from '../schema/table-info.js';
import { CREATE_OPTIONS, drop, words } from './text.js';
import type { CreateOptions, Ddl, DropOptions } from './text.js';

/** Takes what `t.enum()` gave, or a column of that type. */
export function createEnum(type: ColumnOf | Column): Ddl {
  const { name, labels } = enumOf(type, 'createEnum()');
  return words('CREATE TYPE', name, sql`AS ENUM (${join(labels.map((label) => sql.literal(label)))})`);
}

export function dropEnum(type: ColumnOf | Column, options?: DropOptions): Ddl {
  return drop('TYPE', enumOf(type, 'dropEnum()').name, options, 'dropEnum()');
}

export function createExtension(name: string, options?: CreateOptions & { readonly schema?: string | undefined }): Ddl {
  const { ifNotExists, schema } = readOptions(options, { ...CREATE_OPTIONS, schema: ANY_STRING }, 'createExtension()');
  const home = schema !== undefined && sql`SCHEMA ${sql.id(schema)}`;
  return words('CREATE EXTENSION', ifNotExists && 'IF NOT EXISTS', sql.id(name), home);
}

export function dropExtension(name: string, options?: DropOptions): Ddl {
  return drop('EXTENSION', sql.id(name), options, 'dropExtension()');
}

function enumOf(given: unknown, place: string): { name: Fragment; labels: readonly string[] } {
  const { sqlType, labels } = (asColumn(given) ?? specOf(given, place)).type;
  if (labels === undefined) throw badSchema(place, `${sqlType} is no enum. Pass what t.enum() gave.`);
  return { name: keyword(parseTypeName(sqlType).name), labels };
}
