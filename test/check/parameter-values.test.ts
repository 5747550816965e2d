import { sql, type Fragment } from 'sqlweave';
import { database as connect } from 'sqlweave/db';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { OWN_TYPES, everyType } from './every-type.js';
import { checkFiles } from './project.js';

const database = useDatabase(OWN_TYPES);

const DATE = new Date('2020-01-02T03:04:05Z');

/** Ordinary values, by their TypeScript types. */
const KINDS = {
  string: ['1'],
  number: [1],
  bigint: [1n],
  boolean: [true],
  Date: [DATE],
  Uint8Array: [new TextEncoder().encode('"sixteen bytes!"')],
  'string[]': [['1']],
  'number[]': [[1, 2, 3]],
  'Date[]': [[DATE]],
  'boolean[]': [[true]],
  'Uint8Array[]': [[new Uint8Array([1])]],
  'number[][]': [[[1], [2]]],
};

type Kind = keyof typeof KINDS;

/** Few arrays differ from their items in what they take. */
const ARRAYS = ['integer', 'text', 'boolean', 'timestamptz', 'bytea', 'jsonb', 'uuid', 'mood'].map(
  (name) => `${name}[]`,
);

/** The server takes these, as it reads the value's text or bytes as something that was not meant. */
const ACCIDENTS: readonly RegExp[] = [
  /^(?!Uint8Array ).* for bytea$/,
  /^(?!Uint8Array).* for bytea\[]$/,
  /\[] for (?:text|character varying|bpchar|name)$/,
  // The reader of times skips braces and commas.
  /\[] for (?:date|timestamp .*|moment|interval)$/,
  /^(?:number|bigint) for (?:cidr|int2vector|oidvector)$/,
  // Any sixteen bytes are one of these in binary.
  /^Uint8Array for (?:interval|point)$/,
];

async function works(query: Fragment): Promise<boolean> {
  const { pool } = database;
  const client = await pool.connect();
  const succeeds = (result: Promise<unknown>): Promise<boolean> => result.then(Boolean, () => false);
  try {
    return (await succeeds(client.query(query))) || (await succeeds(connect(client).all(query)));
  } finally {
    client.release();
  }
}

test('a value is not refused for a type that really takes it', async () => {
  const types = [...(await everyType(database.pool)).map(({ name }) => name), ...ARRAYS];
  const kinds = Object.keys(KINDS) as Kind[];
  // Each parameter has a line of its own, by which its problem is known.
  const files = kinds.map((kind, index) => [
    `${index}.ts`,
    `import { sql } from 'sqlweave'; export const query = (value: ${kind}) => sql\`select
      ${types.map((type) => `\${value}::${type}`).join(',\n')}\`;`,
  ]);
  const { problems, unchecked } = await checkFiles(Object.fromEntries(files), database.url);
  expect([...unchecked, ...problems.filter(({ code }) => code !== 'PARAMETER_TYPE')]).toEqual([]);
  const refused = problems.map(({ file, line }) => ({
    kind: kinds[parseInt(file)] as Kind,
    type: types[line - 2] as string,
  }));

  const working: string[] = [];
  for (const { kind, type } of refused)
    for (const value of KINDS[kind])
      if (await works(sql`select ${value}::${sql.raw(type)} is null as missing`)) working.push(`${kind} for ${type}`);
  expect(working.filter((pair) => !ACCIDENTS.some((accident) => accident.test(pair)))).toEqual([]);
  expect(ACCIDENTS.filter((accident) => !working.some((pair) => accident.test(pair)))).toEqual([]);
  expect(refused.filter(({ kind }) => kind === 'string')).toEqual([]);
  expect(refused.length).toBeGreaterThan((kinds.length * types.length) / 2);
});
