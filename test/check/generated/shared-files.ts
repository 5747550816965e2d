import type { Files } from '../project.js';

/** The tables stay empty, so that no failure depends on data. */
export const SCHEMA = `
  create table teams (id integer primary key, title text not null, tier integer not null);
  create table notes (body text, score integer);
  create table users (id integer primary key, name text not null, age integer, team_id integer)`;

/** It has no fault, since one in code that statements share is reported for only one of them. */
export const SHARED_FILES: Files = {
  'shared.ts': `
import { sql, when, type Fragment } from 'sqlweave';
import type { Database } from 'sqlweave/db';
import { alias, t, table } from 'sqlweave/typed';

export const u = alias(table('users', { id: t.integer().primaryKey(), age: t.integer().nullable() }), 'u');

export enum Level { Low, Middle, High }

export function either(on: unknown, yes: Fragment, no: Fragment = sql.empty): Fragment {
  return on ? yes : no;
}

export const onlyIf = (on: unknown) => (part: Fragment) => when(on, part);

export const present = (...parts: (Fragment | false)[]) => parts.filter((part) => part !== false);

export class Collector {
  #parts: Fragment[] = [];
  add(part: Fragment): this {
    this.#parts.push(part);
    return this;
  }
  addIf(on: unknown, part: Fragment): this {
    return on ? this.add(part) : this;
  }
  get parts(): Fragment[] {
    return [...this.#parts];
  }
}

export class Switched {
  constructor(protected readonly on: unknown) {}
  part(): Fragment {
    return sql.empty;
  }
  build(): Fragment {
    return this.part();
  }
}

export async function fetchAll(db: Database, statement: Fragment) {
  return await db.all(statement);
}
`,
};

const EXPORTS = {
  sqlweave:
    'sql when optional join and or eq gte isNull isNotNull isIn contains exists where orderBy asc desc type:Fragment',
  'sqlweave/typed': 'from update',
  'sqlweave/search': 'defineSearch field',
  'sqlweave/db': 'type:Database',
  pg: 'type:Pool',
  './shared.js': 'u Level either onlyIf present Collector Switched fetchAll',
};

/** The code, after imports of the names that it mentions. */
export function withImports(code: string): string {
  const imports = Object.entries(EXPORTS).flatMap(([module, names]) => {
    const used = names.split(' ').filter((name) => new RegExp(`\\b${name.replace('type:', '')}\\b`).test(code));
    return used.length > 0 ? [`import { ${used.join(', ').replace(':', ' ')} } from '${module}';`] : [];
  });
  return [...imports, code].join('\n');
}
