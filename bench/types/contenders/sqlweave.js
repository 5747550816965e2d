import { expressionsOf } from '../workload.js';

export function schema(tables) {
  const column = ({ name, type, nullable, to }) =>
    `${name}: t.${type}()${nullable ? '.nullable()' : ''}${to ? `.references(() => ${to}.id)` : ''}`;
  const declarations = tables.map(
    ({ name, columns }) =>
      `const ${name} = table('${name}', { id: t.integer().identity().primaryKey(), ${columns.map(column).join(', ')} });`,
  );
  return `import { eq, type Fragment } from 'sqlweave';
import { from, t, table } from 'sqlweave/typed';
type RowOf<Query> = Query extends Fragment<infer Row> ? Row : never;
${declarations.join('\n')}`;
}

export function query(join) {
  const { clauses, select } = expressionsOf(join);
  return `from(${join.left})${clauses}${select}`;
}

export const rowOf = (name) => `RowOf<typeof ${name}>`;

export function related(tables) {
  const keyed = tables.map(({ name, parent, columns: [key, ...others] }) => ({
    name,
    columns: [{ ...key, to: parent.name }, ...others],
  }));
  const relations = tables.map(
    ({ name, child, columns }) =>
      `const ${name}_children = hasMany(${child.name}.${child.columns[0].name}), ${name}_parent = belongsTo(${name}.${columns[0].name});`,
  );
  return `import type { Database } from 'sqlweave/db';
import { repository } from 'sqlweave/entity';
import { belongsTo, hasMany } from 'sqlweave/typed';
declare const db: Database;
${schema(keyed)}
${relations.join('\n')}`;
}

export const nested = ([first, second], way) =>
  `repository(db, ${first}).findMany({ include: { ${way}: ${first}_${way}.include({ ${way}: ${second}_${way} }) } })`;
