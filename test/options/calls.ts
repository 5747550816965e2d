import { asc, contains, desc, endsWith, sql, startsWith } from 'sqlweave';
import { check } from 'sqlweave/check';
import { describe, generate } from 'sqlweave/codegen';
import { database } from 'sqlweave/db';
import { diff } from 'sqlweave/diff';
import { loader, repository } from 'sqlweave/entity';
import * as fn from 'sqlweave/fn';
import { baseline, migrate, migrateDown, migrationStatus, newMigration, verifyMigrations } from 'sqlweave/migrate';
import { scratchDatabase } from 'sqlweave/scratch';
import { defineSearch, field } from 'sqlweave/search';
import * as typed from 'sqlweave/typed';

const { t } = typed;

/** A call that takes options, and runs on `client` if it runs at all. */
export interface Call {
  readonly name: string;
  run(options: any, client: any): unknown;
  /** Options that it takes, each with a value other than its default. */
  readonly good: Record<string, unknown>;
}

const call = (name: string, run: Call['run'], good: Call['good']): Call => ({ name, run, good });

const mood = t.enum('mood', ['ok']);
const users = typed.table('users', { id: t.integer().primaryKey(), name: t.text() }, (u) => [typed.index(u.name)]);
const links = typed.table('links', { a: t.integer(), b: t.integer() });
const query = sql`select 1`;
const row = { id: 1, name: 'a' };
const ids = typed.from(users).select({ id: users.id });
const schema = { '~standard': { version: 1, validate: (value: unknown) => ({ value }) } };
const cancel = { signal: new AbortController().signal, timeout: 60_000 };
const cells = { only: ['name', 'isNew'], json: ['name'], snakeCase: true };
const labelled = { ...cancel, label: 'a' };
const copying = {
  ...labelled,
  format: 'text',
  header: true,
  delimiter: ';',
  null: 'NA',
  encoding: 'UTF8',
  columns: ['id'],
  onProgress: () => {},
};
const drop = { ifExists: true, cascade: true };
const create = { ifNotExists: true };
const reference = { name: 'k', onDelete: 'cascade', onUpdate: 'restrict', initially: 'deferred', match: 'full' };
const signature = {
  args: { a: t.integer() },
  optional: ['a'],
  positional: 1,
  variadic: 'a',
  domains: { a: 'age' },
  returns: { b: t.text() },
};
const filter = { where: sql`true`, orderBy: users.id, limit: 2 };
const bulk = { ...cancel, returning: true, onProgress: () => {} };
const migrations = [{ name: '1_a', up: 'select 1' }];
const running = { migrations, onEvent: () => {}, retry: true, lockTimeout: 5, dryRun: true };
const unreachable = 'postgres://127.0.0.1:1/unused';
const patterns = { schemas: ['app'], include: ['a*'], exclude: ['b*'] };

const base = { select: { id: users.id }, from: users, fields: { id: field.of(users.id) }, key: ['id' as const] };
const search = defineSearch(base);
const request = search.parse('');
const joined = { operators: ['eq'], join: sql`left join x on true` };
const ordered = { notNull: true, nulls: 'first' };
const plain = { ...joined, ...ordered, sort: true, facet: true };
const textual = { fold: 'accents', trim: true, collate: 'C' };

/** What a definition lets a request ask, and the SQL that it then gives. */
function behaviourOf(definition: any, asked = '') {
  const defined = defineSearch(definition);
  return [defined.openapi(), defined.query(defined.parse(asked), { context: {} })];
}
const withField = (f: unknown, asked = 'f=1') => behaviourOf({ ...base, fields: { ...base.fields, f } }, asked);
const withColumn = (column: any) => typed.createTable(typed.table('x', { column }));

