// Reads a database's catalog as a plain description. It has no entry of its own.
export { SPELLING, readCatalog, reading } from './read.js';
export { schemasQuery, usersOwnIn } from './queries.js';

export type {
  ColumnDescription,
  ConstraintDescription,
  Description,
  IndexDescription,
  RoutineDescription,
  TableDescription,
  TypeDescription,
} from './description.js';

export { matchesName } from './glob.js';

export { readSchema } from './objects/read.js';
export { Schema, groupBy } from './objects/schema.js';
export { OWNER, PRIVILEGES, defaultGrants } from './objects/grants.js';
export type * from './objects/kinds.js';
export { isDeclarable } from './declarable.js';
