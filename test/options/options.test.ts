import { compile, like, SqlweaveError } from 'sqlweave';
import { database } from 'sqlweave/db';
import { repository } from 'sqlweave/entity';
import { recorder } from 'sqlweave/testing';
import { dropTable, primaryKey, t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { CALLS, type Call } from './calls.js';

/** What a call gives or throws, and what it sends. Names that are never given twice are made equal. */
async function outcomeOf({ run }: Call, options: unknown) {
  const client = recorder();
  const [settled] = await Promise.allSettled([(async () => run(options, client))()]);
  const error = settled.status === 'rejected' ? settled.reason : undefined;
  const seen = JSON.stringify([settled, error?.message, client.queries], (_, value) =>
    typeof value === 'bigint' ? String(value) : value,
  );
  return { error, sent: client.queries, seen: seen.replace(/sqlweave_\w+_\d+/g, 'name') };
}

async function expectRefused(call: Call, options: unknown, words: RegExp) {
  const { error, sent } = await outcomeOf(call, options);
  expect(error).toBeInstanceOf(SqlweaveError);
  expect(error.message).toMatch(words);
  expect(sent).toEqual([]);
}

/** An instance whose options are all getters of its class, which a spread or a loop over its keys would miss. */
function instanceWith(options: object) {
  class Settings {}
  for (const [name, value] of Object.entries(options))
    Object.defineProperty(Settings.prototype, name, { get: () => value });
  return new Settings();
}

describe.each(CALLS)('$name', (call) => {
  const { good } = call;

  test('refuses a promise, an array, a Map, a Date and a string in place of its options', async () => {
    const entries = Object.entries(good);
    for (const given of [Promise.resolve(good), [], [good], new Map(entries), new Date(), 'a'])
      await expectRefused(call, given, /options are|not valid/);
  });

  test('refuses an unknown option', () => expectRefused(call, { ...good, misspelt: true }, /`misspelt`/));

  test.each(Object.keys(good))('refuses a value of the wrong kind for %s', async (name) => {
    const isFlag = typeof good[name] === 'boolean';
    for (const value of [Promise.resolve(good[name]), new Map(), ...(isFlag ? ['false', 0, 1] : [])])
      await expectRefused(call, { ...good, [name]: value }, isFlag ? new RegExp(`\`${name}\`.*true or false`) : /\w/);
  });

  test.each(Object.keys(good))('takes undefined for %s as not given, unless it is a scope', async (name) => {
    const options = { ...good, [name]: undefined };
    if (name === 'scope') return expectRefused(call, options, /scope/);
    const others = Object.fromEntries(Object.entries(good).filter(([other]) => other !== name));
    expect((await outcomeOf(call, options)).seen).toBe((await outcomeOf(call, others)).seen);
  });

  test("reads an instance of a user's class as it reads a plain object", async () => {
    const plain = await outcomeOf(call, good);
    expect(String(plain.error)).not.toMatch(/option|not valid/);
    expect((await outcomeOf(call, instanceWith(good))).seen).toBe(plain.seen);
    expect((await outcomeOf(call, Object.assign(Object.create(null), good))).seen).toBe(plain.seen);
  });
});

const users = table('users', { id: t.integer() });

test.each<[what: string, call: (...args: any[]) => unknown, args: unknown[]]>([
  ['like()', like, ['a', 'b', { ignoreCase: true }]],
  ["a column's unique()", (options) => Reflect.apply(t.text().unique, t.text(), [options]), [{ name: 'k' }]],
  ['t.varchar()', t.varchar, [5]],
])('%s refuses what it would take for options and drop', (_what, call, args) => {
  expect(() => call(...args)).toThrow(SqlweaveError);
});

test('a flag that is undefined or null is off', () => {
  expect(dropTable(users, { cascade: null, ifExists: undefined } as never).text).toBe('DROP TABLE "users"');
});

test("a callback that is a method of a user's class keeps its `this`", async () => {
  class Progress {
    #counts: number[] = [];
    onProgress(written: number) {
      this.#counts.push(written);
    }
    get counts() {
      return this.#counts;
    }
  }
  const progress = new Progress();
  await repository(database(recorder()), users).insertMany([{ id: 1 }], progress);
  expect(progress.counts).toEqual([0]);
});

test('a class with a tag of its own is still read', () => {
  class Dropping {
    cascade = true;
    get [Symbol.toStringTag]() {
      return 'Dropping';
    }
  }
  expect(dropTable(users, new Dropping()).text).toBe('DROP TABLE "users" CASCADE');
});

test('a scoped column that is undefined in a row or a key is not given', () => {
  const notes = table('notes', { tenant: t.integer(), id: t.integer() }, (n) => [primaryKey(n.tenant, n.id)]);
  const { sql } = repository(database(recorder()), notes, { scope: { tenant: 7 } });
  expect(compile(sql.insert({ id: 1, tenant: undefined }))).toEqual(compile(sql.insert({ id: 1 })));
  expect(compile(sql.find({ id: 1, tenant: undefined }))).toEqual(compile(sql.find({ id: 1 })));
});
