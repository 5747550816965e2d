import type { Constraint } from '../../catalog/internal.js';
import { counterpartsOf } from '../families.js';
import { asWritten } from '../printed-sql.js';
import { mayFail, scan } from '../steps.js';
import type { Draft } from '../steps.js';
import { literal, words } from '../text.js';
import { attachments, createIndex, indexSettings, isBuiltOnline, isUnfinished, readsRows } from './indexes.js';
import { alterFamily, alterOnly, alterTable, dropInFamily, onRows } from './kind.js';
import type { Context, Kind } from './kind.js';

/** A check is handed down to partitions and heirs. Any other constraint is each table's own. */
const alterFor = ({ type, definition }: Constraint): typeof alterTable =>
  type === 'check' && !definition.endsWith(' NO INHERIT') ? alterFamily : alterTable;

export function constraintClause({ sql, definition }: Constraint): string {
  return `CONSTRAINT ${sql} ${asWritten(definition)}`;
}

export function isPlainKey({ type, definition }: Constraint): boolean {
  return (type === 'primaryKey' || type === 'unique') && !definition.includes(' WITHOUT OVERLAPS)');
}

const breaks = mayFail('a row breaks the constraint');

function validate(each: Constraint, context: Context): Draft {
  const hazards = onRows(each, context, (table) => [!context.online && scan(table), breaks]);
  const draft = alterFor(each)(each, context.to, `VALIDATE CONSTRAINT ${each.sql}`, hazards);
  // In a transaction, the locks of the steps before it would be held while it scans.
  return context.online ? { ...draft, runs: 'outside' } : draft;
}

function create(each: Constraint, context: Context): Draft[] {
  const add = (clause: string, hazards?: Draft['hazards']): Draft =>
    alterFor(each)(each, context.to, `ADD ${clause}`, hazards);
  const { type, definition, valid } = each;
  if (isUnfinished(each, context.to)) return [alterOnly(each, context.to, `ADD ${constraintClause(each)}`)];
  if (!valid) return [add(`${constraintClause(each)} NOT VALID`)];
  if (definition.endsWith(' NOT ENFORCED')) return [add(constraintClause(each))];

  if (isPlainKey(each) && isBuiltOnline(each, context)) {
    const [deferral] = /DEFERRABLE(?: INITIALLY DEFERRED)?$/.exec(definition) ?? [];
    const key = type === 'unique' ? 'UNIQUE' : 'PRIMARY KEY';
    return [
      createIndex(each, true, context),
      add(words(`CONSTRAINT ${each.sql} ${key} USING INDEX ${each.sql}`, deferral)),
    ];
  }
  const isCheckedLater =
    type === 'check'
      ? (context.online && !context.isNew(each.table)) ||
        counterpartsOf(each, context.to).some((other) => 'valid' in other && !other.valid)
      : type === 'foreignKey' && isBuiltOnline(each, context);
  if (isCheckedLater) return [add(`${constraintClause(each)} NOT VALID`), validate(each, context)];
  const scans = type === 'check' || readsRows(each, context);
  return [
    add(
      constraintClause(each),
      onRows(each, context, (table) => [scans && scan(table), breaks]),
    ),
  ];
}

export const constraint: Kind<Constraint> = {
  create: (each, context) => [...create(each, context), ...attachments(undefined, each, context)],
  drop(each, context) {
    const action = `DROP CONSTRAINT ${each.sql}`;
    return [
      alterFor(each) === alterFamily ? dropInFamily(each, context, action) : alterTable(each, context.from, action),
    ];
  },
  canAlter: (from, to, { same }) => same(from.definition, to.definition) && (to.valid || !from.valid),
  alter: (from, to, context) => [
    ...(from.valid === to.valid ? [] : [validate(to, context)]),
    ...attachments(from, to, context),
  ],
  settings: (each, schema) => [
    ...indexSettings(each, schema),
    each.indexComment !== null && {
      key: 'COMMENT ON INDEX',
      set: `COMMENT ON INDEX ${each.indexSql} IS ${literal(each.indexComment)}`,
      reset: `COMMENT ON INDEX ${each.indexSql} IS NULL`,
    },
  ],
  isInline: ({ valid }) => valid,
  target: ({ sql, table }, schema) => `CONSTRAINT ${sql} ON ${schema.sqlOf(table)}`,
  rename: (each, name, schema) => [alterFor(each)(each, schema, `RENAME CONSTRAINT ${each.sql} TO ${name}`)],
};
