// Runs beside the build of an earlier release. Whichever of the two makes each part, a query comes out the same.
import assert from 'node:assert/strict';
import * as core from 'sqlweave';
import * as fn from 'sqlweave/fn';
import * as sqlite from 'sqlweave/sqlite';
import * as typed from 'sqlweave/typed';
import * as released from './released.mjs';

const copyOf = ({ core, typed, fn }) => ({ ...typed, ...core, fn });
const [now, before] = [copyOf({ core, typed, fn }), copyOf(released)];
const notes = ({ table, t }) => table('notes', { id: t.integer(), body: t.jsonb() });

/** Each is built from an outer copy `a` and an inner one `b`. */
const QUERIES = {
  'an absent where inside text': (a, b) => a.sql`delete from t ${b.sql`${b.where()} returning id`}`,
  'an empty fragment in a write': (a, b) => a.sql`update t set a = 1 ${b.when(false, b.sql`x`)} where id = ${1}`,
  'an or of what was left out': (a, b) => a.where(a.or(b.eq('a', b.optional(undefined)))),
  'a condition that is passed through': (a, b) => b.where(a.and(b.eq('a', [1])), a.when(true, b.eq('b', 2))),
  'a condition that is only passed through': (a, b) => a.and(b.eq('a', new Date(0))),
  "a column's type": (a, b) => a.eq(notes(b).body, '1'),
  "a select's parentheses": (a, b) => a.sql`id in ${b.from(notes(b)).select()}`,
  'an aggregate': (a, b) => a.select({ count: b.fn.count() }),
  'parentheses that even out': (a, b) => a.where(a.sql`${b.sql`(a or`} ${a.sql`b)`}`),
  'parentheses that do not': (a, b) => a.where(a.sql`${b.sql`a) or`} ${b.sql`(b`}`),
  'a slip': (a, b) => a.sql`select ${b.sql`a in (${[1]})`}`,
  'a repeat': (a, b) => [b.eq('a', 1), b.sql`${2}`].reduce((all, part) => a.sql`${all}, ${part}, ${part}`, a.sql`1`),
};

function outcomeOf(build) {
  try {
    const { text, values, types } = build();
    return { text, values, decoded: types?.getTypeParser(20)('1') };
  } catch (error) {
    assert.ok(error instanceof core.SqlweaveError, error);
    return error.code;
  }
}

for (const [name, query] of Object.entries(QUERIES)) {
  const [alone, ...mixed] = [
    [now, now],
    [now, before],
    [before, now],
  ].map(([outer, inner]) => outcomeOf(() => query(outer, inner)));
  assert.deepEqual(mixed, [alone, alone], name);
}

// Its helpers don't say what they mean, so SQLite would read their LIKE in its own way.
for (const query of [before.contains('a', 'b'), now.where(before.sql`not ${now.contains('a', 'b')}`)])
  assert.throws(() => sqlite.compile(query), { code: 'UNSUPPORTED' });
