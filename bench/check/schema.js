export const TABLES = 50;
export const ATTRIBUTES = 30;

const create = (n) => `CREATE TYPE state${n} AS ENUM ('draft', 'open', 'closed');
CREATE TABLE t${n} (
  id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  parent_id integer REFERENCES t${Math.max(n - 1, 0)},
  name text NOT NULL UNIQUE,
  state state${n} NOT NULL DEFAULT 'draft',
  amount integer NOT NULL DEFAULT 0 CHECK (amount >= 0),
  created_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON t${n} (parent_id);
`;

const alter = (n) => `ALTER TABLE t${n} ADD note text, ADD details jsonb NOT NULL DEFAULT '{}',
  ${Array.from({ length: ATTRIBUTES }, (_, each) => `ADD a${each} integer`).join(', ')};
UPDATE t${n} SET note = name WHERE note IS NULL;
CREATE INDEX ON t${n} (state, created_at);
`;

/** The files of 100 migrations. Half make a table, and half add to one. */
export const MIGRATIONS = Object.fromEntries(
  Array.from({ length: TABLES }, (_, n) => [
    [`migrations/${2 * n + 1}_create_t${n}.sql`, create(n)],
    [`migrations/${2 * n + 2}_extend_t${n}.sql`, alter(n)],
  ]).flat(),
);
