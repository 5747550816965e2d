import { eq, isFragment, sql, type Fragment } from 'sqlweave';
import { expect, test } from 'vitest';
import { Deferred } from '../../../src/core/internal.js';
import { expectRefusal, untyped } from '../support.js';

class Builder extends Deferred {
  constructor(protected build: () => Fragment) {
    super();
  }
}

test('a builder is a fragment, whose SQL is made once', () => {
  let builds = 0;
  const builder = new Builder(() => eq('a', ++builds));
  expect([isFragment(builder), builds]).toEqual([true, 0]);
  expect([builder.text, sql`${untyped(builder)}, ${untyped(builder)}`.values]).toEqual(['"a" = $1', [1]]);
});

test('a builder works when frozen', () => expect(Object.freeze(new Builder(() => sql`a`)).text).toBe('a'));

test('a builder must give a fragment', () => {
  expectRefusal(() => new Builder(() => untyped('a')), 'INVALID_VALUE', /builder/i);
});
