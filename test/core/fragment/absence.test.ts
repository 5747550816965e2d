import { and, eq, join, optional, or, sql, where, type Fragment } from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { codeOf } from '../support.js';

// The table under "Absence" in docs/contributing.md.

const KINDS = {
  empty: sql.empty,
  'left out': eq('a', optional(null)),
  'absent where': where(),
  spaced: sql` ${sql.empty}`,
};

/** Tells the kind of an absent fragment by what only that kind does. */
function absenceKind(fragment: Fragment): string {
  expect(fragment.text).toBe('');
  if (or(fragment).text === '') return 'left out';
  if (codeOf(() => sql`delete from t ${fragment}`) === 'MISSING_CONDITION') return 'absent where';
  return codeOf(() => sql`select${fragment}a`) === undefined ? 'spaced' : 'empty';
}

describe.each([
  { kind: 'empty', inAnd: 'empty', inTemplate: 'empty', inJoin: 'empty' },
  { kind: 'left out', inAnd: 'left out', inTemplate: 'empty', inJoin: 'empty' },
  { kind: 'absent where', inAnd: 'empty', inTemplate: 'absent where', inJoin: 'absent where' },
  { kind: 'spaced', inAnd: 'empty', inTemplate: 'spaced', inJoin: 'empty' },
] as const)('$kind', ({ kind, inAnd, inTemplate, inJoin }) => {
  const absent = KINDS[kind];

  test('acts as its kind, and as no other', () => expect(absenceKind(absent)).toBe(kind));
  test('is skipped beside a condition', () => expect(and(absent, eq('b', 1), absent).text).toBe('"b" = $1'));
  test(`alone in and() is ${inAnd}`, () => expect(absenceKind(and(absent, absent))).toBe(inAnd));
  test(`alone in a template is ${inTemplate}`, () => expect(absenceKind(sql`${absent}${sql.empty}`)).toBe(inTemplate));
  test(`alone in join() is ${inJoin}`, () => expect(absenceKind(join([absent, sql.empty]))).toBe(inJoin));

  test('beside another kind makes and() empty, and or() false', () => {
    expect([absenceKind(and(absent, sql.empty)), or(absent, sql.empty).text]).toEqual(['empty', 'FALSE']);
  });

  test('as an operand leaves the condition out only if it was left out itself', () => {
    if (kind === 'left out') expect(absenceKind(eq('a', absent))).toBe('left out');
    else expect(codeOf(() => eq('a', absent))).toBe('INVALID_CONDITION');
  });
});
