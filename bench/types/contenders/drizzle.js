import { expressionsOf } from '../workload.js';

export function schema(tables) {
  const builder = (type) => (type === 'timestamptz' ? 'timestamp({ withTimezone: true })' : `${type}()`);
  const column = ({ name, type, nullable }) => `${name}: ${builder(type)}${nullable ? '' : '.notNull()'}`;
  const id = 'id: integer().generatedAlwaysAsIdentity().primaryKey()';
  return `import { eq } from 'drizzle-orm';
import type { NodePgDatabase } from 'drizzle-orm/node-postgres';
import { boolean, integer, pgTable, text, timestamp } from 'drizzle-orm/pg-core';
declare const db: NodePgDatabase;
${tables.map(({ name, columns }) => `const ${name} = pgTable('${name}', { ${id}, ${columns.map(column).join(', ')} });`).join('\n')}`;
}

export function query(join) {
  const { clauses, select } = expressionsOf(join);
  return `db${select}.from(${join.left})${clauses}.execute()`;
}

export const rowOf = (name) => `Awaited<typeof ${name}>[number]`;

export function related(tables) {
  const relationsOf = ({ name, parent, child, columns }) =>
    `${name}, ${name}_relations: relations(${name}, ({ one, many }) => ({ children: many(${child.name}),
  parent: one(${parent.name}, { fields: [${name}.${columns[0].name}], references: [${parent.name}.id] }) }))`;
  return `import { relations } from 'drizzle-orm';
${schema(tables)}
const schema = { ${tables.map(relationsOf).join(',\n')} };
declare const related: NodePgDatabase<typeof schema>;`;
}

export const nested = ([first], way) =>
  `related.query.${first}.findMany({ with: { ${way}: { with: { ${way}: true } } } }).execute()`;
