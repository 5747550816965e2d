import type {
  Composite,
  Domain,
  DomainCheck,
  Enum,
  Field,
  Range,
  Schema,
  SchemaObject,
} from '../../catalog/internal.js';
import { asWritten } from '../printed-sql.js';
import { loss, mayFail, scan } from '../steps.js';
import type { Draft } from '../steps.js';
import { block, literal, words } from '../text.js';
import type { Kind } from './kind.js';

const TYPE = {
  drop: ({ sql }) => [{ sql: `DROP TYPE ${sql}` }],
  target: ({ sql }) => `TYPE ${sql}`,
  granted: ({ sql }) => ['TYPE', `TYPE ${sql}`],
  rename: ({ sql }, name) => [{ sql: `ALTER TYPE ${sql} RENAME TO ${name}` }],
} satisfies Partial<Kind<SchemaObject>>;

export const enumType: Kind<Enum> = {
  ...TYPE,
  create({ id, sql, labels }, { from }) {
    const old = from.get(id);
    const removed = old?.kind === 'enum' ? old.labels.filter((label) => !labels.includes(label)) : [];
    const hazards = removed.map((label) => loss(`The label ${literal(label)} is removed from ${sql}.`));
    return [{ sql: `CREATE TYPE ${sql} AS ENUM (${labels.map(literal).join(', ')})`, hazards }];
  },
  canAlter(from, to, { rebuildsEnums }) {
    const kept = rebuildsEnums ? to.labels : to.labels.filter((label) => from.labels.includes(label));
    return kept.length === from.labels.length && kept.every((label, index) => label === from.labels[index]);
  },
  alter: (from, { sql, labels }) =>
    labels.flatMap((label, index) => {
      if (from.labels.includes(label)) return [];
      const next = labels.slice(index).find((each) => from.labels.includes(each));
      return {
        sql: words(`ALTER TYPE ${sql} ADD VALUE ${literal(label)}`, next !== undefined && `BEFORE ${literal(next)}`),
      };
    }),
};

export const range: Kind<Range> = {
  ...TYPE,
  create: ({ sql, definition }) => [{ sql: `CREATE TYPE ${sql} AS RANGE (${definition})` }],
};

const checkClause = ({ sql, definition, valid }: DomainCheck): string =>
  words(`CONSTRAINT ${sql} ${asWritten(definition)}`, !valid && 'NOT VALID');
const onValues = (domain: string, reason: string): Draft['hazards'] => [
  scan(`each table that uses ${domain}`),
  mayFail(reason),
];

export const domain: Kind<Domain> = {
  ...TYPE,
  create: ({ id, name, sql, definition, default: fallback, notNull }, { from }, parts) => [
    {
      sql: words(
        `CREATE DOMAIN ${sql} AS ${definition}`,
        fallback && `DEFAULT ${asWritten(fallback)}`,
        // While the domain that it replaces is still there, the server would number this name.
        notNull && from.has(id) && `CONSTRAINT ${from.server.quote(`${name}_not_null`)}`,
        notNull && 'NOT NULL',
        ...parts.map((part) => checkClause(part as DomainCheck)),
      ),
    },
  ],
  drop: ({ sql }) => [{ sql: `DROP DOMAIN ${sql}` }],
  alter(from, { sql, default: fallback, notNull }, { same }) {
    const drafts: Draft[] = [];
    if (!same(from.default ?? '', fallback ?? ''))
      drafts.push({ sql: `ALTER DOMAIN ${sql} ${fallback ? `SET DEFAULT ${asWritten(fallback)}` : 'DROP DEFAULT'}` });
    if (notNull && !from.notNull)
      drafts.push({ sql: `ALTER DOMAIN ${sql} SET NOT NULL`, hazards: onValues(sql, 'a stored value is NULL') });
    if (from.notNull && !notNull) drafts.push({ sql: `ALTER DOMAIN ${sql} DROP NOT NULL` });
    return drafts;
  },
  target: ({ sql }) => `DOMAIN ${sql}`,
};

function alterDomain(check: DomainCheck, schema: Schema, action: string, isChecked = false): Draft[] {
  const name = schema.sqlOf(check.parent);
  return [
    { sql: `ALTER DOMAIN ${name} ${action}`, hazards: isChecked ? onValues(name, 'a stored value breaks it') : [] },
  ];
}

export const domainCheck: Kind<DomainCheck> = {
  create: (check, { to, isNew }) =>
    alterDomain(check, to, `ADD ${checkClause(check)}`, check.valid && !isNew(check.parent as string)),
  drop: (check, { from }) => alterDomain(check, from, `DROP CONSTRAINT ${check.sql}`),
  canAlter: (from, to, { same }) => same(from.definition, to.definition) && (to.valid || !from.valid),
  alter: (from, check, { to }) =>
    from.valid === check.valid ? [] : alterDomain(check, to, `VALIDATE CONSTRAINT ${check.sql}`, true),
  isInline: ({ valid }) => valid,
  target: ({ sql, parent }, schema) => `CONSTRAINT ${sql} ON DOMAIN ${schema.sqlOf(parent)}`,
  rename: (check, name, schema) => alterDomain(check, schema, `RENAME CONSTRAINT ${check.sql} TO ${name}`),
};

type Typed = Pick<Field, 'sql' | 'typeSql' | 'collation'>;

export function typeClause({ typeSql, collation }: Typed): string {
  return words(typeSql, collation && `COLLATE ${collation}`);
}

/** Whether the second list only adds to the end of the first. */
export function isExtended(from: readonly Field[], to: readonly Field[]): boolean {
  return from.every((field, index) => to[index]?.name === field.name && typeClause(to[index]) === typeClause(field));
}

export const composite: Kind<Composite> = {
  ...TYPE,
  create: ({ sql }, _, parts) => [
    { sql: `CREATE TYPE ${sql} AS ${block(parts.map((part) => `${part.sql} ${typeClause(part as Field)}`))}` },
  ],
  // Its values are written and read by position, so here the order counts.
  canAlter: ({ id }, _, { from, to }) =>
    isExtended(
      from.partsOf(id, 'field').filter((field) => to.has(field.id)),
      to.partsOf(id, 'field'),
    ),
};

/** A view's own statement makes and drops its fields. */
export const field: Kind<Field> = {
  create: (each, { to }) =>
    to.get(each.table)?.kind === 'composite'
      ? [{ sql: `ALTER TYPE ${to.sqlOf(each.table)} ADD ATTRIBUTE ${each.sql} ${typeClause(each)}` }]
      : [],
  drop({ sql, table }, { from, isGone }) {
    const type = from.sqlOf(table);
    const hazards = isGone(table) ? [] : [loss(`The attribute ${sql} is dropped from each stored ${type}.`)];
    return from.get(table)?.kind === 'composite' ? [{ sql: `ALTER TYPE ${type} DROP ATTRIBUTE ${sql}`, hazards }] : [];
  },
  isInline: () => true,
  target: ({ sql, table }, schema) => `COLUMN ${schema.sqlOf(table)}.${sql}`,
  granted: ({ table }, schema) => ['COLUMN', `TABLE ${schema.sqlOf(table)}`],
};
