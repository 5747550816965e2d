import type { Link, Policy, SchemaObject, Table, Trigger } from '../../catalog/internal.js';
import { counterpartsOf } from '../families.js';
import { asWritten } from '../printed-sql.js';
import { loss, mayFail, rewrite, scan } from '../steps.js';
import type { Draft } from '../steps.js';
import { block, words } from '../text.js';
import { columnClause, columnDefault, notNull } from './columns.js';
import { constraintClause } from './constraints.js';
import { alterTable, onRows, optionSettings, withOptions } from './kind.js';
import type { Context, Kind, Setting } from './kind.js';

function create(each: Table, context: Context, parts: readonly SchemaObject[]): Draft[] {
  const { to } = context;
  const links = parts.filter((part) => part.kind === 'link');
  const isInherited = (part: SchemaObject | undefined): boolean =>
    links.length > 0 && part !== undefined && 'isLocal' in part && !part.isLocal;
  const items = parts.flatMap((part) => {
    if (isInherited(part)) return [];
    return part.kind === 'column'
      ? columnClause(part, parts, to)
      : part.kind === 'constraint'
        ? constraintClause(part)
        : [];
  });
  const statement = words(
    each.unlogged ? 'CREATE UNLOGGED TABLE' : 'CREATE TABLE',
    each.sql,
    block(items),
    links.length > 0 && `INHERITS (${links.map(({ sql }) => sql).join(', ')})`,
    each.definition && `PARTITION BY ${each.definition}`,
    each.method && `USING ${each.method}`,
    withOptions(each.options),
  );
  // An inherited column is not listed, so what it has beyond its ancestor's is set afterwards.
  const beyond = parts
    .filter((part) => isInherited(to.get(part.parent)))
    .filter(
      (part) =>
        (part.kind === 'notNull' && part.isLocal) ||
        !counterpartsOf(part, to).some(({ definition }) => definition === part.definition),
    )
    .flatMap((part) => {
      if (part.kind === 'default') return columnDefault.create(part, context, []);
      return part.kind === 'notNull' ? notNull.create(part, context, []) : [];
    });
  return [{ sql: statement }, ...beyond];
}

export const table: Kind<Table> = {
  create,
  drop({ id, sql }, { to }) {
    const why = to.has(id) ? ' A table is partitioned in another way only by making it again.' : '';
    return [{ sql: `DROP TABLE ${sql}`, hazards: [loss(`The table ${sql} is dropped, with its rows.${why}`)] }];
  },
  settings(each, schema) {
    const alter = `ALTER TABLE ${each.sql}`;
    const pair = (key: string, set: string, reset: string): Setting => ({
      key,
      set: set && `${alter} ${set}`,
      reset: `${alter} ${reset}`,
    });
    const copied = { isBuiltIn: true, hazards: [rewrite(each.sql)] };
    const replica = each.replicaIdentity === 'index' ? '' : `REPLICA IDENTITY ${each.replicaIdentity.toUpperCase()}`;
    const isClustered = schema.partsOf(each.id).some((part) => 'isClustered' in part && part.isClustered);
    return [
      each.unlogged && { ...pair('UNLOGGED', 'SET UNLOGGED', 'SET LOGGED'), ...copied },
      each.method !== null && {
        ...pair('METHOD', `SET ACCESS METHOD ${each.method}`, 'SET ACCESS METHOD heap'),
        ...copied,
      },
      ...optionSettings(alter, each.options, true),
      each.rowSecurity && pair('SECURITY', 'ENABLE ROW LEVEL SECURITY', 'DISABLE ROW LEVEL SECURITY'),
      each.forcesRowSecurity && pair('FORCE', 'FORCE ROW LEVEL SECURITY', 'NO FORCE ROW LEVEL SECURITY'),
      each.replicaIdentity !== 'default' && pair('REPLICA IDENTITY', replica, 'REPLICA IDENTITY DEFAULT'),
      isClustered && pair('CLUSTER', '', 'SET WITHOUT CLUSTER'),
    ];
  },
  target: ({ sql }) => `TABLE ${sql}`,
  granted: ({ sql }) => ['TABLE', `TABLE ${sql}`],
};

// A partition is made as a table and then attached, since PARTITION OF would choose the names of its indexes.
export const link: Kind<Link> = {
  create(each, context) {
    if (each.definition === '') return [alterTable(each, context.to, `INHERIT ${each.sql}`)];
    const hazards = onRows(each, context, (name) => [scan(name), mayFail('a row lies outside the bounds')]);
    return [
      { sql: `ALTER TABLE ${each.sql} ATTACH PARTITION ${context.to.sqlOf(each.table)} ${each.definition}`, hazards },
    ];
  },
  drop(each, { from }) {
    if (each.definition === '') return [alterTable(each, from, `NO INHERIT ${each.sql}`)];
    const isReferred = from.objects.some(
      (other) => other.kind === 'constraint' && other.definition.includes(` REFERENCES ${each.sql}(`),
    );
    const hazards = isReferred ? [mayFail('a foreign key refers to one of its rows')] : [];
    return [{ sql: `ALTER TABLE ${each.sql} DETACH PARTITION ${from.sqlOf(each.table)}`, hazards }];
  },
  isInline: ({ definition }) => definition === '',
};

export const trigger: Kind<Trigger> = {
  create: ({ definition }) => [{ sql: asWritten(definition) }],
  drop: ({ sql, table: id }, { from }) => [{ sql: `DROP TRIGGER ${sql} ON ${from.sqlOf(id)}` }],
  settings({ sql, table: id, state }, schema) {
    const alter = `ALTER TABLE ${schema.sqlOf(id)}`;
    return [
      state !== null && {
        key: 'state',
        set: `${alter} ${state} TRIGGER ${sql}`,
        reset: `${alter} ENABLE TRIGGER ${sql}`,
      },
    ];
  },
  target: ({ sql, table: id }, schema) => `TRIGGER ${sql} ON ${schema.sqlOf(id)}`,
};

export const policy: Kind<Policy> = {
  create: ({ sql, table: id, definition }, { to }) => [
    { sql: `CREATE POLICY ${sql} ON ${to.sqlOf(id)} ${asWritten(definition)}` },
  ],
  drop: ({ sql, table: id }, { from }) => [{ sql: `DROP POLICY ${sql} ON ${from.sqlOf(id)}` }],
  target: ({ sql, table: id }, schema) => `POLICY ${sql} ON ${schema.sqlOf(id)}`,
};
