import type { Dice } from './dice.js';

/** Few values, so that joins and conditions often match, and among them those that some functions turn into NULL. */
export const VALUES = {
  int: ['0', '1', '2', '3'],
  text: ["''", "'a'", "'k'"],
  bool: ['true', 'false'],
  jsonb: ["'null'", "'1'", `'{"k": 1}'`, `'{"k": null}'`, "'[]'"],
  'int[]': ["'{}'", "'{1,2}'", "'{NULL}'"],
  timestamptz: ["'2020-01-01'", "'infinity'"],
  int4range: ["'empty'", "'[1,3)'", "'[2,)'"],
};

export type Type = keyof typeof VALUES;

export interface Column {
  readonly name: string;
  readonly type: Type;
}

export interface Relation {
  readonly name: string;
  readonly columns: readonly Column[];
}

export interface Table extends Relation {
  readonly columns: readonly (Column & { readonly isRequired: boolean })[];
}

/** A `!` marks `NOT NULL`. A name has one type everywhere, for `USING`. */
function table(name: string, columns: Record<string, Type>): Table {
  return {
    name,
    columns: Object.entries(columns).map(([key, type]) => ({
      name: key.replace('!', ''),
      type,
      isRequired: key.endsWith('!'),
    })),
  };
}

export const TABLES = [
  table('a', { 'id!': 'int', k: 'int', 'label!': 'text', note: 'text', 'doc!': 'jsonb', list: 'int[]', flag: 'bool' }),
  table('b', { 'id!': 'int', 'k!': 'int', n: 'int', 'list!': 'int[]', 'at!': 'timestamptz', 'span!': 'int4range' }),
  table('c', { id: 'int', 'm!': 'int', label: 'text', 'flag!': 'bool', extra: 'jsonb', until: 'timestamptz' }),
];

export const SCHEMA = `
  ${TABLES.map(
    ({ name, columns }) =>
      `create table ${name} (${columns.map((each) => `${each.name} ${each.type} ${each.isRequired ? 'not null' : ''}`)});`,
  ).join('\n')}
  create function odd(int) returns int language sql as 'select case when $1 is null then 1 when $1 % 2 = 1 then $1 end';`;

/** Scripts that each replace all rows: with none, with none in one table, and with few and many NULLs. */
export function fillings(dice: Dice): string[] {
  const filling = (sizes: readonly number[], nulls: number): string =>
    TABLES.map(({ name, columns }, index) => {
      const row = (): string[] =>
        columns.map(({ type, isRequired }) => (!isRequired && dice.chance(nulls) ? 'null' : dice.pick(VALUES[type])));
      const inserts = Array.from({ length: sizes[index] ?? 0 }, () => `insert into ${name} values (${row()});`);
      return `delete from ${name}; ${inserts.join(' ')}`;
    }).join('\n');
  return [
    filling([0, 0, 0], 0),
    filling([0, 3, 3], 40),
    filling([3, 0, 3], 40),
    filling([3, 3, 0], 40),
    filling([1, 1, 1], 100),
    filling([5, 4, 5], 35),
  ];
}
