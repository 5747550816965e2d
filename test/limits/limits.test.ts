import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import * as entries from './cases/index.js';
import type { Order } from './child.js';
import { useSmallHeap } from './small-heap.js';

/** A message ends up in logs and replies, so it must not grow with the input. */
const LONGEST_MESSAGE = 20_000;

const outcomeOf = useSmallHeap(useDatabase('create table notes (id integer primary key)'));

describe.each(Object.keys(entries) as Order['entry'][])('%s under a 256 MB heap', (entry) => {
  test.each(Object.entries(entries[entry]))('%s', async (name, { expected, says }) => {
    const outcome = await outcomeOf({ entry, name });
    if ('message' in outcome) expect(outcome.message.length).toBeLessThan(LONGEST_MESSAGE);
    expect(outcome).toMatchObject(expected);
    if (says) expect(outcome).toHaveProperty('message', expect.stringContaining(says));
  });
});
