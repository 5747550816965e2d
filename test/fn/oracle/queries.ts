// Stores the operands, and writes the query that applies a function to their values.
import { sql } from 'sqlweave';
import type { Fragment } from 'sqlweave';
import * as fn from 'sqlweave/fn';
import { alias, from, t, table } from 'sqlweave/typed';
import { arrayText } from './model/values.js';
import { is } from './operands.js';
import type { Operand } from './operands.js';
import type { Use } from './use.js';

/** A group is a value of the first operand and those that follow it. */
export const GROUP_SIZE = 3;

const quoted = (text: string | null): string => (text === null ? 'NULL' : `'${text.replaceAll("'", "''")}'`);

/** From the query of a table's rows to its name. Operands with the same rows share a table. */
const tables = new Map<string, string>();
const tableNames = new Map<Operand, string>();

function tableName(operand: Operand): string {
  if (!tableNames.has(operand)) {
    const type = operand.stored?.sql ?? operand.sql;
    const rows = (operand.stored?.values ?? operand.values).map((value, id) => {
      return `(${id}, ${quoted(value !== null && is(operand, 'array') ? arrayText(JSON.parse(value)) : value)})`;
    });
    // The model sorts text by its bytes.
    const collation = is(operand.element ?? operand, 'text') ? ' COLLATE "C"' : '';
    const query = `SELECT id, v::${type}${collation} AS v FROM (VALUES ${rows.join()}) AS given (id, v)`;
    if (!tables.has(query)) tables.set(query, `operand_${tables.size}`);
    tableNames.set(operand, tables.get(query) as string);
  }
  return tableNames.get(operand) as string;
}

/** Creates a table for each of the operands that is a column. */
export function tablesSql(operands: Iterable<Operand>): string {
  for (const operand of operands) if (!operand.plain) tableName(operand);
  const created = [...tables].map(([query, name]) => `CREATE TABLE ${name} AS ${query};`);
  return `CREATE TABLE one AS SELECT 0 AS id; ${created.join('\n')}`;
}

const sources = new Map<Operand, Record<string, any>>();

function sourceOf(operand: Operand, name: string): any {
  const known = sources.get(operand) ?? {};
  sources.set(operand, known);
  if (known[name]) return known[name];
  const stored: any = table(tableName(operand), { id: t.integer(), v: operand.declared.nullable() });
  if (!operand.through) return (known[name] = alias(stored, name));
  const selection: any = { id: stored.id, v: operand.through(stored.v) };
  return (known[name] = (from(stored) as any).groupBy(stored.id).select(selection).as(name));
}

const one = table('one', { id: t.integer() });

/** Names one value of each operand, by their positions. */
export const keyOf = (positions: readonly number[]): number => positions.reduce((key, at) => key * 100 + at, 0);

/** Calls the function, which may throw. Gives what selects its result, plain and nested, for the given keys. */
export function call(name: string, use: Use, operands: readonly Operand[]): (keys: readonly number[]) => Fragment {
  const joined = operands.map((operand, at) => (operand.plain ? undefined : sourceOf(operand, `arg_${at}`)));
  const key = sql.raw(joined.reduce((text, each, at) => `(${text} * 100 + ${each ? `arg_${at}.id` : 0})`, 'one.id'));
  const isGrouped = use.shape === 'aggregate' || use.shape === 'window';
  const member = isGrouped && joined[0] ? sourceOf(operands[0] as Operand, 'member') : undefined;
  const args = operands.map(({ plain }, at) => (plain ? plain.value : (at === 0 && member ? member : joined[at]).v));
  const order = member?.id ?? one.id;
  const top = use.build
    ? use.build(args, { operands, order, window: { partitionBy: key, orderBy: order } })
    : (fn as Record<string, any>)[name](...args);

  return (keys) => {
    let query: any = from(one);
    for (const source of joined) if (source) query = query.crossJoin(source);
    if (member) query = query.innerJoin(member, sql`member.id - arg_0.id BETWEEN 0 AND ${GROUP_SIZE - 1}`);
    query = query.where(sql`${key} = ANY(${keys as number[]})`);
    if (use.shape === 'aggregate') query = query.groupBy(key);
    if (use.shape === 'window') query = query.orderBy(order);
    return query.select({ key, top, nested: fn.jsonBuildObject({ top }) });
  };
}
