// What docs/scaling.md says of Citus, on tables that are distributed by tenant.
import { desc, eq, gt, sql, type Fragment } from 'sqlweave';
import { database, type Database, type QueryEvent } from 'sqlweave/db';
import { loader, repository } from 'sqlweave/entity';
import { migrate } from 'sqlweave/migrate';
import { defineSearch, field } from 'sqlweave/search';
import { withRollback } from 'sqlweave/testing';
import { belongsTo, foreignKey, hasMany, primaryKey, t, table } from 'sqlweave/typed';
import { beforeAll, beforeEach, describe, expect, inject, onTestFinished, test } from 'vitest';
import { DRIVERS, poolForTest } from '../db/drivers.js';
import { collect } from '../db/rig.js';
import { queryOnce } from '../support/servers/databases.js';

const url = inject('serverUrl')!;
const directly = async (text: string) => (await queryOnce(url, text)).flatMap(Object.values);

const orders = table(
  'orders',
  { tenant: t.integer(), id: t.integer(), status: t.text().default('new'), total: t.integer().nullable() },
  (order) => [primaryKey(order.tenant, order.id)],
);
const labels = table('labels', { id: t.integer().primaryKey(), name: t.text() });
const orderLabels = table(
  'order_labels',
  { tenant: t.integer(), order: t.integer('order_id'), label: t.integer().references(() => labels.id) },
  (link) => [foreignKey([link.tenant, link.order], () => [orders.tenant, orders.id])],
);

const binary = { binary: true };
const TENANTS = [1, 2, 3, 4, 5, 6];
const idsOf = (rows: readonly { id: number }[]) => rows.map(({ id }) => id);
/** Rows for every shard, whose ids no stored order has. */
const newOrders = (count: number) =>
  Array.from({ length: count }, (_, n) => ({ tenant: (n % 6) + 1, id: 1000 + n, total: n }));

beforeAll(async () => {
  await directly(`
    create function setting_here(name text, tenant int) returns text language plpgsql as
      'begin return current_setting(name, true); end'`);
  await queryOnce(
    url,
    `
    create table orders (tenant int, id int, status text not null default 'new', total int, primary key (tenant, id));
    create table labels (id int primary key, name text not null);
    create table order_labels (tenant int, order_id int, label int, primary key (tenant, order_id, label));
    select create_distributed_table('orders', 'tenant'), create_distributed_table('order_labels', 'tenant');
    select create_reference_table('labels');
    insert into labels values (1, 'gift'), (2, 'rush'), (3, 'bulk')`,
  );
});

// Tenant 2 has the orders 21, 22 and 23, of which the last is paid.
beforeEach(async () => {
  await directly('truncate orders, order_labels');
  await directly(`
    insert into orders select tenant, tenant * 10 + n, case n when 3 then 'paid' else 'new' end, n * 100
    from generate_series(1, 6) as tenant, generate_series(1, 3) as n`);
});

/** The number of shards that a query is sent to. */
async function shardsOf(db: Database, query: Fragment): Promise<number> {
  return Number(/"Task Count":(\d+)/.exec(JSON.stringify(await db.explain(query)))?.[1]);
}

