import fc from 'fast-check';
import * as weave from 'sqlweave';
import { expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { idsWhere } from '../support.js';

const { sql, optional } = weave;

const NUMBERS = [-1, 0, 2];
const TEXTS = ['', 'a', 'Ab', 'a%', '_\\'];
const ROWS = [...NUMBERS, null]
  .flatMap((n) => [...TEXTS, null].map((s) => ({ n, s })))
  .map((row, id) => ({ id, ...row }));

type Row = (typeof ROWS)[number];
type Truth = boolean | null;
/** A condition's truth for a row, or why there is no condition. */
type Model = ((row: Row) => Truth) | 'leftOut' | 'skipped';
interface Case {
  fragment: weave.Fragment;
  model: Model;
}

const db = useDatabase('create table cells (id integer, n integer, s text)');

const negate = (truth: Truth) => (truth === null ? null : !truth);
const some = (truths: Truth[]) => (truths.includes(true) ? true : truths.includes(null) ? null : false);
const every = (truths: Truth[]) => negate(some(truths.map(negate)));
const onNumber = (holds: (n: number) => boolean) => (row: Row) => (row.n === null ? null : holds(row.n));

const number = fc.constantFrom(...NUMBERS);
const maybeNumber = fc.option(number, { nil: undefined, freq: 3 });

const COMPARISONS = {
  eq: (a: number, b: number) => a === b,
  ne: (a: number, b: number) => a !== b,
  lt: (a: number, b: number) => a < b,
  lte: (a: number, b: number) => a <= b,
  gt: (a: number, b: number) => a > b,
  gte: (a: number, b: number) => a >= b,
};
const PATTERNS = { contains: 'includes', startsWith: 'startsWith', endsWith: 'endsWith' } as const;
const keyOf = <T extends object>(table: T) => fc.constantFrom(...(Object.keys(table) as (keyof T)[]));

const leaf = fc.oneof(
  fc.tuple(keyOf(COMPARISONS), maybeNumber).map(([name, value]): Case => ({
    fragment: weave[name]('n', optional(value)),
    model: value === undefined ? 'leftOut' : onNumber((n) => COMPARISONS[name](n, value)),
  })),
  fc.tuple(maybeNumber, maybeNumber).map(([low, high]): Case => ({
    fragment: weave.between('n', optional(low), optional(high)),
    model: (low ?? high) === undefined ? 'leftOut' : onNumber((n) => n >= (low ?? n) && n <= (high ?? n)),
  })),
  fc.tuple(fc.subarray([...NUMBERS, null]), fc.boolean()).map(([list, excluded]): Case => {
    const isListed = (row: Row) =>
      some(list.map((item) => (item === null ? row.n === null : onNumber((n) => n === item)(row))));
    return excluded
      ? { fragment: weave.notIn('n', list), model: (row) => negate(isListed(row)) }
      : { fragment: weave.isIn('n', list), model: isListed };
  }),
  fc
    .tuple(keyOf(PATTERNS), fc.constantFrom(...TEXTS, '%', '_', '\\', 'B'), fc.boolean())
    .map(([name, part, ignoreCase]): Case => {
      const fold = (text: string) => (ignoreCase ? text.toLowerCase() : text);
      return {
        fragment: weave[name]('s', part, { ignoreCase }),
        model: (row) => (row.s === null ? null : fold(row.s)[PATTERNS[name]](fold(part))),
      };
    }),
  fc
    .constantFrom(...TEXTS, null)
    .map((text): Case => ({ fragment: weave.isDistinctFrom('s', text), model: (row) => row.s !== text })),
  number.map((value): Case => ({
    fragment: sql`n = ${value} or s is null -- either`,
    model: (row) => some([onNumber((n) => n === value)(row), row.s === null]),
  })),
  fc.constant<Case>({ fragment: weave.when(false, sql`true`), model: 'skipped' }),
);

function group(name: 'and' | 'or', members: Case[]): Case {
  const fragment = weave[name](members.map((member) => member.fragment));
  const models = members.map((member) => member.model);
  const present = models.filter((model) => typeof model === 'function');
  if (models.length > 0 && models.every((model) => model === 'leftOut')) return { fragment, model: 'leftOut' };
  if (name === 'and' && present.length === 0) return { fragment, model: 'skipped' };
  return { fragment, model: (row) => (name === 'and' ? every : some)(present.map((model) => model(row))) };
}

function negation({ fragment, model }: Case): Case {
  return { fragment: weave.not(fragment), model: typeof model === 'function' ? (row) => negate(model(row)) : model };
}

function nullTest(operand: Case): Case {
  const { fragment, model } = operand;
  return typeof model === 'function'
    ? { fragment: weave.isNull(fragment), model: (row) => model(row) === null }
    : operand;
}

const { tree } = fc.letrec<{ tree: Case }>((tie) => ({
  tree: fc.oneof(
    { maxDepth: 4 },
    leaf,
    {
      weight: 3,
      arbitrary: fc
        .tuple(fc.constantFrom('and', 'or'), fc.array(tie('tree'), { maxLength: 3 }))
        .map(([name, members]) => group(name, members)),
    },
    tie('tree').map(negation),
    tie('tree').map(nullTest),
  ),
}));

test('a tree of conditions matches the rows that three-valued logic gives', async () => {
  await db.pool.query(sql`insert into cells ${sql.values(ROWS)}`);
  await fc.assert(
    fc.asyncProperty(tree, async ({ fragment, model }) => {
      const expected = ROWS.filter((row) => typeof model !== 'function' || model(row) === true).map((row) => row.id);
      expect(await idsWhere(db.pool, fragment, 'cells'), weave.debugText(fragment)).toEqual(expected);
    }),
    { numRuns: 1000 },
  );
});
