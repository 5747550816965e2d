import type { Column, Default, NotNull, Schema, SchemaObject } from '../../catalog/internal.js';
import { conversionOf, isRetyped } from '../conversions.js';
import { copiesOf } from '../families.js';
import { asWritten } from '../printed-sql.js';
import { loss, mayFail, rewrite, scan } from '../steps.js';
import type { Draft } from '../steps.js';
import { passingName, words } from '../text.js';
import { alterFamily, alterOnly, alterTable, dropInFamily, onRows, optionSettings } from './kind.js';
import type { Context, Kind, Setting } from './kind.js';
import { countOnDefault, identityClause } from './sequences.js';
import { typeClause } from './types.js';

/** A column with those of `parts` that are its own. */
export function columnClause(column: Column, parts: readonly SchemaObject[], schema: Schema): string {
  const clauseOf = (part: SchemaObject): string | false =>
    (part.kind === 'default' && `DEFAULT ${asWritten(part.definition)}`) ||
    (part.kind === 'notNull' && words(part.constraint && `CONSTRAINT ${part.constraint}`, 'NOT NULL')) ||
    (part.kind === 'identity' && identityClause(part, schema));
  const { sql, definition, virtual } = column;
  return words(
    sql,
    typeClause(column),
    definition && `GENERATED ALWAYS AS (${asWritten(definition)}) ${virtual ? 'VIRTUAL' : 'STORED'}`,
    ...parts.filter(({ parent }) => parent === column.id).map(clauseOf),
  );
}

function retype(from: Column, to: Column, context: Context): Draft[] {
  const { using, guard, holdsAll, isFree, note } = conversionOf(from, to, context);
  const name = `${context.to.sqlOf(to.table)}.${to.sql}`;
  const hazards = onRows(to, context, (table) => [
    !holdsAll &&
      loss(`${name} becomes ${to.type.sql}${'[]'.repeat(to.type.dimensions)}, which holds less than before.`),
    !isFree && rewrite(table),
    (!holdsAll || to.type.domain !== null) && mayFail('a stored value does not fit the new type'),
    note !== undefined && { kind: 'rewrite', message: note },
  ]);
  const change = words(`ALTER COLUMN ${to.sql} TYPE ${typeClause(to)}`, using && `USING ${using}`);
  const drafts = [alterFamily(to, context.to, change, hazards)];
  if (guard === undefined) return drafts;
  // The server rounds a number or a time, and cuts spaces, without a word. This makes it refuse.
  const check = context.to.server.quote(passingName(to.name, 'must_fit'));
  const checked = onRows(to, context, (table) => [
    scan(table),
    mayFail('the new type would cut or round a stored value'),
  ]);
  return [
    alterFamily(to, context.to, `ADD CONSTRAINT ${check} CHECK (${guard})`, checked),
    alterFamily(to, context.to, `DROP CONSTRAINT ${check}`),
    ...drafts,
  ];
}

export const column: Kind<Column> = {
  create(each, context, parts) {
    const has = (kind: SchemaObject['kind']): boolean => parts.some((part) => part.kind === kind);
    const isComputed =
      (each.definition !== '' && !each.virtual) ||
      has('identity') ||
      parts.some((part) => part.kind === 'default' && part.isVolatile);
    const isEmpty = has('notNull') && !has('default') && !has('identity') && each.definition === '';
    const hazards = onRows(each, context, (table) => [
      (isComputed || each.type.domain !== null) && rewrite(table),
      isEmpty && mayFail(`${table} has a row, since the column is NOT NULL and has no default`),
    ]);
    const draft = alterTable(each, context.to, `ADD COLUMN ${columnClause(each, parts, context.to)}`, hazards);
    return [{ ...draft, spreads: { table: each.table, action: `ADD COLUMN ${each.sql}` } }];
  },
  drop(each, context) {
    const { from, to, isGone } = context;
    const isDerived = each.definition !== '' && Boolean(to.get(each.id)?.definition);
    const lost = loss(`The column ${from.sqlOf(each.table)}.${each.sql} is dropped, with its values.`);
    return [dropInFamily(each, context, `DROP COLUMN ${each.sql}`, isDerived || isGone(each.table) ? [] : [lost])];
  },
  // Before PostgreSQL 17, a column gets an expression only when it is added.
  canAlter: (from, to, { same }) =>
    from.virtual === to.virtual &&
    (to.definition === '' || (same(from.definition, to.definition) && typeClause(from) === typeClause(to))),
  alter: (from, to, context) => [
    ...(from.definition !== '' && to.definition === ''
      ? [alterFamily(to, context.to, `ALTER COLUMN ${to.sql} DROP EXPRESSION`)]
      : []),
    ...(isRetyped(from, to, context) ? retype(from, to, context) : []),
  ],
  altered: (from, to, context) => (isRetyped(from, to, context) ? { ...from, storage: null, compression: null } : from),
  settings({ sql, table, storage, compression, statistics, options, type }, schema) {
    const alter = `ALTER TABLE ONLY ${schema.sqlOf(table)} ALTER COLUMN ${sql}`;
    const setting = (key: string, value: string | number | null, usual: string): Setting | false =>
      value !== null && { key, set: `${alter} SET ${key} ${value}`, reset: `${alter} SET ${key} ${usual}` };
    // SET STORAGE DEFAULT came with PostgreSQL 16.
    const usualStorage = type.dimensions === 0 && /^(?:numeric|inet|cidr)$/.test(type.name) ? 'MAIN' : 'EXTENDED';
    return [
      setting('STORAGE', storage, usualStorage),
      setting('COMPRESSION', compression, 'DEFAULT'),
      setting('STATISTICS', statistics, '-1'),
      ...optionSettings(alter, options),
    ];
  },
  isInline: () => true,
  target: ({ sql, table }, schema) => `COLUMN ${schema.sqlOf(table)}.${sql}`,
  granted: ({ table }, schema) => ['COLUMN', `TABLE ${schema.sqlOf(table)}`],
};

