import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { isRealServer } from '../support/database.js';
import { queryOnce } from '../support/servers/databases.js';
import { fileWith, folderWith } from './folder.js';
import { open, refusal, tablesOf, valuesOf } from './open.js';
import { asAdmin, createRole } from './role.js';
import { DUMPS, testSources } from './sources.js';

// The role is no superuser, so it may not give its tables to the owners that a dump names.
const onServer = async (schema: string) => open(schema, (await createRole()).server);

describe.skipIf(!isRealServer)('on a server', () => {
  testSources(onServer, Object.keys(DUMPS) as (keyof typeof DUMPS)[]);

  const text =
    "create table a (\n  note text default 'é\n'\n);\nCOPY a (note) FROM stdin;\n'\n\\.\ncreate table b ();\n";
  const utf16 = (content: string) => Buffer.from(`\uFEFF${content}`, 'utf16le');
  test.each(
    Object.entries({
      'a BOM': `\uFEFF${text}`,
      CRLF: text.replaceAll('\n', '\r\n'),
      CR: text.replaceAll('\n', '\r'),
      'UTF-16, as PowerShell writes it': utf16(text.replaceAll('\n', '\r\n')),
      'big-endian UTF-16': utf16(text).swap16(),
      'spaces after the end of the data': text.replace('\\.', '\\.  '),
    }),
  )('reads a .sql file with %s', async (_form, content) => {
    const scratch = await onServer(fileWith(content));
    expect(await tablesOf(scratch)).toEqual(['a', 'b']);
    expect(await valuesOf(scratch, 'insert into a default values returning note')).toEqual(['é\n']);
  });

  const tables = "const { t, table } = require('sqlweave/typed');\nconst a = table('é', { id: t.integer() });\n";
  test.each(
    Object.entries({
      'schema.cjs': `${tables}module.exports = { a };`,
      'schema.mjs': `${tables}export default { a };`,
      'schema.mts': `\uFEFF${tables}export { a };`,
      'schema.ts': utf16(`${tables}export { a };`),
    }),
  )('reads the tables of %s', async (name, content) => {
    expect(await tablesOf(await onServer(fileWith(content, name)))).toEqual(['"é"']);
  });

  test('keeps an empty search_path that a migration sets for the database', async () => {
    const alter = `do $$ begin execute format('alter database %I set search_path = %L', current_database(), ''); end $$`;
    expect(await valuesOf(await onServer(folderWith({ '1_set.sql': alter })), 'select current_schema')).toEqual([null]);
  });

  test("a .sql file changes no other database, and none of the server's roles", async () => {
    const { name, server, databases } = await createRole('CREATEDB CREATEROLE');
    await queryOnce(server, `create database ${name}`);
    const state = () =>
      asAdmin(`select datacl::text, datconnlimit, shobj_description(oid, 'pg_database'), to_regrole('${name}_new'),
          (select count(*) from pg_db_role_setting where '${name}'::regrole = setrole or d.oid = setdatabase)
        from pg_database d where datname = '${name}'`);
    const before = await state();
    const schema = fileWith(`
      revoke connect, temporary on database ${name} from public;
      grant create on database ${name} to public;
      comment on database ${name} is 'changed';
      alter database ${name} connection limit 1;
      alter role ${name} set work_mem = '5MB';
      alter role ${name} in database ${name} set work_mem = '5MB';
      create role ${name}_new;
      create database ${name}_new;
      drop database ${name};
      \\connect ${name}
      create table database ();
      grant select on database to public;
      drop owned by ${name};`);
    const scratch = await open(schema, server);
    expect(await state()).toEqual(before);
    expect(await databases(name)).toEqual([name]);
    expect(await valuesOf(scratch, `select has_table_privilege('public', 'database', 'select')`)).toEqual([true]);
  });

  test('shows where a .sql file fails, counting the lines that it skips', async () => {
    const schema = fileWith('create table a (id integer);\nCOPY a FROM stdin;\n1\n\\.\ncreate table é (id intger);');
    await expect(onServer(schema)).rejects.toMatchObject(
      refusal('INVALID_SCHEMA', /schema\.sql:5:20: type "intger" does not exist\n.*intger\);\n {21}\^/),
    );
  });

  test.each<[what: string, schema: () => string, code: string, words: RegExp]>([
    [
      'a migration',
      () => folderWith({ '1_a.sql': 'create table a ()', '2_b.sql': '\nalter table b add id integer' }),
      'MIGRATION_FAILED',
      /2_b\.sql:2.*"b" does not exist/s,
    ],
    [
      'a module migration',
      () => folderWith({ '1_a.mjs': 'export function up() { throw new Error("No seed") }' }),
      'MIGRATION_FAILED',
      /1_a\.mjs.*No seed/s,
    ],
    [
      'a policy for a role that the server lacks',
      () => fileWith('create role sqlweave_nobody; create table a (); create policy p on a to sqlweave_nobody'),
      'INVALID_SCHEMA',
      /"sqlweave_nobody" does not exist.*Create it on the server first/s,
    ],
    ['a no-break space', () => fileWith('create\u00a0table a ()'), 'INVALID_SCHEMA', /:1:1: .*no-break space/s],
    ['a file that includes another', () => fileWith('\\i other.sql'), 'INVALID_SCHEMA', /:1:1: .*\\i other\.sql/s],
    ['a file that is cut off', () => fileWith("create table a (b text default 'x"), 'INVALID_SCHEMA', /unterminated/],
    [
      'a declared type that the server lacks',
      () => {
        const module = `import { t, table } from 'sqlweave/typed';
          export const a = table('a', { b: t.custom({ sqlType: 'money2' }) });`;
        return join(folderWith({ 'schema.ts': module }), 'schema.ts');
      },
      'INVALID_SCHEMA',
      /schema\.ts, as SQL:\d+:\d+: type "money2" does not exist/,
    ],
  ])('a load that fails on %s says so, and leaves no database', async (_what, schema, code, words) => {
    const { server, databases } = await createRole();
    await expect(open(schema(), server)).rejects.toMatchObject(refusal(code, words));
    expect(await databases()).toEqual([]);
  });
});
