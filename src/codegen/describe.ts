import { SPELLING, matchesName, readCatalog, reading, schemasQuery, usersOwnIn } from '../catalog/internal.js';
import type { Description } from '../catalog/internal.js';
import { STRINGS, excerpt, readOptions, refusal } from '../core/internal.js';
import type { Rules } from '../core/internal.js';
import type { Queryable } from '../db/index.js';

/** A pattern matches a whole name, or a whole `schema.name`. `*` stands for any text, and `?` for one character. */
export interface DescribeOptions {
  /** `public` by default. */
  readonly schemas?: readonly string[] | undefined;
  readonly include?: readonly string[] | undefined;
  readonly exclude?: readonly string[] | undefined;
}

export const DESCRIBE_OPTIONS: Rules<DescribeOptions> = { schemas: STRINGS, include: STRINGS, exclude: STRINGS };

interface Named {
  readonly schema: string;
  readonly name: string;
}

/**
 * The tables, views, enums and routines of some schemas, as plain data. It only reads the catalog.
 *
 * @throws `NOTHING_TO_GENERATE` if a schema doesn't exist, a pattern matches nothing, or nothing is left.
 */
export async function describe(target: Queryable, options?: DescribeOptions): Promise<Description> {
  const { schemas = ['public'], include = [], exclude = [] } = readOptions(options, DESCRIBE_OPTIONS, 'describe()');

  const { tables, enums, routines } = await reading(
    target,
    async (tx) => {
      const known = new Set((await tx.all(schemasQuery)).map(({ name }) => name));
      const missing = schemas.find((schema) => !known.has(schema));
      if (missing !== undefined)
        throw nothing(`Schema ${excerpt(missing)}`, 'it does not exist. Check its name, and the database.');
      return readCatalog(tx, usersOwnIn(schemas), schemas);
    },
    SPELLING,
  );

  const everything = [...tables, ...enums, ...routines];
  const [included = [], excluded = []] = [include, exclude].map((patterns) =>
    patterns.map((pattern) => {
      const matches = (object: Named): boolean => matchesName(pattern, object);
      if (everything.some(matches)) return matches;
      throw nothing(`Pattern ${excerpt(pattern)}`, 'it matches nothing. Check it, and the schemas.');
    }),
  );
  const isKept = (object: Named): boolean =>
    (included.length === 0 || included.some((matches) => matches(object))) &&
    !excluded.some((matches) => matches(object));
  if (!everything.some(isKept))
    throw nothing(
      `Schema ${excerpt(schemas.join(', '))}`,
      'there is no table, view, enum or function to read. Check the database and the patterns.',
    );
  return { tables: tables.filter(isKept), enums: enums.filter(isKept), routines: routines.filter(isKept) };
}

function nothing(place: string, problem: string): Error {
  return refusal('NOTHING_TO_GENERATE', place, problem);
}
