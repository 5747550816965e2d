// Tables
export { table, view, alias } from './schema/table.js';
export { t } from './schema/column-types.js';
export { primaryKey, unique, foreignKey, check, index } from './schema/constraints.js';

// Statements
export { from, select } from './statements/select.js';
export { cte, recursiveCte, source, values } from './statements/sources.js';
export { insertInto } from './statements/insert.js';
export { update, deleteFrom } from './statements/update-delete.js';
export { storedFunction, storedProcedure } from './statements/routines.js';

export { hasMany, hasOne, belongsTo } from './relations/declare.js';

// DDL
export { createTable, dropTable } from './ddl/tables.js';
export { createIndexes, createIndex, dropIndex } from './ddl/indexes.js';
export { addColumn, dropColumn, renameColumn, alterColumn } from './ddl/columns.js';
export { createEnum, dropEnum, createExtension, dropExtension } from './ddl/objects.js';

// Types
export type { Json } from '../codecs/internal.js';
export type { Row, Columns, Derived, Source } from './schema/source.js';
export type { Insert, InsertInput, Update, UpdateInput, Table, Writable } from './schema/table.js';
export type {
  BigintBuilder,
  ColumnBuilder,
  NumericBuilder,
  TimestampBuilder,
  TimestamptzBuilder,
} from './schema/column-builder.js';
export type { Embed, EmbedBuilder } from './schema/embed-builder.js';
export type { Includes, Including, Relation } from './relations/types.js';
export type { Cells } from './statements/cells.js';
export type { Column, Expr } from './expression.js';
export type { Compound, From, Grouped, Grouping, Query, Select } from './statements/select-types.js';
export type {
  DeleteStatement,
  InsertStatement,
  Returning,
  UpdateStatement,
  Upsert,
  Write,
} from './statements/write-types.js';
export type { ConflictStage, InsertStage, UpdateStage } from './statements/write-types.js';
export type { Constraint, Index, UniqueConstraint } from './schema/constraints.js';
export type { StoredFunction, StoredProcedure } from './statements/routines.js';