describe.each(DRIVERS)('on %s', (driver) => {
  function open() {
    const pool = poolForTest(driver, url);
    const sent: QueryEvent[] = [];
    const db = database(pool, { onQuery: (event) => void sent.push(event), includeValues: true });
    /** The number of shards that each query of a call went to. */
    async function shardsDuring(call: () => Promise<unknown>): Promise<number[]> {
      sent.length = 0;
      await call();
      const queries = sent.splice(0).filter(({ text }) => !/^(BEGIN|COMMIT)/.test(text));
      return Promise.all(queries.map(({ text, values }) => shardsOf(db, sql.raw(text, values as never[]))));
    }
    return { pool, db, sent, shardsDuring };
  }

  describe('a search', () => {
    const definition = {
      select: { id: sql<number>`o.id` },
      from: sql`orders o`,
      fields: {
        id: field.integer('o.id'),
        total: field.integer('o.total', { sort: true }),
        status: field.enum('o.status', ['new', 'paid'], { facet: true }),
        labels: field.many({
          from: sql`order_labels l`,
          on: sql`l.tenant = o.tenant and l.order_id = o.id`,
          fields: { label: field.integer('l.label') },
        }),
      },
      key: ['id'] as const,
    };
    const everyones = defineSearch(definition);
    const tenants = defineSearch({ ...definition, scope: (tenant: number) => eq('o.tenant', tenant) });
    const request = 'total[gte]=200&sort=-total&limit=1&count=true&facets=status';

    test('with a scope pages and counts on one shard', async () => {
      const { db, shardsDuring } = open();
      const find = (input: string) => tenants.run(db, tenants.parse(input), { context: 2 });
      const page = await find(request);
      expect(page).toMatchObject({ rows: [{ id: 23 }], total: 2 });
      expect(page.facets?.status?.map(({ count }) => count)).toEqual([1, 1]);
      expect((await find(`${request}&after=${page.next}`)).rows).toEqual([{ id: 22 }]);
      expect(new Set(await shardsDuring(() => find(request)))).toEqual(new Set([1]));
    });

    test('without a scope pages and counts on all', async () => {
      const { db, shardsDuring } = open();
      const find = (input: string) => everyones.run(db, everyones.parse(input));
      const page = await find(request);
      expect(page.total).toBe(12);
      expect(page.facets?.status?.map(({ count }) => count)).toEqual([6, 6]);
      expect(idsOf([...page.rows, ...(await find(`${request}&after=${page.next}`)).rows])).toEqual([63, 53]);
      expect(await shardsDuring(() => find('limit=1'))).toEqual([4]);
    });

    test('filters by a relation that is joined on the tenant', async () => {
      await directly('insert into order_labels values (2, 22, 1), (3, 31, 1), (3, 32, 2)');
      const { rows } = await everyones.run(open().db, everyones.parse('labels[some][label]=1'));
      expect(idsOf(rows)).toEqual([22, 31]);
    });
  });

  describe('relations whose keys hold the tenant', () => {
    const key = [orderLabels.tenant, orderLabels.order];
    const labelsOf = hasMany(labels.id, { through: { from: key, to: orderLabels.label } }).orderBy(desc(labels.id));
    const linksOf = hasMany(key).include({ label: belongsTo(orderLabels.label), order: belongsTo(key, orders) });
    const options = {
      where: eq(orders.total, 200),
      orderBy: orders.id,
      include: {
        last: labelsOf.limit(1).select({ name: labels.name }),
        count: labelsOf.count(),
        links: linksOf.where(eq(orderLabels.label, 1)),
      },
    };
    const of22 = {
      id: 22,
      last: [{ name: 'rush' }],
      count: 2,
      links: [{ label: { name: 'gift' }, order: { id: 22 } }],
    };
    beforeEach(() => directly('insert into order_labels values (2, 22, 1), (2, 22, 2), (3, 22, 3), (3, 32, 3)'));

    test('are read on one shard under a scope', async () => {
      const { db, shardsDuring } = open();
      const mine = repository(db, orders, { scope: { tenant: 2 } });
      expect(await mine.findMany(options)).toMatchObject([of22]);
      expect(await shardsDuring(() => mine.findMany(options))).toEqual([1]);
    });

    test('are read on all without one', async () => {
      const rows = await repository(open().db, orders).findMany({ ...options, limit: 3 });
      expect(rows).toMatchObject([
        { id: 12, last: [], count: 0 },
        of22,
        { id: 32, last: [{ name: 'bulk' }], links: [] },
      ]);
    });
  });

  describe('a repository', () => {
    test('reads and writes within its scope', async () => {
      const mine = repository(open().db, orders, { scope: { tenant: 2 } });
      expect(await mine.insert({ id: 24 })).toEqual({ tenant: 2, id: 24, status: 'new', total: null });
      expect(await mine.update({ id: 24 }, { total: 1 })).toMatchObject({ total: 1 });
      expect(await mine.upsert({ id: 24, total: 2 })).toMatchObject({ total: 2 });
      expect(await mine.findOrInsert({ id: 24, total: 3 })).toMatchObject({ total: 2 });
      expect(await mine.findOrInsert({ id: 25, total: 3 })).toMatchObject({ total: 3 });
      expect([await mine.find({ id: 31 }), await mine.delete({ id: 21 })]).toEqual([undefined, true]);
      expect(await mine.updateWhere(gt(orders.total, 100), { status: 'sent' })).toBe(2);
      expect(await mine.deleteWhere(eq(orders.status, 'sent'))).toBe(2);
      expect(idsOf(await mine.findMany({ orderBy: orders.id }))).toEqual([24, 25]);
      expect([await mine.count(), await mine.exists(), await directly('select count(*)::int from orders')]).toEqual([
        2,
        true,
        [17],
      ]);
    });

    test('goes to one shard with a scope, and to all without', async () => {
      const { db } = open();
      const mine = repository(db, orders, { scope: { tenant: 2 } }).sql;
      const paid = eq(orders.status, 'paid');
      const scoped = [
        mine.find({ id: 21 }),
        mine.findMany(),
        mine.count(),
        mine.insert({ id: 24 }),
        mine.upsert({ id: 24, total: 1 }),
        mine.updateWhere(paid, { total: 0 }),
        mine.deleteWhere(paid),
      ];
      for (const query of scoped) expect(await shardsOf(db, query), query.text).toBe(1);
      expect(await shardsOf(db, repository(db, orders).sql.findMany())).toBe(4);
    });

    test("can't move a row to another tenant", async () => {
      const moving = repository(open().db, orders).updateWhere(eq(orders.id, 21), { tenant: 3 });
      await expect(moving).rejects.toMatchObject({ code: '0A000' });
    });
  });

  describe('a bulk write', () => {
    const added = () => directly('select count(*)::int as n, sum(total)::int from orders where id >= 1000');

    test.each([10, 1000])('of %i rows inserts, upserts and updates across shards', async (count) => {
      const all = repository(open().db, orders);
      const rows = newOrders(count);
      expect(await all.insertMany(rows)).toBe(count);
      expect(await added()).toEqual([count, (count * (count - 1)) / 2]);
      expect(await all.insertMany(newOrders(count + 1), { onConflict: 'ignore' })).toBe(1);
      expect(await all.upsertMany(newOrders(count + 2).map((row) => ({ ...row, total: 1 })))).toBe(count + 2);
      expect(await all.updateMany(rows.map((row) => ({ ...row, total: 2 })))).toBe(count);
      expect(await added()).toEqual([count + 2, 2 * count + 2]);
    });

    test('works within a scope, with `returning`, and with rows of several shapes', async () => {
      const mine = repository(open().db, orders, { scope: { tenant: 2 } });
      const returning = { returning: true } as const;
      const inserted = await mine.insertMany([{ id: 24 }, { id: 25, status: 'paid' }], returning);
      expect(inserted.map(({ status }) => status).sort()).toEqual(['new', 'paid']);
      expect(await mine.upsertMany([{ id: 24, total: 1 }], returning)).toMatchObject([{ id: 24, total: 1 }]);
      const changes = [21, 31].map((id) => ({ id, total: 1 }));
      expect(await mine.updateMany(changes, returning)).toMatchObject([{ id: 21, total: 1 }]);
    });

    test.each([undefined, 60_000])('refuses an upsert outside its scope, with the timeout %s', async (timeout) => {
      const unpaid = repository(open().db, orders, { scope: { tenant: 2, status: 'new' }, timeout });
      expect(await unpaid.upsertMany([{ id: 21, total: 1 }])).toBe(1);
      await expect(unpaid.upsertMany([{ id: 23, total: 1 }])).rejects.toMatchObject({ code: 'OUT_OF_SCOPE' });
    });

    test('inserts many rows through COPY', async () => {
      const { db, sent } = open();
      await repository(db, orders).insertMany(newOrders(100));
      expect(sent.map(({ text }) => text)).toContainEqual(expect.stringMatching(/^COPY "orders"/));
    });

    test.each([10, 1000])('of %i rows stores none if one shard refuses', async (count) => {
      const writing = repository(open().db, orders).insertMany([...newOrders(count), { tenant: 2, id: 21, total: 0 }]);
      // Citus loses the code of a worker's error during a COPY, which is how it sends these rows.
      await expect(writing).rejects.toMatchObject({ code: 'XX000', message: expect.stringContaining('duplicate key') });
      expect(await added()).toEqual([0, null]);
    });
  });

  describe('a loader', () => {
    const latestTwo = { orderBy: desc(orders.id), limit: 2 };
    async function load<Key>(from: { all(key: Key): Promise<{ id: number }[]> }, ...keys: Key[]) {
      return (await Promise.all(keys.map((key) => from.all(key)))).map(idsOf);
    }

    test.each([
      { options: { orderBy: orders.id }, ids: [[21, 22, 23], [], [51, 52, 53]] },
      { options: latestTwo, ids: [[23, 22], [], [53, 52]] },
      { options: { ...latestTwo, where: eq(orders.status, 'new'), limit: 1 }, ids: [[22], [], [52]] },
      { options: { limit: 0 }, ids: [[], [], []] },
    ])('loads $ids by tenant, in one query', async ({ options, ids }) => {
      const { db, sent } = open();
      expect(await load(loader(db, orders.tenant, options), 2, 9, 5)).toEqual(ids);
      expect(sent).toHaveLength(1);
    });

    test('limits the rows of a key that lie on several shards, and adds no column', async () => {
      expect(await loader(open().db, orders.status, latestTwo).all('paid')).toEqual([
        { tenant: 6, id: 63, status: 'paid', total: 300 },
        { tenant: 5, id: 53, status: 'paid', total: 300 },
      ]);
    });

    test('limits as the first query of a transaction, which goes on', async () => {
      const loaded = await open().db.transaction(async (tx) => {
        const first = await load(loader(tx, orders.tenant, latestTwo), 2);
        await repository(tx, orders).insert({ tenant: 2, id: 24 });
        return [...first, ...(await load(loader(tx, orders.tenant, latestTwo), 2))];
      });
      expect(loaded).toEqual([
        [23, 22],
        [24, 23],
      ]);
    });

    test('limits through a link table, by a composite key', async () => {
      const through = { from: [orderLabels.tenant, orderLabels.order], to: orderLabels.label } as const;
      const labelsOf = loader(open().db, labels.id, { through, orderBy: desc(labels.id), limit: 2 });
      const [first, second] = [
        { tenant: 2, order: 21 },
        { tenant: 5, order: 51 },
      ] as const;
      expect([await labelsOf.add(first, [1, 2, 3]), await labelsOf.add(second, [1, 2])]).toEqual([3, 2]);
      expect([await labelsOf.add(second, [1, 3]), await labelsOf.remove(second, [2, 3])]).toEqual([1, 2]);
      expect(await load(labelsOf, first, second)).toEqual([[3, 2], [1]]);
    });

    test('limits behind a wrapper, but not in its transaction', async () => {
      const client = await open().pool.connect();
      onTestFinished(() => client.release());
      const db = database({ query: client.query.bind(client) });
      expect(await load(loader(db, orders.tenant, latestTwo), 2)).toEqual([[23, 22]]);
      const inside = db.transaction((tx) => load(loader(tx, orders.tenant, latestTwo), 2));
      await expect(inside).rejects.toMatchObject({ code: '0A000' });
    });

    test('goes to one shard if `where` names the tenant', async () => {
      const { db, shardsDuring } = open();
      const mine = loader(db, orders.status, { ...latestTwo, where: eq(orders.tenant, 2) });
      expect(await shardsDuring(() => load(mine, 'new', 'paid'))).toEqual([1]);
    });
  });

  describe("a transaction's settings", () => {
    const visible = sql`select distinct tenant from orders where tenant::text = current_setting('app.tenant', true)`;
    const tenantsIn = async (db: Database) => (await db.all(visible)).flatMap((row) => Object.values(row));
    const as = (tenant: number) => ({ settings: { 'app.tenant': tenant } });
    /** It takes a column, so that it runs where the rows are. */
    const onWorkers = (db: Database, name: string) =>
      db.value(sql`select distinct setting_here(${name}, tenant) from orders`);

    test.each(['none', 'local'])('reach the workers and end there, with propagate_set_commands = %s', async (mode) => {
      const { db } = open();
      await db.run(sql`select set_config('citus.propagate_set_commands', ${mode}, false)`);
      for (const tenant of TENANTS) expect(await db.transaction(tenantsIn, as(tenant))).toEqual([tenant]);
      expect(await tenantsIn(db)).toEqual([]);
      expect(await db.transaction((tx) => tx.value(sql`show citus.propagate_set_commands`), as(1))).toBe(mode);
    });

    test('reach one shard, even if reads open no transaction there', async () => {
      const { db } = open();
      await db.run(sql`set citus.select_opens_transaction_block = off`);
      expect(await db.transaction((tx) => tx.all(sql`${visible} and tenant = 2`), as(2))).toEqual([{ tenant: 2 }]);
    });

    test.each([
      { outer: as(1), before: [1], readsFirst: true },
      { outer: as(1), before: [1], readsFirst: false },
      { outer: {}, before: [], readsFirst: true },
      { outer: {}, before: [], readsFirst: false },
    ])('go back to $before after a savepoint (a read first: $readsFirst)', async ({ outer, before, readsFirst }) => {
      await open().db.transaction(async (tx) => {
        if (readsFirst) expect(await tenantsIn(tx)).toEqual(before);
        expect([await tx.transaction(tenantsIn, as(2)), await tenantsIn(tx)]).toEqual([[2], before]);
        const failing = tx.transaction(
          async (inner) => Promise.reject(new Error(`saw ${await tenantsIn(inner)}`)),
          as(3),
        );
        await expect(failing).rejects.toThrow('saw 3');
        expect(await tenantsIn(tx)).toEqual(before);
      }, outer);
    });

    test.each([
      ['app.note', `it's a \\ "secret", $$ %s é'; select 1/0; --`],
      ['app.note', '007'],
      ['app.note', 'default'],
      ['app.note', ''],
      ['App.user.id', 'Ada'],
      ['TimeZone', 'Asia/Tokyo'],
      ['DateStyle', 'ISO, DMY'],
      ['search_path', '"$user", "a, ""b", public'],
      ['session_replication_role', 'replica'],
    ])('give %s the text %j', async (name, value) => {
      const seen = await open().db.transaction((tx) => onWorkers(tx, name), {
        settings: { [name]: value },
        readOnly: true,
      });
      expect(seen).toBe(value);
    });

    test('are in the text of no statement', async () => {
      const { db, sent } = open();
      await db.transaction(tenantsIn, { settings: { 'app.token': 'secret' } });
      expect(sent.map(({ text }) => text.split(' ')[0])).toEqual(['BEGIN', 'SELECT', 'DO', 'select', 'COMMIT']);
      expect(sent.filter(({ text }) => text.includes('secret'))).toEqual([]);
    });

    test('reach the workers under withRollback, and behind a wrapper', async () => {
      const seen = await withRollback(open().pool, (client) => database(client).transaction(tenantsIn, as(2)));
      const client = await open().pool.connect();
      onTestFinished(() => client.release());
      const wrapped = database({ query: client.query.bind(client) });
      expect([seen, await wrapped.transaction(tenantsIn, as(3))]).toEqual([[2], [3]]);
    });

    test('drive row-level security, with a role among them', async () => {
      const { db } = open();
      const role = `clerk_${DRIVERS.indexOf(driver)}`;
      await directly(`create role ${role} login password '${new URL(url).password}'`);
      const authinfo = `insert into pg_dist_authinfo select 0, '${role}', authinfo from pg_dist_authinfo where rolename = 'postgres'`;
      await directly(authinfo);
      await directly(`grant select on orders to ${role}`);
      await directly(`create policy own on orders using (tenant::text = current_setting('app.tenant', true))`);
      await directly('alter table orders enable row level security');
      onTestFinished(async () => {
        await directly('drop policy own on orders');
        await directly('alter table orders disable row level security');
      });
      const settings = { log_statement: 'none', role, 'app.tenant': 2 };
      const rows = await db.transaction((tx) => repository(tx, orders).findMany({ orderBy: orders.id }), { settings });
      expect(idsOf(rows)).toEqual([21, 22, 23]);
    });
  });

  describe('COPY', () => {
    const header = { header: true };
    const stored = () => directly('select id from orders where id < 10 order by id');

    test('loads rows into every shard', async () => {
      const lines = TENANTS.map((tenant) => `${tenant};${tenant}\r\n`);
      expect(await open().db.copyFrom(orders, ['\uFEFFID;Tenant\r\n', ...lines], header)).toBe(6);
      expect(await stored()).toEqual(TENANTS);
    });

    test.each([
      { fault: 'a bad cell', line: '3,x', code: '22P02', message: /Line 4, column `id`/ },
      { fault: 'no tenant', line: ',3', code: '22004', message: /partition column/ },
      { fault: 'a duplicate key', line: '2,21', code: 'XX000', message: /duplicate key/ },
    ])('stores nothing from a file with $fault', async ({ line, code, message }) => {
      const { db } = open();
      const loading = db.copyFrom(orders, `tenant,id\n1,1\n2,2\n${line}\n`, header);
      await expect(loading).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
      expect([await stored(), await repository(db, orders).count()]).toEqual([[], 18]);
    });

    test('writes out a query over every shard', async () => {
      const chunks = await collect(open().db.copyTo(paidIds, header));
      expect(Buffer.concat(chunks).toString()).toBe('id\n13\n23\n33\n43\n53\n63\n');
    });

    test("sees a transaction's settings", async () => {
      const mine = sql`select id from orders where tenant::text = current_setting('app.tenant') order by id`;
      const read = async (tx: Database) => [await tx.all(mine, binary), await collect(tx.copyTo(mine))] as const;
      const [rows, chunks] = await open().db.transaction(read, { settings: { 'app.tenant': 2 } });
      expect([rows, Buffer.concat(chunks).toString()]).toEqual([[{ id: 21 }, { id: 22 }, { id: 23 }], '21\n22\n23\n']);
    });

    test.each<[string, (db: Database, query: Fragment) => Promise<unknown>]>([
      ['all', (db, query) => db.all(query, binary)],
      ['stream', (db, query) => collect(db.stream(query, binary))],
    ])('gives `%s` the same rows in binary, from one shard or from all', async (_, read) => {
      const { db, sent } = open();
      for (const condition of [eq('tenant', 2), eq('status', 'paid')]) {
        const query = sql`select * from orders where ${condition} order by id desc`;
        const expected = await db.all(query);
        sent.length = 0;
        expect(await read(db, query)).toEqual(expected);
        expect(sent.map(({ text }) => text)).toContainEqual(expect.stringMatching(/^COPY /));
      }
    });
  });

  const paidIds = sql`select id from orders where status = ${'paid'} order by id`;
  test.each<[string, (db: Database) => Promise<unknown>]>([
    ['a stream', (db) => collect(db.stream(paidIds, { batchSize: 2 }))],
    ['a stream in a transaction', (db) => db.transaction((tx) => collect(tx.stream(paidIds, { batchSize: 2 })))],
    ['a pipeline', async (db) => (await db.pipeline([paidIds, paidIds]))[1]],
    [
      'a prepared statement that has got its generic plan',
      async (db) => (await Promise.all(Array.from({ length: 8 }, () => db.all(paidIds, { prepare: true })))).at(-1),
    ],
  ])('%s reads every shard', async (_, read) => {
    expect(await read(open().db)).toEqual(TENANTS.map((tenant) => ({ id: tenant * 10 + 3 })));
  });

  test('a time-out cancels a query on the workers', async () => {
    const { db } = open();
    const slow = db.run(sql`select pg_sleep(60 + id) from orders`, { timeout: 200 });
    await expect(slow).rejects.toMatchObject({ code: '57014' });
    expect(await db.all(paidIds)).toHaveLength(6);
  });

  test('a row lock needs the tenant', async () => {
    const { db } = open();
    expect(await db.all(sql`select id from orders where tenant = ${2} for update`)).toHaveLength(3);
    await expect(db.all(sql`${paidIds} for update`)).rejects.toMatchObject({ code: '0A000' });
  });

  test('migrations distribute a table and alter its shards, and one that fails leaves nothing', async () => {
    const { pool } = open();
    onTestFinished(async () => void (await directly('drop table if exists notes, sqlweave_migrations')));
    const migrations = [
      {
        name: '1_notes',
        up: `create table notes (tenant int, id int); select create_distributed_table('notes', 'tenant')`,
      },
      { name: '2_body', up: `alter table notes add body text; insert into notes values (1, 1, 'a'), (2, 2, 'b')` },
      { name: '3_index', up: '-- migrate:up transaction:false\ncreate index concurrently on notes (body)' },
      { name: '4_fails', up: 'alter table notes add extra int; select 1 / 0' },
    ];
    await expect(migrate(pool, { migrations })).rejects.toThrow(/4_fails.*division by zero/s);
    const onShards = (query: string) => directly(`select result from run_command_on_shards('notes', $$${query}$$)`);
    const columns = `select string_agg(attname, ' ' order by attnum) from pg_attribute where attrelid = '%s'::regclass and attnum > 0`;
    expect(await onShards(columns)).toEqual(Array(4).fill('tenant id body'));
    expect(await onShards(`select count(*) from pg_index where indrelid = '%s'::regclass`)).toEqual(Array(4).fill('1'));
    expect(await directly('select count(*)::int from sqlweave_migrations')).toEqual([3]);
  });
});
