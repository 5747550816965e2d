import { optional } from 'sqlweave';
import { loader, repository } from 'sqlweave/entity';
import { createTable } from 'sqlweave/typed';
import { afterEach, describe, expect, test } from 'vitest';
import { useRig } from './rig.js';
import { items, postTags, seats, tags } from './tables.js';

const rig = useRig(
  [createTable(items), createTable(seats), createTable(tags), createTable(postTags)],
  `truncate items, seats, post_tags;
   insert into items (id, tenant_id) values (1, 1), (2, 1), (3, 2);
   insert into seats values (1, 'a'), (1, 'b');
   insert into post_tags values (1, 1), (1, 2)`,
);

// The types forbid it, but a request's value that has been through optional() gets here in JavaScript.
const absent = optional(undefined) as never;
const leftOut = (key: string) => ({ code: 'MISSING_CONDITION', message: expect.stringMatching(`left .${key}. out`) });
const ofTenant = () => repository(rig.db, items, { scope: { tenant: 1 } });

afterEach(() => expect(rig.queries).toBe(0));

describe.each<{ name: string; open(): any; key: unknown; part: string; changes: object }>([
  { name: 'a key', open: () => repository(rig.db, items), key: absent, part: 'id', changes: { note: 'x' } },
  { name: 'a key under a scope', open: ofTenant, key: absent, part: 'id', changes: { note: 'x' } },
  { name: 'a key in an object', open: ofTenant, key: { id: absent }, part: 'id', changes: { note: 'x' } },
  {
    name: 'a part of a composite key',
    open: () => repository(rig.db, seats),
    key: { hall: 1, code: absent },
    part: 'code',
    changes: { guest: 'x' },
  },
  {
    name: 'the part of a key that the scope does not fix',
    open: () => repository(rig.db, seats, { scope: { hall: 1 } }),
    key: { code: absent },
    part: 'code',
    changes: { guest: 'x' },
  },
])('$name that is absent', ({ open, key, part, changes }) => {
  test.each(['find', 'update', 'delete'])('is refused by %s(), and by its statement', async (method) => {
    const args = method === 'update' ? [key, changes] : [key];
    await expect(open()[method](...args)).rejects.toMatchObject(leftOut(part));
    expect(() => open().sql[method](...args)).toThrow(expect.objectContaining(leftOut(part)));
  });
});

test.each(['upsert', 'findOrInsert'] as const)('%s() refuses a row whose key has an absent part', async (method) => {
  await expect(repository(rig.db, seats)[method]({ hall: 1, code: absent })).rejects.toMatchObject(leftOut('code'));
});

test.each([{ tenant: absent }, { tenant: absent, stock: 7 }])('a scope with an absent value is refused', (scope) => {
  expect(() => repository(rig.db, items, { scope })).toThrow(expect.objectContaining(leftOut('tenant')));
});

const tagsOf = () => loader(rig.db, tags.id, { through: { from: postTags.postId, to: postTags.tagId } });

test.each<[string, () => Promise<unknown>]>([
  ['updateMany()', () => ofTenant().updateMany([{ id: absent, note: 'x' }])],
  ['upsertMany()', () => ofTenant().upsertMany([{ id: absent, note: 'x' }])],
  ['a load', () => loader(rig.db, items.id).all(absent)],
  ['the removal of links, by owner', () => tagsOf().remove(absent, [1])],
  ['the removal of links, by target', () => tagsOf().remove(1, [absent])],
])('%s refuses an absent key', async (_name, call) => {
  await expect(call()).rejects.toMatchObject({ code: expect.stringMatching(/^(MISSING_CONDITION|INVALID_VALUE)$/) });
});