/** Every options object of every entry. */
export const CALLS: readonly Call[] = [
  ...[asc, desc].map((direction, index) => call(index ? 'desc' : 'asc', (o) => direction('a', o), { nulls: 'first' })),
  ...Object.entries({ contains, startsWith, endsWith }).map(([name, match]) =>
    call(name, (o) => match('a', 'b', o), { ignoreCase: true }),
  ),
  call('sql.set', (o) => sql.set({ ...row, isNew: true }, o), cells),
  call('sql.values', (o) => sql.values([{ ...row, isNew: true }, { name: 'b' }], o), { ...cells, missing: 'default' }),

  call('database', (o, client) => database(client, o).run(query), {
    onQuery: () => {},
    includeValues: true,
    bigint: 'number',
    camelCase: true,
    ambient: true,
    timeout: 60_000,
  }),
  call('db.all', (o, client) => database(client).all(query, o), { ...labelled, prepare: true, binary: true, schema }),
  ...(['one', 'maybeOne', 'value'] as const).map((name) =>
    call(`db.${name}`, (o, client) => database(client)[name](query, o), { ...labelled, prepare: true, schema }),
  ),
  call('db.run', (o, client) => database(client).run(query, o), { ...labelled, prepare: true }),
  call('db.pipeline', (o, client) => database(client).pipeline([query], o), { ...labelled, prepare: true }),
  call('db.explain', (o, client) => database(client).explain(query, o), { ...labelled, analyze: true }),
  call('db.stream', (o, client) => database(client).stream(query, o).next(), {
    ...labelled,
    batchSize: 7,
    schema,
    binary: true,
  }),
  // A stand-in can't run these, but it is refused only once the options have been read.
  call('db.copyFrom', (o, client) => database(client).copyFrom('users', 'id', o), copying),
  call('db.copyTo', (o, client) => database(client).copyTo(query, o).next(), copying),
  call('db.transaction', (o, client) => database(client).transaction(() => {}, o), {
    label: 'a',
    isolation: 'serializable',
    retries: 1,
    readOnly: true,
    settings: { 'app.a': 1 },
  }),

  call('createTable', (o) => typed.createTable(users, o), create),
  call('dropTable', (o) => typed.dropTable(users, o), drop),
  call('addColumn', (o) => typed.addColumn(users.name, o), create),
  call('dropColumn', (o) => typed.dropColumn(users.name, o), drop),
  call('alterColumn', (o) => typed.alterColumn(users.id, o), { type: t.bigint(), using: sql`1`, nullable: true }),
  call('createIndex', (o) => typed.createIndex(users, typed.index(users.id), o), { ...create, concurrently: true }),
  call('createIndexes', (o) => typed.createIndexes(users, o), { ...create, concurrently: true }),
  call('createIndexes, with none declared', (o) => typed.createIndexes(links, o), create),
  call('dropIndex', (o) => typed.dropIndex(users, 'i', o), { ...drop, concurrently: true }),
  call('dropEnum', (o) => typed.dropEnum(mood, o), drop),
  call('createExtension', (o) => typed.createExtension('x', o), { ...create, schema: 'app' }),
  call('dropExtension', (o) => typed.dropExtension('x', o), drop),
  call('t.numeric', (o) => withColumn(t.numeric('n', o)), { precision: 5, scale: 2 }),
  call('t.varchar', (o) => withColumn(t.varchar('n', o)), { length: 5 }),
  call('t.timestamptz', (o) => withColumn(t.timestamptz('n', o)), { precision: 3 }),
  call('t.custom', (o) => withColumn(t.custom(o).default('a')), { sqlType: 'x', encode: () => 'b', decode: String }),
  call('references', (o) => withColumn(t.integer().references(() => users.id, o)), reference),
  call(
    'foreignKey',
    (o) => typed.createTable(typed.table('x', { a: t.integer() }, (x) => [typed.foreignKey([x.a], () => users.id, o)])),
    reference,
  ),
  call(
    'leftJoin',
    (o) =>
      typed
        .from(users)
        .leftJoin(links, sql`true`, o)
        .select(),
    { ifUsed: true },
  ),
  call('forUpdate', (o) => ids.forUpdate(o), { of: [users], noWait: true }),
  call('forShare', (o) => ids.forShare(o), { skipLocked: true }),
  call('source', (o) => typed.from(typed.source('s', sql`f()`, { a: t.text() }, o)).select(), {
    ordinality: 'n',
    record: true,
  }),
  call('cte', (o) => ids.with(typed.cte('c', query, o)), { columns: { a: t.text() }, materialized: true }),
  call('recursiveCte', (o) => ids.with(typed.recursiveCte('c', ids, () => ids, o)), { distinct: true }),
  call('storedFunction', (o) => typed.storedFunction('f', o)({ a: 1 } as never), signature),
  call('storedProcedure', (o) => typed.storedProcedure('p', o)(), { ...signature, out: ['a'] }),
  call("a routine's arguments", (o) => typed.storedFunction('f', signature as any)(o), { a: 1 }),
  call('over', (o) => fn.rank().over(o), {
    partitionBy: users.name,
    orderBy: users.id,
    rows: ['unbounded', 'current'],
    exclude: 'ties',
  }),
  call("a frame's bound", (o) => fn.rank().over({ rows: [o, 'current'] }), { preceding: 1 }),

  call('repository', (o, client) => repository(database(client), users, o).find(1), {
    scope: { name: 'a' },
    validate: schema,
    ...cancel,
  }),
  call('find', (o, client) => repository(database(client), users).find(1, o), cancel),
  call('update', (o, client) => repository(database(client), users).update(1, row, o), cancel),
  call('findMany', (o, client) => repository(database(client), users).findMany(o), { ...filter, ...cancel, offset: 1 }),
  ...(['upsert', 'findOrInsert'] as const).map((name) =>
    call(name, (o, client) => repository(database(client), users).sql[name](row, o), { on: [users.name] }),
  ),
  call('upsert, when it is run', (o, client) => repository(database(client), users).upsert(row, o), {
    ...cancel,
    on: [users.name],
    set: { id: 2 },
  }),
  call('insertMany', (o, client) => repository(database(client), users).insertMany([row], o), {
    ...bulk,
    onConflict: 'ignore',
  }),
  ...(['upsertMany', 'updateMany'] as const).map((name) =>
    call(name, (o, client) => repository(database(client), users)[name]([row], o), {
      ...bulk,
      on: [users.name],
      ...(name === 'upsertMany' && { set: { id: 2 } }),
    }),
  ),
  call('loader', (o, client) => loader(database(client), users.id, o).all(1), {
    ...filter,
    ...cancel,
    through: { from: links.a, to: links.b },
  }),
  call('through', (o, client) => loader(database(client), users.id, { through: o }).all(1), {
    from: links.a,
    to: links.b,
  }),

  call('migrate', (o, client) => migrate(client, o), { ...running, allowOutOfOrder: true }),
  call('migrateDown', (o, client) => migrateDown(client, o), { ...running, steps: 2 }),
  call('migrationStatus', (o, client) => migrationStatus(client, o), { migrations }),
  call('verifyMigrations', (o, client) => verifyMigrations(client, o), { migrations, allowOutOfOrder: true }),
  call('baseline', (o, client) => baseline(client, o), { migrations, version: 1, onEvent: () => {} }),
  call('newMigration', (o) => newMigration('', o), { dir: 'unused' }),
  call('describe', (o, client) => describe(client, o), patterns),
  call('generate', (o, client) => generate(client, o), patterns),
  call('diff', (o, client) => diff(client, client, o), { ...patterns, online: true }),
  // No such paths exist, so these stop before they start or reach a database.
  call('scratchDatabase', (o) => scratchDatabase(o), { schema: 'unused.sql', server: unreachable }),
  call('check', (o) => check(o), {
    paths: ['unused'],
    project: 'unused.json',
    against: 'unused.sql',
    scratchUrl: unreachable,
    fix: true,
  }),

  call('defineSearch', (o) => behaviourOf(o, 'utm=1'), {
    ...base,
    join: joined.join,
    scope: sql`true`,
    defaultSort: ['-id'],
    limit: { max: 5 },
    timeZone: 'Europe/Oslo',
    parameters: { sort: 'order' },
    ignore: ['utm'],
    limits: { values: 5 },
  }),
  call("a search's limit", (o) => behaviourOf({ ...base, limit: o }), { default: 150, max: 200 }),
  call("a search's limits", (o) => behaviourOf({ ...base, limits: o }), {
    bytes: 9,
    values: 9,
    conditions: 9,
    depth: 9,
  }),
  call("a search's parameters", (o) => behaviourOf({ ...base, parameters: o }), { sort: 'order', limit: 'size' }),
  call('field.text', (o) => withField(field.text('f', o), 'f= 1'), { ...plain, ...textual }),
  ...(['integer', 'decimal', 'boolean'] as const).map((kind) =>
    call(`field.${kind}`, (o) => withField(field[kind]('f', o)), plain),
  ),
  ...(['uuid', 'date', 'timestamp'] as const).map((kind) =>
    call(`field.${kind}`, (o) => withField(field[kind]('f', o), 'sort=f'), plain),
  ),
  call('field.enum', (o) => withField(field.enum('f', ['1'], o)), plain),
  call('field.of', (o) => withField(field.of(users.name, o)), { ...plain, ...textual }),
  call('field.json', (o) => withField(field.json('f', { a: 'text' }, o), 'f.a=1'), { ...plain, ...textual }),
  call('field.array', (o) => withField(field.array('f', 'text', o), ''), {
    ...joined,
    operators: ['has'],
    facet: true,
  }),
  call('field.fullText', (o) => withField(field.fullText('f', o)), { ...joined, config: 'simple', sort: true }),
  call('field.custom', (o) => withField(field.custom('text', () => query, o)), {
    ...joined,
    ...ordered,
    sort: 'f',
    trim: true,
    collate: 'C',
  }),
  call('field.many', (o) => withField(field.many(o), 'f[some][id]=1'), {
    from: links,
    on: sql`true`,
    fields: base.fields,
    join: joined.join,
  }),
  call('search.parse', (o) => search.parse('', o), { timeZone: 'Europe/Oslo' }),
  call('search.query', (o) => search.query(request, o), { paginate: false }),
  call('search.where', (o) => search.where(request, o), {}),
  call('search.condition', (o) => search.condition(request, o), {}),
  call('search.verify', (o, client) => search.verify(client, o), {}),
  call('search.run', (o, client) => search.run(database(client), request, o), labelled),
];
