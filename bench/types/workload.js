const TABLES = 50;
const QUERIES = 100;

/** Besides `id`. Names differ from table to table, so that the checker can't reuse one table's types for the next. */
const COLUMNS = [
  { name: 'parent', type: 'integer' },
  { name: 'name', type: 'text' },
  { name: 'code', type: 'text' },
  { name: 'note', type: 'text', nullable: true },
  { name: 'amount', type: 'integer' },
  { name: 'rank', type: 'integer', nullable: true },
  { name: 'active', type: 'boolean' },
  { name: 'created', type: 'timestamptz' },
  { name: 'deleted', type: 'timestamptz', nullable: true },
];

const tables = Array.from({ length: TABLES }, (_, index) => ({
  name: `table${index}`,
  columns: COLUMNS.map((column) => ({ ...column, name: `${column.name}${index}` })),
}));

export const VALUE_TYPES = { integer: 'number', text: 'string', boolean: 'boolean', timestamptz: 'Date' };

// This identity test tells `any` from every other type, which assignability does not.
const ROW_CHECK = `
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type Flat<T> = { [Key in keyof T]: T[Key] };
type Expected = { id: number; name: string; note: string | null; amount: number | null; created: Date | null };`;

/**
 * Writes a contender's program, which compiles only if every query's row is inferred as `Expected`.
 * A contender has `schema(tables)`, `query(join)` and `rowOf(queryName)`, each giving TypeScript.
 */
export function programOf({ schema, query, rowOf }) {
  const queries = Array.from({ length: QUERIES }, (_, index) => {
    // No two queries join the same pair of tables.
    const left = index % TABLES;
    const right = (left + 1 + Math.floor(index / TABLES)) % TABLES;
    return `const query${index} = ${query(joinOf(left, right))};
export const inferred${index}: Same<Flat<${rowOf(`query${index}`)}>, Expected> = true;`;
  });
  return [schema(tables), ROW_CHECK, ...queries].join('\n');
}

/**
 * Writes a program in which each table's `parent` refers to the one before, in a circle. Each query reads a table with its
 * children and theirs, or with its parent and that one's. A contender has `related(tables)` and `nested(names, way)`.
 */
export function nestedProgramOf({ related, nested }) {
  const queries = Array.from({ length: QUERIES }, (_, index) => {
    const [way, step, item] = index < TABLES ? ['children', 1, '[number]'] : ['parent', TABLES - 1, ''];
    const path = [0, 1, 2].map((depth) => (index + depth * step) % TABLES);
    const inner = `['${way}']${item}`;
    return `const query${index} = ${nested(
      path.map((at) => tables[at].name),
      way,
    )};
export const inferred${index}: Same<Awaited<typeof query${index}>[number]${inner}${inner}['note${path[2]}'], string | null> = true;`;
  });
  const linked = tables.map((table, at) => ({ ...table, parent: tables.at(at - 1), child: tables[(at + 1) % TABLES] }));
  return [related(linked), ROW_CHECK, ...queries].join('\n');
}

function joinOf(left, right) {
  const column = (index, name) => `table${index}.${name}${index}`;
  return {
    left: `table${left}`,
    right: `table${right}`,
    on: [column(right, 'parent'), `table${left}.id`],
    filtered: column(left, 'code'),
    selection: [
      ['id', `table${left}.id`],
      ['name', column(left, 'name')],
      ['note', column(left, 'note')],
      ['amount', column(right, 'amount')],
      ['created', column(right, 'created')],
    ],
  };
}

/** The query as sqlweave and Drizzle both write its parts. */
export function expressionsOf({ right, on, filtered, selection }) {
  return {
    clauses: `.leftJoin(${right}, eq(${on.join(', ')})).where(eq(${filtered}, 'a'))`,
    select: `.select({ ${selection.map((item) => item.join(': ')).join(', ')} })`,
  };
}