function setDefault(each: Default, context: Context): Draft[] {
  const { to } = context;
  const isShared = copiesOf(to.get(each.parent) as SchemaObject, to).every(
    ({ id }) => to.partsOf(id, 'default')[0]?.definition === each.definition,
  );
  return [
    (isShared ? alterFamily : alterOnly)(
      each,
      to,
      `ALTER COLUMN ${each.sql} SET DEFAULT ${asWritten(each.definition)}`,
    ),
    ...countOnDefault(each, context),
  ];
}

export const columnDefault: Kind<Default> = {
  create: setDefault,
  drop: (each, context) => [dropInFamily(each, context, `ALTER COLUMN ${each.sql} DROP DEFAULT`)],
  canAlter: () => true,
  alter: (from, to, context) => (context.same(from.definition, to.definition) ? [] : setDefault(to, context)),
  isInline: ({ parent }) => parent?.startsWith('column ') === true,
};

export const NAMED_NOT_NULL_SINCE = 18;

/** Whether a step may name a `NOT NULL`. A plan from PGlite may be for an older server, and heirs share the name. */
export function canName({ table }: NotNull, { from, to, isGone }: Context): boolean {
  const hasNames = [from, to].every(({ server }) => server.version >= NAMED_NOT_NULL_SINCE) && !from.server.isEmbedded;
  // A table that the plan detaches stands alone by then.
  return hasNames && from.partsOf(table, 'link').every(({ id }) => isGone(id)) && from.linksTo(table).length === 0;
}

export const notNull: Kind<NotNull> = {
  create(each, context) {
    const alter = (action: string, hazards?: Draft['hazards']): Draft => alterFamily(each, context.to, action, hazards);
    const set =
      each.constraint && canName(each, context)
        ? `ADD CONSTRAINT ${each.constraint} NOT NULL ${each.sql}`
        : `ALTER COLUMN ${each.sql} SET NOT NULL`;
    const fails = onRows(each, context, () => [mayFail(`a row has NULL in ${each.sql}`)]);
    if (!context.online || context.isNew(each.table))
      return [alter(set, [...onRows(each, context, (table) => [scan(table)]), ...fails])];
    // A valid check spares the server its scan.
    const check = context.to.server.quote(passingName(each.name, 'not_null'));
    return [
      alter(`ADD CONSTRAINT ${check} CHECK (${each.sql} IS NOT NULL) NOT VALID`),
      { ...alter(`VALIDATE CONSTRAINT ${check}`, fails), runs: 'outside' },
      alter(set),
      alter(`DROP CONSTRAINT ${check}`),
    ];
  },

  drop: (each, context) => [dropInFamily(each, context, `ALTER COLUMN ${each.sql} DROP NOT NULL`)],
  alter(from, to, context) {
    if (from.constraint === to.constraint || !canName(to, context)) return [];
    const usual = context.to.server.quote(`${context.to.get(to.table)?.name}_${to.name}_not_null`);
    return [alterTable(to, context.to, `RENAME CONSTRAINT ${from.constraint ?? usual} TO ${to.constraint ?? usual}`)];
  },
  isInline: () => true,
};
