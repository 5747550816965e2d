// What `fn`, `entity` and `codegen` use of the typed layer. None of it is published.

// Expressions
export { castEncoded, castExpression, castValue, isOpaque } from './casts.js';
export { keyword, operand, sqlTypeOf, typed } from './expression.js';
export type { FromOf, NullIfOf, TypeOf } from './expression.js';
export { forJson, jsonOf, listType, objectOf } from './nested.js';

// SQL types
export {
  arrayType,
  asNumber,
  castName,
  derived,
  familyOf,
  innermost,
  isType,
  sqlType,
  sqlTypeNamed,
} from './schema/sql-type.js';
export { BIGINT, COUNT, DOUBLE, INTEGER, NUMERIC, REAL } from './schema/sql-type.js';
export { DATE, INTERVAL, TIMESTAMP, TIMESTAMPTZ } from './schema/sql-type.js';
export { BOOLEAN, BYTEA, JSONB, TEXT, TSVECTOR } from './schema/sql-type.js';
export type { SqlType } from './schema/model.js';

// Tables and columns
export { isColumnBuilder, specOf } from './schema/column-builder.js';
export type { ColumnBuilders, ColumnOf } from './schema/column-builder.js';
export type { QualifiedName } from './schema/column-types.js';
export { targetsOf } from './schema/constraints.js';
export { asSource } from './schema/source.js';
export { columnAt, columnOf, hasDefault, isWritable, primaryKeyOf } from './schema/table-info.js';
export type { ColumnInfo, ConstraintInfo, TableInfo } from './schema/model.js';
export { tableFrom } from './schema/table.js';
export type { AnyTable, UpdateInput, InsertInput, PrimaryKeys } from './schema/table.js';

// Writing rows
export { cellsOf, encodeCell, targetOf, writableColumn } from './statements/cells.js';
export type { Target } from './statements/cells.js';

// DDL
export { defaultOf } from './ddl/columns.js';
export { constraintClause } from './ddl/constraints.js';
export { nameOf } from './ddl/indexes.js';
export { within } from './ddl/text.js';
export type { Columns } from './schema/source.js';

export { flatRow } from './schema/members.js';
export { filling } from './statements/cells.js';
export { hasForm, reconcile } from './schema/other-forms.js';
export type { Form } from './schema/other-forms.js';
export { withIncludes } from './relations/includes.js';
export type { Includes, Including } from './relations/types.js';
