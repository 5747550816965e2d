import type { View } from '../../catalog/internal.js';
import { noteOf } from '../notes.js';
import { asWritten } from '../printed-sql.js';
import type { Draft } from '../steps.js';
import { dollarQuoted, literal, words } from '../text.js';
import { optionSettings, withOptions } from './kind.js';
import type { Context, Kind } from './kind.js';
import { isExtended, typeClause } from './types.js';

// The options stand in the statement itself, so that a view never exists without its security_invoker.
const define = (verb: string, { sql, options }: View, query: string): string =>
  `${words(verb, sql, withOptions(options))} AS\n${asWritten(query)}`;
const replace = (each: View): Draft[] => [{ sql: define('CREATE OR REPLACE VIEW', each, each.definition) }];

export const view: Kind<View> = {
  create: (each) => [{ sql: define('CREATE VIEW', each, each.definition) }],
  drop: ({ sql }) => [{ sql: `DROP VIEW ${sql}` }],
  canAlter: ({ id }, _, { from, to }) => isExtended(from.partsOf(id, 'field'), to.partsOf(id, 'field')),
  alter: (from, to, { same }) => (same(from.definition, to.definition) ? [] : replace(to)),
  settings: ({ sql, options }) => optionSettings(`ALTER VIEW ${sql}`, options, true),
  target: ({ sql }) => `VIEW ${sql}`,
  granted: ({ sql }) => ['TABLE', `TABLE ${sql}`],
  stub(each, schema) {
    const nulls = schema.partsOf(each.id, 'field').map((field) => `NULL::${typeClause(field)} AS ${field.sql}`);
    return define('CREATE OR REPLACE VIEW', each, `SELECT ${nulls.join(', ')}`);
  },
  fill: replace,
};

export const materializedView: Kind<View> = {
  // It is filled last, when all that its query calls is whole.
  create: (each) => [{ sql: `${define('CREATE MATERIALIZED VIEW', each, each.definition)}\nWITH NO DATA` }],
  drop: ({ sql }) => [{ sql: `DROP MATERIALIZED VIEW ${sql}` }],
  canAlter(old, each, { from, to, same }) {
    const [before, after] = [from.partsOf(old.id, 'field'), to.partsOf(each.id, 'field')];
    return same(old.definition, each.definition) && isExtended(before, after) && isExtended(after, before);
  },
  settings: ({ sql, options }) => optionSettings(`ALTER MATERIALIZED VIEW ${sql}`, options, true),
  target: ({ sql }) => `MATERIALIZED VIEW ${sql}`,
  granted: ({ sql }) => ['TABLE', `TABLE ${sql}`],
};

/** Fills a materialized view that the plan makes. */
export function refresh({ id, sql, isPopulated }: View, { from, online }: Context): Draft[] {
  const old = from.get(id) as View | undefined;
  const statement = `REFRESH MATERIALIZED VIEW ${sql}`;
  const place = online && ({ runs: 'outside' } as const);
  if (isPopulated || old?.isPopulated) return [{ sql: statement, ...place }];
  if (old === undefined) return [];
  // A dump makes it WITH NO DATA, so a scratch copy doesn't show whether the real one has been filled.
  const { taking, value } = noteOf(`SELECT relispopulated FROM pg_class WHERE oid = ${literal(sql)}::regclass`);
  const body = `BEGIN IF ${value} IS DISTINCT FROM 'false' THEN ${statement}; END IF; END`;
  return [{ sql: `DO ${dollarQuoted(body)}`, preparation: taking, ...place }];
}
