import { TABLES } from './schema.js';

// The source of a project to check. Each text holds its file's number, since the checker sends equal texts only once.

export const PER_FILE = 10;
export const FILTERS = 8;

const HEADER = `import type { Pool } from 'pg';
import { eq, gte, lte, optional, sql, where } from 'sqlweave';
import { COLUMNS, type Item } from './shared.js';
`;

const SHARED = `import { sql } from 'sqlweave';

export interface Item {
  id: number;
  name: string;
  note: string | null;
  created_at: Date;
}

export const COLUMNS = sql\`t.id, t.name, t.note, t.created_at\`;
`;

function search(n, filters) {
  const names = Array.from({ length: filters }, (_, each) => `a${each}`);
  const conditions = names.map(
    (name, each) => `${['eq', 'gte', 'lte'][each % 3]}('t.${name}', optional(filter.${name}))`,
  );
  return `
export interface Filter {
${names.map((name) => `  ${name}?: number;`).join('\n')}
}

export async function search(pool: Pool, filter: Filter, limit: number) {
  const { rows } = await pool.query<Item>(sql\`
    select \${COLUMNS} from t${n % TABLES} t
    \${where(
      ${conditions.join(',\n      ')},
    )}
    order by t.id limit \${limit} offset ${n}\`);
  return rows;
}
`;
}

function plain(n) {
  const [table, parent] = [`t${n % TABLES}`, `t${Math.max((n % TABLES) - 1, 0)}`];
  const statements = [
    ['byId', 'id: number', 'Item', `select \${COLUMNS} from ${table} t where t.id = \${id} and t.amount <> ${n}`],
    ['byIds', 'ids: number[]', 'Item', `select \${COLUMNS} from ${table} t where t.id = any(\${ids}) offset ${n}`],
    ['since', 'at: Date', 'Item', `select \${COLUMNS} from ${table} t where t.created_at > \${at} limit ${n}`],
    [
      'withParent',
      'id: number',
      '{ name: string; parent: string | null }',
      `select t.name, p.name as parent from ${table} t left join ${parent} p on p.id = t.parent_id
    where t.id = \${id} and t.amount > ${n}`,
    ],
    [
      'totals',
      'least: number',
      '{ state: string; count: string }',
      `select state, count(*) from ${table} where amount >= \${least} group by state having count(*) > ${n}`,
    ],
    [
      'latest',
      'state: string',
      '{ id: number }',
      `with ranked as (select id, rank() over (order by created_at desc) from ${table} where state = \${state})
    select id from ranked where rank <= ${n}`,
    ],
    [
      'create',
      'name: string, note: string | null',
      '{ id: number }',
      `insert into ${table} (name, note, amount) values (\${name}, \${note}, ${n}) returning id`,
    ],
    [
      'rename',
      'id: number, name: string',
      'Item',
      `update ${table} t set name = \${name}, amount = ${n} where id = \${id} returning \${COLUMNS}`,
    ],
    ['remove', 'id: number', '{ id: number }', `delete from ${table} where id = \${id} and amount < ${n} returning id`],
  ];
  return statements
    .map(
      ([name, parameters, row, text]) => `
export async function ${name}(pool: Pool, ${parameters}) {
  const { rows } = await pool.query<${row}>(sql\`
    ${text}\`);
  return rows;
}
`,
    )
    .join('');
}

/** One more statement, whose column does not exist. A run that doesn't report it has not done the work. */
export function planted(column = 'planted') {
  return `
export const faulty = (pool: Pool) => pool.query(sql\`select ${column} from t0\`);
`;
}

/** A file of ten statements, of which one has optional filters. */
export function repository(n) {
  return HEADER + search(n, FILTERS) + plain(n);
}

function sourceOf(count, textOf) {
  const files = Array.from({ length: count }, (_, n) => [`src/items${n}.ts`, textOf(n)]);
  return { 'src/shared.ts': SHARED, 'src/planted.ts': HEADER + planted(), ...Object.fromEntries(files) };
}

export function application(statements) {
  return sourceOf(statements / PER_FILE, repository);
}

export function searches(count, filters) {
  return sourceOf(count, (n) => HEADER + search(n, filters));
}
